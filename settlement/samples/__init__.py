"""A synthetic year of capacity settlement. Every company, price and reading is fictional."""

from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING

from market.samples import sample_auction
from market.tables import SeriesTable, series_bytes, table_files
from market.units import price
from settlement.tables import TABLES

if TYPE_CHECKING:
    from settlement.samples.fleet import Fleet, Rows
    from settlement.samples.scarcity import Event

DESCRIPTION = "A synthetic year. Every company, resource, price and reading is fictional."
PERIOD, STARTING_PRICE = 2026, price("14.5")


def sample_files(
    scale: int, seed: int, *, shortage_events: bool = False, events: "Sequence[Event]" = ()
) -> dict[str, str]:
    """Return a sample year of about 1,500 resources and 400 participants, both times `scale`.

    It has today's rules, and some scarcity `events`. With `shortage_events`, it has those of 2014.
    """
    from settlement.samples.fleet import Fleet

    auction = sample_auction(scale, seed)
    period = auction.settings.period if shortage_events else PERIOD
    fleet = Fleet(auction, period, scale, Random(seed))
    return _under_2014_rules(fleet) if shortage_events else _under_todays_rules(fleet, events)


def _under_todays_rules(fleet: "Fleet", events: "Sequence[Event]") -> dict[str, str]:
    from settlement.samples import costs, load, scarcity, supply

    rows = _settings(fleet, starting_price=STARTING_PRICE)
    rows |= supply.tables(fleet) | load.tables(fleet) | costs.tables(fleet)
    rows |= scarcity.tables(fleet, rows["obligations"], events or scarcity.EVENTS)
    return table_files(rows, TABLES)


def _under_2014_rules(fleet: "Fleet") -> dict[str, str]:
    from settlement.samples import load, performance, rent, supply

    rows = _settings(fleet, distribution_loss_factor=1_055_000, rules="2014")
    for module in (supply, rent, performance, load):
        rows |= module.tables(fleet)
    hourly = rent.series(fleet)
    return table_files(rows, TABLES) | {
        f"{table.name}.csv": series_bytes(table, hourly[table.name]).decode()
        for table in TABLES
        if isinstance(table, SeriesTable)
    }


def _settings(fleet: "Fleet", **more: object) -> "dict[str, Rows]":
    span = {"month": fleet.months[0], "last_month": fleet.months[-1]}
    return {"settings": [{**span, "description": DESCRIPTION, **more}]}
