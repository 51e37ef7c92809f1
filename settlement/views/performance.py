"""The lists of pay for performance on a run and a statement. Their rows are stored text."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from market.units import MONEY_PLACES, to_fixed
from registry.pages.lists import Column, DecimalText, ListTable, Moment, Money, Number

Stored = Mapping[str, Any]


def _start(row: Stored) -> datetime:
    return datetime.fromisoformat(row["start"])


def _cents(key: str) -> Callable[[Stored], int]:
    return lambda row: to_fixed(row[key], MONEY_PLACES)


class ScarcityEventList(ListTable):
    caption = "Scarcity events"
    empty = "There were none."

    start = Moment("Start", _start, css="together")
    zone = Column("Zone")
    minutes = Number("Minutes", lambda row: 5 * row["intervals"])
    obligation_mw = DecimalText("Obligations (MW)", places=3)
    ratio = DecimalText("Mean balancing ratio", places=6)


class EventScoreList(ListTable):
    caption = "Scores in each event"
    row_heading = "resource"

    start = Moment("Event", _start, css="together")
    zone = Column("Scarce zone", under="start", template="In {{ value }}")
    resource = Column("Resource")
    minutes = Number("Minutes", lambda row: 5 * row["intervals"])
    ratio = DecimalText("Ratio", places=4)
    obligation_mw = DecimalText("Obligation (MW)", places=3)
    provided_mwh = DecimalText("Provided (MWh)", places=3)
    traded_mwh = DecimalText("Bought less sold (MWh)", places=3)
    score_mwh = DecimalText("Score (MWh)", places=3)


class StopLossList(ListTable):
    caption = "Stop-losses"

    resource = Column("Resource")
    payment = Money("Payment", _cents("payment"), total=True)
    spared = Money("Spared by a stop-loss", _cents("spared"), total=True)
    monthly_stop_loss = Money("Monthly stop-loss", _cents("monthly_stop_loss"))
    monthly_left = Money("Left this month", _cents("monthly_left"))
    annual_stop_loss = Money("Annual stop-loss", _cents("annual_stop_loss"))
    annual_left = Money("Left this period", _cents("annual_left"))


class CutTradeList(ListTable):
    caption = "Cut trades"

    reference = Column("Trade", lambda row: row["reference"].capitalize())
    seller = Column("Seller")
    buyer = Column("Buyer")
    start = Moment("Interval", _start)
    agreed_mw = DecimalText("Agreed (MW)", places=3)
    counted_mw = DecimalText("Counted (MW)", places=3)
