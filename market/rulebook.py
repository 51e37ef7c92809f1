"""The editions of each market's rules, the dates that they cover, and what each is made of."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from market import VERSION


class Basis(StrEnum):
    """What a part of the rules rests on."""

    TEXT = "the tariff's text"
    PUBLISHED = "the ISO's published figures"
    RECALLED = "recollection"


class Part(NamedTuple):
    """A rule that an edition has or lacks as a whole."""

    title: str
    section: str
    basis: Basis = Basis.TEXT
    tables: tuple[str, ...] = ()
    """The tables of a case that only this part reads."""


@dataclass(frozen=True)
class Edition:
    """The rules in force up to, but not on, `end`."""

    name: str
    parts: tuple[Part, ...]
    end: date = date.max


@dataclass(frozen=True)
class Rulebook:
    """One market's editions, oldest first. Each begins as the last ends; the newest has no end."""

    title: str
    editions: tuple[Edition, ...]

    def on(self, day: date) -> Edition:
        """Return the edition in force on a day.

        >>> CAPACITY.on(date(2018, 5, 31)).name, CAPACITY.on(date(2018, 6, 1)).name
        ('2014', '2018')
        """
        return next(each for each in self.editions if day < each.end)

    def named(self, name: str) -> Edition:
        return next(each for each in self.editions if each.name == name)

    def lacking(self, edition: Edition) -> list[Part]:
        """Return the parts that the market has at other dates, but not in an edition."""
        every = dict.fromkeys(part for each in self.editions for part in each.parts)
        return [part for part in every if part not in edition.parts]

    @property
    def first(self) -> str:
        """The name of the oldest edition."""
        return self.editions[0].name


class Provenance(NamedTuple):
    """Which edition of the rules, and which release, made a result."""

    rules: str
    release: str = VERSION

    @classmethod
    def of(cls, record: Mapping[str, Any], rulebook: Rulebook) -> "Provenance":
        """Read it from a stored record. Releases up to 0.2.0 had one edition, and named neither."""
        return cls(record.get("rules", rulebook.first), record.get("release", "0.2.0"))

    def __str__(self) -> str:
        return f"the {self.rules} rules, fcm {self.release}"

    @property
    def is_earlier(self) -> bool:
        """Whether another release made it, so that a rule may since have been corrected."""
        return self.release != VERSION

    def record(self) -> dict[str, str]:
        return {"rules": str(self.rules), "release": self.release}


RENT_ENDS = date(2019, 6, 1)
"""Recalled: the first day with no Peak Energy Rent."""
SUBSTITUTION_ENDS = date(2027, 6, 1)
"""Recalled: the first day of the first period with no substitution auction."""

DESCENDING_CLOCK = Part("A descending clock", "III.13.2.3", tables=("rounds",))
ZONAL_LIMITS = Part("One demand curve, zonal limits and administrative prices", "III.13.2")
ZONAL_CURVES = Part("Zonal demand curves", "III.13.2.2", Basis.RECALLED)
SUBSTITUTION = Part(
    "The substitution auction",
    "III.13.2.8",
    Basis.RECALLED,
    ("sponsored_resources", "substitution_offers", "substitution_bids"),
)
PROMPT_AUCTION = Part(
    "The prompt auction, with deactivation notices", "III.15", Basis.RECALLED, ("deactivations",)
)
ANNUAL_RECONFIGURATION = Part("Annual reconfiguration auctions", "III.13.4", Basis.RECALLED)
ANNUAL_BILATERALS = Part("Annual bilaterals", "III.13.5")
RECONFIGURATION_TRANSACTIONS = Part(
    "Annual reconfiguration transactions",
    "III.13.5.4",
    Basis.RECALLED,
    ("reconfiguration_prices", "reconfiguration_transactions"),
)
"""Recalled: that they replace annual bilaterals in the edition that brings zonal curves."""
_ALWAYS = (
    Part("Qualification", "III.13.1", Basis.RECALLED),
    Part("The market monitor's tests", "III.A.21"),
    Part("Monthly reconfiguration auctions", "III.13.4", Basis.RECALLED),
    Part("Monthly bilaterals", "III.13.5"),
)
_FORWARD = (*_ALWAYS, DESCENDING_CLOCK, ANNUAL_RECONFIGURATION)
_ZONAL = (*_FORWARD, ZONAL_CURVES, RECONFIGURATION_TRANSACTIONS)
AUCTIONS = Rulebook(
    "Qualification, capacity auctions and bilaterals",
    (
        Edition("2014", (*_FORWARD, ZONAL_LIMITS, ANNUAL_BILATERALS), end=date(2020, 6, 1)),
        Edition("2020", _ZONAL, end=date(2022, 6, 1)),
        Edition("2022", (*_ZONAL, SUBSTITUTION), end=SUBSTITUTION_ENDS),
        Edition("2027", _ZONAL, end=date(2028, 6, 1)),
        Edition("2028", (*_ALWAYS, ZONAL_CURVES, PROMPT_AUCTION)),
    ),
)

