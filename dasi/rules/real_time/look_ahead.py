"""Starting and stopping fast-start units, when a case states no commitment (III.1.11.1).

The text gives no method. This one dispatches the present interval, and the one a quarter of an
hour on, with each unit that could change state free to run from zero at its offer and fees. The
doubtful choices are then tried as whole units.
"""

from collections.abc import Iterator

import numpy as np

from dasi.rules.program import Floats
from dasi.rules.real_time.balance import balanced, imbalance
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.fast_start import adjusted_prices, hourly_fees
from dasi.rules.real_time.inputs import STEP_SECONDS, Conditions
from dasi.rules.real_time.state import State
from dasi.rules.real_time.trials import Trial, trial
from dasi.rules.real_time.units import designations
from market.exact import Flags
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR

AHEAD = 3
"""In intervals."""
_NONE = 1e-4
"""MW that are only rounding."""
_WORTHWHILE = 0.01
"""In dollars an hour."""
_LAST_RESORT = 0.01
"""In $/MWh, so that reserve keeps a unit on only if no other is there for nothing."""
_MOST_MISSES = 3
"""The starts that are tried in vain before the search gives up."""


def committed(dispatcher: Dispatcher, state: State, interval: int) -> Conditions:
    """Return an interval's conditions, and tell the units that need notice to start.

    Limited energy is saved for the day-ahead schedule, unless using it now relieves a scarcity or
    an overload (III.1.11.3(a)).
    """
    plan = dispatcher.case.plan
    if plan.stated:
        return state.conditions(interval, plan.on[:, interval])
    look = _LookAhead(dispatcher, state, interval, saving=True)
    if (look.now.unsaved < look.now.most).any() and (at_risk := look.tried(look.chosen).at_risk):
        spending = _LookAhead(dispatcher, state, interval, saving=False)
        if spending.tried(spending.chosen).at_risk < at_risk - _WORTHWHILE:
            look = spending
    told = look.chosen & (look.notice > 0)
    state.due[told] = interval + look.notice[told]
    return look.now


