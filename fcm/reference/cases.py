"""The page of each kind of case, from its tables' declarations."""

from collections.abc import Sequence
from textwrap import fill
from typing import NamedTuple

from bilaterals.tables import TABLES as BILATERALS
from dasi.tables.ancillary import TABLES as ANCILLARY
from dasi.tables.declarations import TABLES as DAY_AHEAD
from energy.tables import TABLES as ENERGY
from fca.tables import TABLES as AUCTION
from fca.tables.reconfiguration import TABLES as RECONFIGURATION
from fcm.management.commands.sample import SAMPLES
from market.tables import Settings, Table
from qualification.tables import TABLES as QUALIFICATION
from settlement.tables import TABLES as CAPACITY

_CAPACITY_UNITS = "Capacity is in MW and prices are in $/kW-month, each to three decimal places."


class Kind(NamedTuple):
    title: str
    tables: Sequence[Table | Settings]
    command: str
    about: str


CASES = {
    "qualification": Kind(
        "A qualification case",
        QUALIFICATION,
        "qualify",
        f"{_CAPACITY_UNITS} Money is in dollars.",
    ),
    "auction": Kind("An auction case", AUCTION, "clear_auction", _CAPACITY_UNITS),
    "bilaterals": Kind(
        "A case of bilaterals",
        BILATERALS,
        "review_bilaterals",
        f"It holds the trades of one submittal window. {_CAPACITY_UNITS}",
    ),
    "reconfiguration": Kind(
        "A reconfiguration case", RECONFIGURATION, "clear_reconfiguration", _CAPACITY_UNITS
    ),
    "capacity": Kind(
        "A capacity settlement case",
        CAPACITY,
        "settle_capacity",
        "It holds one month, or several of one commitment period. Capacity is in MW and capacity "
        "prices are in $/kW-month. Money is in dollars.",
    ),
    "energy": Kind(
        "An energy settlement case",
        ENERGY,
        "settle_energy",
        "It holds any run of hours. Energy is in MWh, to six decimal places, and load is negative. "
        "Prices are in $/MWh, to three.",
    ),
    "day-ahead": Kind(
        "A day-ahead case",
        DAY_AHEAD,
        "clear_day_ahead",
        "It holds a run of hours. Quantities are in MW, to six decimal places, and prices are in "
        "$/MWh, to three.",
    ),
    "ancillary": Kind(
        "An ancillary settlement case",
        ANCILLARY,
        "settle_ancillary",
        "It is [an energy case](energy.md), which needs no price but the Hub's in real time, with "
        "the tables below.",
    ),
}
"""By the name of its page, here and in `docs/rules/`."""


def case_page(name: str) -> str:
    kind = CASES[name]
    sample = f", and `fcm sample {name} DIR` writes one to start from" if name in SAMPLES else ""
    paragraphs = (
        f"`fcm {kind.command}` runs it{sample}. It is a folder of tables, or a workbook with a "
        "sheet for each, in any form that [Files](../files.md) lists. "
        f"[The rules](../../rules/{name}.md) say what each column does to the result.",
        kind.about,
        "This page is generated from the tables' declarations.",
    )
    opening = (f"{fill(each, 100, break_on_hyphens=False)}\n" for each in paragraphs)
    tables = (table.markdown() for table in kind.tables)
    return "\n".join([f"# {kind.title}\n", *opening, "## Tables\n", *tables])
