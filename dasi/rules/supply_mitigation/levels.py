"""A fleet's Reference Levels, and its offers when they are set to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.rules.products import Fee
from market.calendar import operating_day
from market.exact import Flags, Integers
from market.parameters.dasi import VERIFIED_ABOVE
from market.series import MISSING

FEES = tuple(map(str, Fee))
WARM_FEES = (Fee.HOT_START, Fee.INTERMEDIATE_START)


class Block(NamedTuple):
    """The Reference Level of the energy up to `mw`, and the section that gave it."""

    mw: int
    price: int
    rule: str = ""
    """Blank if the case gave it."""


class FuelGap(NamedTuple):
    """How many of the days that a unit's levels need have no fuel price, from an hour."""

    hour: int
    asset: str
    lacking: int
    needed: int
    note: str


@dataclass(frozen=True)
class ReferenceLevels:
    """Reference Levels by unit and hour, beside the offers, with both cut into the same blocks."""

    hours: Sequence[datetime]
    blocks: Mapping[tuple[int, int], Sequence[Block]]
    """By unit and hour, as they were given or worked out."""
    offered: Fleet
    prices: Integers
    """For each block of `offered`. A unit with no level has its offer's."""
    fees: Mapping[str, Integers]
    """For each of `FEES`, or `MISSING`."""
    has_level: Flags
    verified: Flags
    """Where the highest level verifies an offer above $1,000 (III.1.9.1.1)."""
    obligations: Integers
    """Each unit's Capacity Supply Obligation, or `MISSING` if it covers all its capacity."""
    physical: Mapping[tuple[int, str], int] = field(default_factory=dict)
    """By unit and column of the offer (III.A.7.1)."""
    fuel_gaps: Sequence[FuelGap] = ()
    """For each unit and day whose levels lack a fuel price."""

    @cached_property
    def bottoms(self) -> Integers:
        """Return where each block starts."""
        tops = self.offered.tops
        return np.concatenate([0 * tops[..., :1], tops[..., :-1]], axis=-1)

    def substituted(self, where: Flags) -> Fleet:
        """Return the fleet with all financial parameters at their levels in the flagged hours.

        A fee that has no level stays as it was offered, and no start costs more than a colder one.
        """
        terms = dict(self.offered.terms)
        for name in FEES:
            level = self.fees[name]
            terms[name] = np.where(where & (level != MISSING), level, terms[name])
        colder = terms["start_fee"]
        for name in reversed(WARM_FEES):
            terms[name] = np.where(where, np.minimum(terms[name], colder), terms[name])
            colder = np.where(terms[name] == MISSING, colder, terms[name])
        # A price that the monitor sets needs no other verification under III.1.9.1.1.
        verified = np.maximum(terms["reference_level"], self.prices[..., -1])
        terms["reference_level"] = np.where(where, verified, terms["reference_level"])
        prices = np.where(where[..., None], self.prices, self.offered.prices)
        return replace(self.offered, terms=terms, prices=prices)


def beside_offers(
    fleet: Fleet,
    hours: Sequence[datetime],
    blocks: Mapping[tuple[int, int], Sequence[Block]],
    fees: Mapping[str, Integers],
    obligations: Integers,
) -> ReferenceLevels:
    """Return the levels with a fleet's offers, each cut wherever either has the top of a block."""
    tops, prices = fleet.tops.tolist(), fleet.prices.tolist()
    most, cut_once = fleet.terms["eco_max_mw"].tolist(), cache(_cut)
    cut = {
        (n, hour): cut_once((*tops[n][hour],), (*prices[n][hour],), (*own,), most[n][hour])
        for (n, hour), own in blocks.items()
    }
    width = max([fleet.tops.shape[-1], *map(len, cut.values())])
    padding = ((0, 0), (0, 0), (0, width - fleet.tops.shape[-1]))
    found = np.stack([np.pad(e, padding, "edge") for e in (fleet.tops, *[fleet.prices] * 2)], -1)
    has_level = np.zeros(fleet.tops.shape[:2], bool)
    for place, parts in cut.items():
        found[place], has_level[place] = parts + parts[-1:] * (width - len(parts)), True
    cold = fees["start_fee"]
    fees = {**fees, **{n: np.where(fees[n] == MISSING, cold, fees[n]) for n in WARM_FEES}}
    for name in WARM_FEES:
        # A unit that offers one fee for every start has no other to replace.
        single = (fleet.terms[name] == MISSING) & (fleet.terms["hot_to_cold_hours"] == MISSING)
        fees[name] = np.where(single, MISSING, fees[name])
    highest, given = found[:, :, -1], fleet.terms["reference_level"]
    least = np.array([VERIFIED_ABOVE.on(operating_day(hour)) for hour in hours])
    verified = has_level & (given == MISSING) & (highest[..., 1:].min(axis=-1) > least)
    terms = {**fleet.terms, "reference_level": np.where(verified, highest[..., 2], given)}
    offered = replace(fleet, terms=terms, tops=found[..., 0], prices=found[..., 1])
    return ReferenceLevels(
        hours, blocks, offered, found[..., 2], fees, has_level, verified, obligations
    )


def _cut(
    tops: Sequence[int], prices: Sequence[int], levels: Sequence[Block], most: int
) -> list[tuple[int, int, int]]:
    """Return the top, the offer's price and the level of each block that the two make together."""
    offer, last = [*map(Block, tops, prices)], max(tops[-1], most)
    edges = {mw for mw in tops if mw < tops[-1]} | {e.mw for e in levels[:-1] if e.mw < last}
    return [(mw, price_at(offer, mw), price_at(levels, mw)) for mw in sorted({*edges, last})]


def price_at(blocks: Sequence[Block], mw: int) -> int:
    """Return the price of the block that holds `mw`. The last holds above the last block."""
    return next((each.price for each in blocks if each.mw >= mw), blocks[-1].price)


def offered_fee(fleet: Fleet, name: str) -> Integers:
    """Return one of `FEES` as it would be paid, by unit and hour."""
    terms = fleet.terms
    found: Integers = np.where(terms[name] == MISSING, terms["start_fee"], terms[name])
    return found * terms["fees_apply"]
