"""The terms of each kind of trade. One declaration drives its form, its API and its record."""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any, TypeAlias

from bilaterals.tables.case import TRADED_MW
from market.calendar import FIRST_PERIOD
from market.positions.tables import Term
from market.tables import MW, PRICE, Column, Date, Instant, Integer, Month, Name, Table, Text
from market.tables.columns import optional

Terms: TypeAlias = Mapping[str, Any]
"""A typed row of one of these tables."""


class Kind(StrEnum):
    SUPPLY = "supply"
    LOAD = "load"
    SUPPLEMENTAL = "supplemental"
    SCORE = "score"
    RECONFIGURATION = "reconfiguration"

    @property
    def table(self) -> Table:
        return _TABLES[self]

    @property
    def label(self) -> str:
        return self.table.doc.removesuffix(".")

    @property
    def is_revisable(self) -> bool:
        return _REVISES in self.table.columns


_PERIOD = Column("period", Integer(FIRST_PERIOD, 2200), "2018 means June 2018 to May 2019.")
_REFERENCE = optional("reference", Name(), "Your own name for it. Both parties see it.", "")
_REVISES = optional(
    "revises",
    Integer(1, 2**31 - 1),
    "An approved trade that this replaces, within this term only. 0 MW cancels it there.",
)
_REVISABLE_MW = replace(MW, rule="III.13.5.2.1.2")

_TABLES = {
    Kind.SUPPLY: Table(
        "supply",
        "Capacity Supply Obligation Bilateral.",
        [
            _PERIOD,
            Column("term", Term(), "The whole period, or one of its months."),
            Column("transferring", Name(), "The resource that sheds the obligation."),
            Column("acquiring", Name(), "The resource that takes it on."),
            Column("mw", TRADED_MW, "How much."),
            optional("price", PRICE, "In $/kW-month, which the transferring side pays.", 0),
            _REFERENCE,
        ],
    ),
    Kind.LOAD: Table(
        "load",
        "Capacity Load Obligation Bilateral.",
        [
            Column("transferring", Name(), "The participant that sheds the load obligation."),
            Column("acquiring", Name(), "The participant that takes it on."),
            Column("zone", Name(), "The Capacity Zone."),
            Column("first_month", Month(), "The first month of the term."),
            Column("last_month", Month(), "Its last, in the same commitment period."),
            Column("mw", _REVISABLE_MW, "How much."),
            _REVISES,
            _REFERENCE,
        ],
    ),
    Kind.SUPPLEMENTAL: Table(
        "supplemental",
        "Supplemental Availability Bilateral.",
        [
            Column("supplemental", Name(), "Your designated resource."),
            Column("supplemented", Name(), "The resource whose availability it adds to."),
            Column("start", Instant(), "The start of the first hour."),
            Column("end", Instant(), "The end of the last, in the same month."),
            Column("mw", _REVISABLE_MW, "How much."),
            _REVISES,
            _REFERENCE,
        ],
    ),
    Kind.SCORE: Table(
        "score",
        "Capacity Performance Bilateral.",
        [
            Column("seller", Name(), "The resource that gives up score."),
            Column("buyer", Name(), "The resource that receives it, in the same scarcity."),
            Column("start", Instant(), "The start of the first five-minute interval."),
            Column("end", Instant(), "The end of the last. All of them must be scarce."),
            Column("mw", replace(MW, rule="III.13.5.3"), "How much, in each interval."),
            _REVISES,
            _REFERENCE,
        ],
    ),
    Kind.RECONFIGURATION: Table(
        "reconfiguration",
        "Annual Reconfiguration Transaction.",
        [
            _PERIOD,
            Column("auction", Integer(1, 3), "Which of its annual auctions: 1, 2 or 3."),
            Column("transferring", Name(), "The resource that means to shed an obligation."),
            Column("acquiring", Name(), "The resource that means to take one on."),
            Column("mw", replace(TRADED_MW, rule="III.13.5.4"), "How much."),
            Column("price", PRICE, "The agreed price, in $/kW-month."),
            _REFERENCE,
        ],
    ),
}

DESIGNATION = Table(
    "designation",
    "The designation of a Supplemental Capacity Resource.",
    [
        Column("resource", Name(), "Your generator or Demand Response Capacity Resource."),
        Column("first_day", Date(), "The first Operating Day."),
        Column("last_day", Date(), "The last, in the same month."),
        Column("mw", TRADED_MW, "How much, above its obligation."),
    ],
)
REMOVAL = Table(
    "removal",
    "The removal of MW that were designated by mistake.",
    [
        Column("resource", Name(), "The designated resource."),
        *DESIGNATION.columns[1:3],
        Column("mw", TRADED_MW, "How much comes off each day."),
        Column("reason", Text(), "Its owner reads it."),
    ],
)
