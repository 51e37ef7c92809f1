"""Awards as lines of the obligation ledger, month by month."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from fca.rules.results import AuctionResult, PortionKind
from market.allocation import largest_remainder
from market.calendar import Season, period_months, season_of
from market.units import Kilowatts, Price


class LedgerLine(NamedTuple):
    resource: str
    month: date
    source: str
    basis: str
    mw: Kilowatts
    price: Price


def ledger_lines(result: AuctionResult) -> Iterator[LedgerLine]:
    """For this period only. A multi-year election enters later auctions as locked capacity."""
    months = [
        (m, season_of(m) is Season.SUMMER) for m in period_months(result.auction.settings.period)
    ]
    for name, award in result.awards.items():
        summer = {place: portion.mw for place, portion in enumerate(award.portions)}
        winter = largest_remainder(award.winter_cso, summer)
        for month, is_summer in months:
            for place, (kind, _, rate) in enumerate(award.portions):
                if mw := (summer if is_summer else winter)[place]:
                    source = "self_supply" if kind is PortionKind.SELF_SUPPLY else "fca"
                    yield LedgerLine(name, month, source, str(kind), mw, rate)