class _LookAhead:
    """One interval's choice: `chosen` flags the units that are worth running, or starting."""

    def __init__(
        self, dispatcher: Dispatcher, state: State, interval: int, *, saving: bool
    ) -> None:
        self.dispatcher, self.state, self.interval, self.saving = (
            dispatcher,
            state,
            interval,
            saving,
        )
        self.case, self.units = case, units = dispatcher.case, dispatcher.system.units
        self._none: Flags = np.zeros(len(state.on), bool)
        self.refused = self._none.copy()
        self.notice = case.offer_data.start_steps * ~state.on
        self._known: dict[tuple[int, bytes], Conditions] = {}
        self._left = len(case.intervals) - 1 - interval

        hour, later = case.hour_of[interval], case.plan.on[:, interval:]
        self._down = down = units.min_down[:, hour]
        now = self._conditions(0, state.on)
        fast = units.fast_start[:, hour] & ~later[:, 0] & (now.limit > 0)
        # A unit is not stopped if it could not then be back for its schedule.
        needed_back = later.any(axis=1) & (later.argmax(axis=1) * STEP_SECONDS < down)
        self.kept = fast & state.on & ((state.seconds < units.min_run[:, hour]) | needed_back)
        rested = state.on | (state.seconds + self.notice * STEP_SECONDS >= down)
        self.free = fast & ~self.kept & rested & (state.due > len(case.intervals))
        self.free &= (now.unsaved >= np.maximum(1, now.least)) & (self.notice <= self._left)
        self._fast, self._reserve_is_priced = fast, False

        self.chosen = self._choose()
        if self._refuse_self_schedules():
            self.chosen = self._choose()
        self.now = self._conditions(0, self._on(0, self.chosen))

    def tried(self, chosen: Flags, ahead: int = 0) -> Trial:
        """Return the dispatch some intervals on, with the `chosen` units that are on by then."""
        return trial(self.dispatcher, self._conditions(ahead, self._on(ahead, chosen)), ahead)

    def _on(self, ahead: int, chosen: Flags) -> Flags:
        planned = self.case.plan.on[:, self.interval + ahead] & ~self.refused
        arrived = self._fast & (self.state.due <= self.interval + ahead)
        found: Flags = planned | self.kept | arrived | chosen & (self.notice <= ahead)
        return found

    def _conditions(self, ahead: int, on: Flags) -> Conditions:
        if (key := (ahead, on.tobytes())) not in self._known:
            then = self.state.conditions(self.interval + ahead, on)
            self._known[key] = then if self.saving else then._replace(unsaved=then.most)
        return self._known[key]

    def _choose(self) -> Flags:
        if not self.free.any():
            return self._none
        farthest = max(AHEAD, int(self.notice[self.free].max()))
        steps = sorted({0, min(AHEAD, self._left), min(farthest, self._left)})
        # Beyond a quarter of an hour, only the units that need that long are decided.
        uses = [self._use(n, self.free) * ((n <= AHEAD) | (self.notice > AHEAD)) for n in steps]
        wanted = np.max(uses, axis=0)
        chosen = self._without_losers(wanted > _NONE, wanted, steps)
        chosen = self._with_reserve(chosen | self._needed_within_down_time(chosen))
        return self._without_excess(chosen, uses[0], wanted)

    def _use(self, ahead: int, free: Flags) -> Floats:
        """Return the MW for which each `free` unit would have to be on, some intervals ahead."""
        dispatcher, system = self.dispatcher, self.dispatcher.system
        then, without = (
            self._conditions(ahead, self._on(ahead, each)) for each in (free, self._none)
        )
        free = then.on & ~without.on
        problem, running = dispatcher.problem(then, ahead + 1), free & self.state.on
        offline = dispatcher.problem(without, ahead + 1)
        # A unit that is off has its claims without a start. One that stops has none for a while.
        idle = (free & ~running)[:, None]
        reserves = np.where(idle, offline.room.reserves, problem.room.reserves)
        no_load = then.offers.no_load_fee / 100 / (np.maximum(1, then.most) / MWH)
        problem = offline._replace(
            room=problem.room._replace(low=problem.room.low * ~free, reserves=reserves),
            prices=adjusted_prices(self.case, system.units, then, free),
            reserve_cost=(no_load + _LAST_RESORT) * running,
        )
        problem, _ = balanced(system, without._replace(on=then.on), problem)
        model = dispatcher.model("free ahead" if ahead else "free", problem)
        solution = model.solve(problem)[1]
        values, duals = solution.col_value, solution.row_dual
        self._reserve_is_priced |= any(duals[row] > _WORTHWHILE for row in model.required.values())
        used: Floats = (
            values[model.blocks].sum(axis=1) + values[model.reserves].sum(axis=1) * running
        )
        return used * free

    def _without_losers(self, chosen: Flags, wanted: Floats, steps: list[int]) -> Flags:
        """Leave out a unit that is wanted for under its minimum, if it never pays as a whole."""
        doubtful = chosen & (wanted < self.case.least[:, self.interval] / MWH - _NONE)
        costs: dict[int, float] = {}

        def pays(fewer: Flags, unit: int) -> bool:
            found = {}
            for n in (n for n in steps if n >= self.notice[unit]):
                costs[n] = costs[n] if n in costs else self.tried(chosen, n).cost
                found[n] = self.tried(fewer, n).cost
                if found[n] > costs[n] + _WORTHWHILE:
                    return True
            costs.update(found)
            return False

        for unit in sorted(np.flatnonzero(doubtful).tolist(), key=lambda n: wanted[n]):
            if not pays(fewer := _switched(chosen, unit), unit):
                chosen = fewer
        return chosen

    def _needed_within_down_time(self, chosen: Flags) -> Flags:
        """Flag the units that would stop, and be missed before they could start again."""
        stopping = self.free & self.state.on & ~chosen
        reach = min(self._left, (int((self._down * stopping).max()) - 1) // STEP_SECONDS)
        if reach < 1:
            return self._none
        ahead = max(range(1, reach + 1), key=self._tightness)
        stopping &= self._down > ahead * STEP_SECONDS
        if not self.tried(self.free & ~stopping, ahead).at_risk:
            return self._none
        found: Flags = stopping & (self._use(ahead, self.free) > _NONE)
        return found

    def _tightness(self, ahead: int) -> float:
        """Return the load and reserve that the planned units leave to the others, in MW."""
        n, system = self.interval + ahead, self.dispatcher.system
        planned = self.state.limits(n)[1] @ self.case.plan.on[:, n] / MWH
        reserve = system.curves.required["total"][self.case.hour_of[n]]
        return float(system.load[n].sum() + reserve - planned)

    def _with_reserve(self, chosen: Flags) -> Flags:
        """Add each unit whose start pays for the reserve that it gives beyond its claims."""
        if not (self._reserve_is_priced and (self.free & ~chosen).any()):
            return chosen
        # Units that need notice count as on at once, so that the same need starts no second one.
        coming = self._fast & (self.state.due <= len(self.case.intervals))

        def tried(units: Flags) -> Trial:
            return trial(self.dispatcher, self._conditions(0, self._on(0, units) | units | coming))

        best, misses = tried(chosen), 0
        for unit in self._promising(self.free & ~chosen, best):
            if (found := tried(_switched(chosen, unit))).cost < best.cost - _WORTHWHILE:
                chosen, best = _switched(chosen, unit), found
            elif (misses := misses + 1) == _MOST_MISSES:
                break
            if best.reserve_prices.max() <= _WORTHWHILE:
                break
        return chosen

    def _promising(self, units: Flags, prices: Trial) -> Iterator[int]:
        """Yield those that would gain at their minimum, at a trial's prices, the best first."""
        if prices.reserve_prices.max() <= _WORTHWHILE:
            return
        off, on = (self._conditions(0, each) for each in (self._none, units))
        held = [designations(self.units.room(each), each.least * each.on) for each in (off, on)]
        offers = on.offers
        gain = ((held[1] - held[0]) * prices.reserve_prices).sum(axis=1) / MWH
        gain += on.least / MWH * (prices.lmps - offers.prices[:, 0] / DOLLAR)
        gain -= hourly_fees(self.case, self.units, on, offers.start_fee, offers.no_load_fee)
        yield from sorted(np.flatnonzero(on.on & (gain > 0)).tolist(), key=lambda n: -gain[n])

    def _without_excess(self, chosen: Flags, needed: Floats, wanted: Floats) -> Flags:
        """Leave out the least used, while the units have more minimum output than the load."""

        def unbalanced(units: Flags) -> tuple[float, float]:
            now = self._conditions(0, self._on(0, units))
            return imbalance(self.dispatcher.system, self.dispatcher.problem(now))

        at_once = np.flatnonzero(chosen & (self.notice == 0)).tolist()
        for unit in sorted(at_once, key=lambda n: (needed[n], wanted[n])):
            if unbalanced(chosen)[1] <= _NONE:
                break
            if unbalanced(_switched(chosen, unit))[0] <= _NONE:
                chosen = _switched(chosen, unit)
        return chosen

    def _refuse_self_schedules(self) -> bool:
        """Refuse each Self-Scheduled start that would add to an overload (III.1.10.9(e)).

        Return whether any is. One that the day-ahead market scheduled stands.
        """
        case, n = self.case, self.interval
        asking = case.plan.self_scheduled[:, n] & ~self.state.on & (case.least[:, n] > 0)
        asking &= case.plan.scheduled[:, case.hour_of[n]] == 0
        if not (asking.any() and case.hourly.grid.lines):
            return False
        best = self.tried(self.chosen)
        for unit in sorted(np.flatnonzero(asking).tolist(), key=lambda unit: case.least[unit, n]):
            if best.overloads <= _NONE:
                break
            self.refused[unit] = True
            found = self.tried(self.chosen)
            if found.overloads < best.overloads - _NONE and found.shed <= best.shed:
                best = found
            else:
                self.refused[unit] = False
        return bool(self.refused.any())


def _switched(units: Flags, unit: int) -> Flags:
    found: Flags = units ^ (np.arange(len(units)) == unit)
    return found
