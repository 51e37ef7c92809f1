"""The library's model, with the same schedules and costs but a tighter, smaller relaxation.

Output is counted above each unit's minimum, as the sum of its cost segments.
"""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from dasi.rules.commitment import Timing, commit, within
from dasi.rules.pglib.instance import Instance, Schedule
from dasi.rules.program import ABSENT, Floats, Program, Term, earlier, values_of
from market.exact import Flags, Integers

CLIMB = 6
"""How many periods of the ramp after a start, or before a stop, tighten the limits."""


class Model:
    """An instance as a mixed-integer program."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.program = instance, Program()
        self.units = list(instance.thermal_generators.values())
        self.every = np.ones((len(self.units), len(instance.demand)), bool)
        self.first = np.arange(len(instance.demand)) == 0
        self.least = self._field("power_output_minimum")
        self.span = self._field("power_output_maximum") - self.least
        self.up = np.minimum(self._field("ramp_up_limit"), self.span)
        self.down = np.minimum(self._field("ramp_down_limit"), self.span)
        self.at_start = np.minimum(self._field("ramp_startup_limit") - self.least, self.up)
        self.at_stop = np.minimum(self._field("ramp_shutdown_limit") - self.least, self.span)
        self.min_run = self._field("time_up_minimum").astype(np.int64)
        initial = (self._field("power_output_t0") - self.least).clip(0, self.span)
        self.initial = initial * self._field("unit_on_t0")
        points = _padded([unit.piecewise_production for unit in self.units])
        self.no_load, self.widths = points[:, :1, 1], np.diff(points[..., 0])
        self.slopes = np.diff(points[..., 1]) / np.where(self.widths > 0, self.widths, 1)
        self._commit()
        self._produce()
        self._ramp()
        self._balance()

    def _field(self, name: str) -> Floats:
        return np.array([[getattr(unit, name)] for unit in self.units], float)

    def _commit(self) -> None:
        was_on, off_for = self._field("unit_on_t0") > 0, self._field("time_down_t0")
        self.timing = Timing(
            self.min_run[:, 0],
            self._field("time_down_minimum")[:, 0].astype(np.int64),
            was_on[:, 0],
            np.where(was_on, self._field("time_up_t0"), off_for)[:, 0].astype(np.int64),
            self.every & (self._field("must_run") > 0),
            self.every,
        )
        starts = _padded([unit.startup for unit in self.units])
        self.lags, self.start_costs = starts[..., 0].astype(np.int64), starts[..., 1]
        lags, costs = self.lags, self.start_costs[:, None]
        # The library has its own rule for warm starts early on, so they are added here.
        self.on, self.start, self.stop = commit(
            self.program, self.timing, self.no_load, costs[..., -1:], lags[:, :0]
        )
        clock, ends = np.arange(len(self.first))[:, None], lags[:, None, 1:]
        savings, early = costs[..., -1:] - costs[..., :-1], clock + 1 < ends
        allowed = (savings > 0) & ~(early & (off_for[..., None] + clock >= ends))
        warm = self.program.columns(allowed, -savings, 1)
        self.program.rows(np.any(allowed, axis=2), (1, warm), (-1, self.start), most=0)
        for state in range(warm.shape[2]):
            stops = within(self.stop, lags[:, state], lags[:, state + 1])
            where = (allowed & ~early)[..., state]
            self.program.rows(where, (1, warm[..., state]), (-1, stops), most=0)
        self.warm = np.where(early, ABSENT, warm)

    def match_starts(self) -> None:
        """Let a stop keep only one start warm. That tightens the relaxation, but enlarges it."""
        lags, program = self.lags, self.program
        # Otherwise the library lets a start count from a stop before the last.
        usual = (self.timing.min_down >= lags[:, 0]) & (np.diff(self.start_costs) >= 0).all(axis=1)
        warm = np.where(usual[:, None, None], self.warm, ABSENT)
        served = program.rows(self.every & (warm != ABSENT).any((1, 2))[:, None], most=0)
        program.add(served, -1, self.stop)
        for state, own in enumerate(warm.transpose(2, 0, 1)):
            stops = within(served, lags[:, state], lags[:, state + 1])
            pairs = program.columns((stops != ABSENT) & (own != ABSENT)[..., None], 0, 1)
            program.rows(own != ABSENT, (1, own), (-1, pairs), most=0)
            program.add(stops, 1, pairs)

    def _produce(self) -> None:
        widths, used = self.widths, self.widths > 0
        self.segments = self.program.columns(
            self.every[..., None] & used[:, None], self.slopes[:, None], widths[:, None]
        )
        falling = np.minimum(self.at_stop, self.down) + self.down * np.arange(CLIMB, dtype=float)
        for n, top in enumerate(widths.cumsum(axis=1).T):
            term = (1, self.segments[..., n])
            self._limit(used[:, [n]], [term], top[:, None], widths[:, [n]], falling)

        # Most units' reserve is simply their headroom, which needs no column or row.
        lowest = np.minimum(self.at_start, self.at_stop)
        brief = (self.min_run == 1) & (lowest < self.span)
        self.plain = (self.up >= self.span) & ~brief & (lowest >= 0)
        self.reserve = self.program.columns(self.every & ~self.plain, 0, self.span)
        both: list[Term] = [(1, self.segments), (1, self.reserve)]
        self._limit(~self.plain, both, self.span, None, self.at_stop)

    def _limit(
        self, units: Flags, used: list[Term], top: Floats, width: Floats | None, falling: Floats
    ) -> None:
        """Holds a band of output to the part that a unit can reach, near a start or a stop."""
        rising = self.at_start + self.up * np.arange(CLIMB)
        after, before = (np.clip(top - reach, 0, width) for reach in (rising, falling))
        terms = [*used, (-(top if width is None else width), self.on)]
        # A unit with no minimum run can start and stop around one period: that takes two rows.
        brief, excess = self.min_run == 1, before[:, :1] - after[:, :1]
        self.program.rows(
            self.every & units & brief & (np.minimum(before[:, :1], after[:, :1]) > 0),
            *(*terms, (np.maximum(0, -excess), self.start), (before[:, :1], later(self.stop))),
            most=0,
        )
        terms.append((brief * np.maximum(0, excess), later(self.stop)))
        # Otherwise the windows are kept too short to hold both ends of one run.
        after *= np.arange(CLIMB) < np.maximum(1, self.min_run - 1)
        before *= np.arange(before.shape[1]) < self.min_run - np.maximum(1, _count(after))
        terms += [(after[:, [n]], earlier(self.start, n)) for n in range(CLIMB)]
        terms += [(before[:, [n]], later(self.stop, n + 1)) for n in range(before.shape[1])]
        self.program.rows(self.every & units, *terms, most=0)

    def _ramp(self) -> None:
        initial = self.initial * self.first
        now, before = self.segments, earlier(self.segments)
        # A unit cannot use its whole ramp into a run's last period, or out of its first.
        lasting = self.min_run > 1
        self.program.rows(
            self.every & (self.up < self.span),
            *((1, now), (1, self.reserve), (-1, before)),
            *((-self.up - initial, self.on), (self.up - self.at_start, self.start)),
            (lasting * np.maximum(0, self.up - self.at_stop), later(self.stop)),
            most=0,
        )
        last = np.minimum(self.at_stop, self.down)
        self.program.rows(
            np.where(self.first, initial > last, self.down < self.span),
            *((1, before), (-1, now)),
            *((-self.down, self.on), (self.down, self.start), (-last, self.stop)),
            (lasting * np.maximum(0, self.down - self.at_start), earlier(self.start)),
            most=-initial,
        )

    def _balance(self) -> None:
        hours, demand = self.every[0], np.array(self.instance.demand, float)
        limits = np.array(list(self.instance.renewable_generators.values()), float)
        self.floors, self.ceilings = limits.reshape(-1, 2, len(hours)).transpose(1, 0, 2)
        # Renewables cost nothing, so one column stands for them all.
        self.free = self.program.columns(hours, 0, self.ceilings.sum(0), self.floors.sum(0))
        balance = self.program.rows(hours, (1, self.free), least=demand, most=demand)
        self.program.add(balance, self.least, self.on)
        self.program.add(balance[:, None], 1, self.segments)
        # Output and reserve together, so that a plain unit's output drops out.
        needed = demand + np.array(self.instance.reserves, float)
        self.capacity = capacity = self.program.rows(hours, (1, self.free), least=needed)
        self.program.add(capacity, self.least, self.on)
        self.program.add(capacity, 1, self.reserve)
        self.program.add(capacity[:, None], ~self.plain[..., None], self.segments)
        for coefficients, columns in self._reach():
            self.program.add(capacity, self.plain * coefficients, columns)

    def _reach(self) -> list[tuple[Floats, Integers]]:
        return [
            (self.span, self.on),
            (self.at_start - self.span, self.start),
            (self.at_stop - self.span, later(self.stop)),
        ]

    def schedules(self, solution: Floats) -> dict[str, Schedule]:
        """Return each thermal generator's schedule in a solution."""
        on, above = solution[self.on] > 0.5, values_of(solution, self.segments).sum(axis=2)
        reach = sum(mw * values_of(solution, columns).round() for mw, columns in self._reach())
        reserve = np.where(self.plain, reach - above, values_of(solution, self.reserve))
        found = map(Schedule, on.tolist(), _exact((self.least + above) * on), _exact(reserve * on))
        return dict(zip(self.instance.thermal_generators, found, strict=True))

    def renewables(self, solution: Floats) -> dict[str, list[Decimal]]:
        """Return each renewable's output, with curtailment in proportion to the room for it."""
        room = self.ceilings - self.floors
        share = (solution[self.free] - self.floors.sum(0)) / np.maximum(room.sum(0), 1e-9)
        found = _exact(self.floors + room * share.clip(0, 1))
        return dict(zip(self.instance.renewable_generators, found, strict=True))


def _padded(lists: Sequence[Sequence[tuple[int | Decimal, Decimal]]]) -> Floats:
    """Each list repeats its last pair, to one length."""
    longest = max(map(len, lists))
    return np.array([[*each, *[each[-1]] * (longest - len(each))] for each in lists], float)


def later(columns: Integers, hours: int = 1) -> Integers:
    return earlier(columns[:, ::-1], hours)[:, ::-1]


def _count(cuts: Floats) -> Integers:
    return np.asarray(np.count_nonzero(cuts, axis=1, keepdims=True), np.int64)


def _exact(mw: Floats) -> list[list[Decimal]]:
    millionths = np.rint(np.maximum(mw, 0) * 1e6).astype(np.int64).tolist()
    return [[Decimal(each) / 10**6 for each in row] for row in millionths]
