"""A day's offer amount against its value: what both markets' credits have in common."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial

import numpy as np

from energy.rules.ncpc.amounts import Amount, Amounts, amount_texts, to_cents
from energy.rules.ncpc.credits import Credit, Kind, Loads
from energy.rules.ncpc.units import Units
from market.exact import Flags, Integers
from market.grid.terms import EnergyMarket, StartState


class Eligibility(IntEnum):
    """Whether one hour of one unit counts toward its credit, or why it does not."""

    COUNTED = 0
    ABOVE_SELF_SCHEDULE = 1
    IDLE = 2
    NO_OFFER = 3
    SELF_SCHEDULED = 4
    SHORT_SELF_SCHEDULE = 5
    EARLY_SELF_SCHEDULE = 6
    RAMPING = 7
    UNCOMMITTED = 8
    UNREQUESTED_RESTART = 9
    NOT_FOLLOWING = 10
    MINIMUM_GENERATION = 11


WHY = {
    Eligibility.COUNTED: ("Eligible", "III.F.2.1"),
    Eligibility.ABOVE_SELF_SCHEDULE: ("Eligible above its Self-Schedule", "III.F.2.1.9"),
    Eligibility.IDLE: ("Not running", "III.F.2.1"),
    Eligibility.NO_OFFER: ("It has no offer", "III.F.2.1.1"),
    Eligibility.SELF_SCHEDULED: ("Self-Scheduled", "III.F.2.1"),
    Eligibility.SHORT_SELF_SCHEDULE: ("A Self-Schedule is under its Minimum Run Time", "III.F.1.1"),
    Eligibility.EARLY_SELF_SCHEDULE: ("A Self-Schedule breaks its minimum down time", "III.F.1.1"),
    Eligibility.RAMPING: ("Ramping up or down", "III.F.2.1"),
    Eligibility.UNCOMMITTED: ("Running without the ISO's commitment", "III.F.2.1"),
    Eligibility.UNREQUESTED_RESTART: ("Back from a trip without being asked", "III.F.2.1.7(b)(iv)"),
    Eligibility.NOT_FOLLOWING: ("Not following dispatch, at a loss", "III.F.2.1.7(a)"),
    Eligibility.MINIMUM_GENERATION: ("Paid for a Minimum Generation Emergency", "III.F.2.1.18(e)"),
}


@dataclass
class Workings:
    """The units' offer amounts and values in one market, by today's hour.

    Amounts are zero in the hours that do not count. A `place` is an index into `rows`.
    """

    market: EnergyMarket
    verdicts: Integers
    """For every unit. The rest are for `rows` alone."""
    rows: Integers
    energy: Amounts
    no_load: Amounts
    start_up: Amounts
    value: Amounts
    states: dict[tuple[int, int], StartState]
    """Of each start, by its place in those arrays."""
    caps: dict[int, Amount] = field(default_factory=dict)
    netted: Amounts | None = None
    """The part of `value` that is ancillary revenue."""

    @property
    def paid_hours(self) -> Flags:
        """Flag the hours that a credit is spread over: those that count, or else a start's."""
        counted = self.verdicts[self.rows] <= Eligibility.ABOVE_SELF_SCHEDULE
        for place, hour in self.states:
            counted[place, hour] |= not counted[place].any()
        return counted

    def offered(self, place: int) -> Amount:
        """Return a unit's offer amount for the day: energy and fees, within any cap."""
        parts = (self.energy, self.no_load, self.start_up)
        whole: Amount = sum(sum(each[place].tolist()) for each in parts)
        return min(whole, self.caps.get(place, whole))

    def credit(self, place: int) -> int:
        """Return a unit's credit in cents: its offer amount less its value, if positive."""
        return max(0, to_cents(self.offered(place) - sum(self.value[place].tolist())))

    def inputs(self, place: int, _hour: int = 0) -> dict[str, str]:
        """Return the figures behind a unit's credit, which are the same for every hour."""
        states = ", ".join(state for (at, _), state in self.states.items() if at == place)
        found = {
            "Energy offered in the day's eligible hours": self.energy[place].sum(),
            "No-Load Fees": self.no_load[place].sum(),
            f"Start-Up Fees ({states or 'no start'})": self.start_up[place].sum(),
        }
        if place in self.caps:
            found["Limit on the offer in a capacity shortage"] = self.caps[place]
        netted = 0 if self.netted is None else self.netted[place].sum()
        found["Value of that energy"] = self.value[place].sum() - netted
        if netted:
            found["Ancillary revenues in those hours"] = netted
        return amount_texts(found)

    def credits(self, units: Units, loads: Loads) -> Iterator[Credit]:
        """Yield the make-whole credit of each unit that has one."""
        weights = loads.among(self.market, self.paid_hours)
        reasons = units.flags[self.market]["reason"][self.rows, units.today]
        unpaid = (self.energy + self.no_load + self.start_up - self.value).sum(axis=1) > 0
        for place, row in zip(
            np.flatnonzero(unpaid).tolist(), self.rows[unpaid].tolist(), strict=True
        ):
            if cents := self.credit(place):
                yield Credit(
                    *(Kind.MAKE_WHOLE, self.market, units.names[row], units.region(row), cents),
                    weights=weights[place],
                    reasons=reasons[place],
                    inputs=partial(self.inputs, place),
                )


def start_up_arrays(
    units: Units, rows: Integers, starts: tuple[Integers, Integers], fees: Amounts, states: Integers
) -> tuple[Amounts, dict[tuple[int, int], StartState]]:
    """Return some starts' fees and states, as `Workings.start_up` and `Workings.states`."""
    found = np.zeros((len(rows), len(units.day.hours)), object)
    places, hours = np.searchsorted(rows, starts[0]), starts[1] - units.midnight
    found[places, hours] = fees
    keys, names = zip(places.tolist(), hours.tolist(), strict=True), list(StartState)
    return found, {key: names[state] for key, state in zip(keys, states.tolist(), strict=True)}