BASE_PAYMENTS = Part("Base payments", "III.13.7.2.1")
PEAK_ENERGY_RENT = Part(
    "Peak Energy Rent",
    "III.13.7.2.7.1.1",
    tables=("monthly_per", "real_time_prices", "system_load", "fuel_prices", "peak_forecasts"),
)
SHORTAGE_EVENTS = Part(
    "Shortage Event penalties",
    "III.13.7.2.7.1.2",
    tables=(
        *("shortages", "availability", "demand_response_hours", "supplemental_bilaterals"),
        *("forced_outages", "carried", "performance_history", "scheduled_reductions"),
    ),
)
IMPORT_PENALTIES = Part(
    "Import penalties", "III.13.7.2.7.2", tables=("import_hours", "offer_thresholds")
)
DEMAND_PERFORMANCE = Part(
    "Demand resources' penalties and incentives",
    "III.13.7.2.7.5",
    tables=("demand_reductions", "demand_hours", "demand_audits"),
)
LOAD_CHARGES = Part("Charges to load, and transfer rights", "III.13.7.3")
PAY_FOR_PERFORMANCE = Part(
    "Pay for performance",
    "III.13.7.2",
    Basis.RECALLED,
    ("scarcity", "performance", "performance_bilaterals", "performance_to_date"),
)
COST_ALLOCATION = Part(
    "Cost allocation, item by item",
    "III.13.7.5.1.1",
    Basis.RECALLED,
    ("daily_peak_contributions", "summer_awards", "demonstrated_output"),
)
_PERFORMING = (BASE_PAYMENTS, PAY_FOR_PERFORMANCE)
_TRANSACTING = (*_PERFORMING, RECONFIGURATION_TRANSACTIONS)
CAPACITY = Rulebook(
    "Capacity settlement",
    (
        Edition(
            "2014",
            (
                BASE_PAYMENTS,
                PEAK_ENERGY_RENT,
                SHORTAGE_EVENTS,
                IMPORT_PENALTIES,
                DEMAND_PERFORMANCE,
                LOAD_CHARGES,
            ),
            end=date(2018, 6, 1),
        ),
        Edition("2018", (*_PERFORMING, PEAK_ENERGY_RENT, LOAD_CHARGES), end=RENT_ENDS),
        Edition("2019", (*_PERFORMING, LOAD_CHARGES), end=date(2020, 6, 1)),
        Edition("2020", (*_TRANSACTING, LOAD_CHARGES), end=date(2022, 6, 1)),
        Edition("2022", (*_TRANSACTING, COST_ALLOCATION, SUBSTITUTION), end=SUBSTITUTION_ENDS),
        Edition("2027", (*_TRANSACTING, COST_ALLOCATION), end=date(2028, 6, 1)),
        Edition("2028", (*_PERFORMING, COST_ALLOCATION)),
    ),
)

# We hold one text for these, so its edition serves every date.
ENERGY = Rulebook(
    "The day-ahead market, energy, NCPC and ancillary services",
    (
        Edition(
            "2023",
            (
                Part("Day-ahead clearing", "III.2.6"),
                Part("Mitigation of Supply Offers", "III.A.5"),
                Part("Mitigation of ancillary offers", "III.A.8"),
                Part("The strike price's model", "III.1.8", Basis.PUBLISHED),
                Part("Energy and ancillary settlement", "III.3"),
                Part("NCPC, from an earlier text", "III.F"),
                Part("CLAIM10 and CLAIM30", "III.9.5.3"),
                Part("Real-time reserve settlement", "III.10", Basis.PUBLISHED),
            ),
        ),
    ),
)

RULEBOOKS = (AUCTIONS, CAPACITY, ENERGY)
