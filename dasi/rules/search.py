"""The search for a commitment, within a gap and a time limit.

The relaxation gives a bound, and leaves few commitments in doubt. Settling only those is often
enough to meet the gap. If it is not, the whole program is solved, from the best answer so far.
A fleet of few kinds is first searched by branching on their counts, which HiGHS would not do.
"""

from collections.abc import Iterable
from enum import StrEnum
from time import monotonic
from typing import Any, NamedTuple

import highspy
import numpy as np

from dasi.rules.branching import WHOLE, Counts, Tree
from dasi.rules.program import INFINITY, Floats, Matrices
from dasi.rules.relaxation import Unsolved
from market.exact import Flags, Integers
from market.faults import CheckFailed, Refusal

_STATUS = highspy.HighsModelStatus
FEW = 500
"""With no more commitments than this to decide, the whole program is solved at once."""
REACHES = (0, 3)
"""For each try, the hours on either side of a doubtful commitment that are open too."""
NODES = 100
"""What a try may spend. It is no time, so that the answer is the same on a slower machine."""
BRANCHES = 3000
"""How many are taken on the counts, before the whole program is left to HiGHS."""
DOUBTS, PAUSE = 150, 6
"""A branch with so few commitments in doubt is settled, but only once in so many branches."""


class Status(StrEnum):
    """Why a search stopped."""

    OPTIMAL = "optimal"
    WITHIN_GAP = "within_gap"
    TIME_LIMIT = "time_limit"


class Found(NamedTuple):
    """The best solution that a search found, and its lower bound."""

    values: Floats
    bound: float
    """No commitment costs less."""
    timed_out: bool


class Hint(NamedTuple):
    """A likely commitment to try first, and a lower bound on the cost."""

    bound: float
    """Proved, like any other."""
    on: Integers
    """Columns that are probably 1, as the next are probably 0."""
    off: Integers


class Infeasible(Exception):
    """No commitment meets the units' own limits."""


def search(
    model: Matrices,
    gap: float,
    seconds: float,
    guess: Floats | None = None,
    hints: Iterable[Hint] = (),
    counts: Counts | None = None,
) -> Found:
    """Return the cheapest solution found within the gap and the time, or raise `Infeasible`.

    `guess` is a solution to start from. A large program uses `counts`, or else `hints`.
    """
    if (model.lower > model.upper).any():
        raise Infeasible
    state = _Search(model, gap, monotonic() + seconds, guess)
    if gap > 0 and (model.integer & (model.lower < model.upper)).sum() > FEW:
        if counts:
            state.branch(counts)
        else:
            state.near_hints(hints)
    if not state.done():
        state.whole()
    if state.best is None:
        raise Refusal(f"No commitment was found in {seconds:g} seconds. Raise --time-limit.")
    return Found(state.best, state.bound, state.timed_out)


def gap_and_status(cost: float, found: Found) -> tuple[float, Status]:
    """Return a cost's relative gap above the search's bound, and why the search stopped."""
    gap = min(1.0, max(0.0, cost - found.bound) / max(1.0, abs(cost)))
    if found.timed_out:
        return gap, Status.TIME_LIMIT
    return gap, Status.OPTIMAL if gap < 1e-9 else Status.WITHIN_GAP


class _Search:
    def __init__(self, model: Matrices, gap: float, deadline: float, guess: Floats | None) -> None:
        self.model, self.gap, self.deadline, self.guess = model, gap, deadline, guess
        self.best: Floats | None = None
        self.cost, self.bound, self.target = INFINITY, -INFINITY, -INFINITY
        self.timed_out = False

    def done(self) -> bool:
        return self.best is not None and (self.timed_out or self.cost <= self.target)

    def branch(self, counts: Counts) -> None:
        tree, due = Tree(self.model, counts, self.gap, self.deadline), 0
        try:
            for n in range(BRANCHES):
                if (relaxed := tree.relax(self._cutoff())) is not None:
                    doubts = self.model.integer & (np.abs(relaxed - relaxed.round()) > WHOLE)
                    if not doubts.any() or (n >= due and doubts.sum() <= DOUBTS):
                        due = n + PAUSE
                        self._round(relaxed, doubts)
                    tree.branch(self._cutoff())
                self._prove(min(tree.bound, self.cost) if tree.bound < INFINITY else -INFINITY)
                if self.done() or tree.next is None:
                    break
        except Unsolved:
            self._prove(min(tree.bound, self.cost))
            self.timed_out |= monotonic() >= self.deadline

    def _cutoff(self) -> float:
        """Return the bound that would put the best answer just within the gap."""
        if self.best is None:
            return INFINITY
        return self.cost - 0.999 * min(self.gap, 0.5) * abs(self.cost)

    def _round(self, relaxed: Floats, doubts: Flags) -> None:
        """Settle a branch's doubts briefly, and without the best answer, which is elsewhere."""
        part = self._part(self.model.integer & ~doubts, relaxed.round())
        highs = part.solver(
            mip_rel_gap=self.gap / 10,
            objective_bound=self.cost,
            mip_max_nodes=NODES // 5,
            mip_allow_restart=False,
        )
        self._keep(highs)

    def near_hints(self, hints: Iterable[Hint]) -> None:
        for hint in hints:
            self.follow(hint)
            if self.done():
                return
        self.near_relaxation()

    def follow(self, hint: Hint) -> None:
        self._prove(hint.bound)
        fixed, values = np.zeros(len(self.model.cost), bool), np.zeros(len(self.model.cost))
        fixed[hint.on], fixed[hint.off], values[hint.on] = True, True, 1
        if (relaxed := self._relax(self._part(fixed, values))) is not None:
            self._settle(relaxed, 0)

    def near_relaxation(self) -> None:
        if (relaxed := self._relax(self.model)) is not None:
            self._prove(float(self.model.cost @ relaxed))
            for reach in REACHES:
                if not self.done():
                    self._settle(relaxed, reach)

    def _prove(self, bound: float) -> None:
        """Raise the lower bound, and with it the dearest cost that is within the gap."""
        self.bound = max(self.bound, bound)
        self.target = self.bound / (1 - min(self.gap, 0.5) * np.sign(self.bound))

    def _relax(self, model: Matrices) -> Floats | None:
        highs = model.solver(relaxed=True)
        solved = self._run(highs) == _STATUS.kOptimal
        return np.array(highs.getSolution().col_value) if solved else None

    def _settle(self, relaxed: Floats, reach: int) -> None:
        """Solve for the commitments that the relaxation leaves in doubt, with the rest fixed.

        A part of the program can give an answer, but its bound says nothing of the whole.
        """
        known = self.guess if self.best is None else self.best
        apart = np.abs(relaxed - (relaxed if known is None else known).round()) > WHOLE
        # A unit's hours are neighbouring columns.
        near = np.convolve(apart & self.model.integer, np.ones(2 * reach + 1)) > 0
        part = self._part(self.model.integer & ~near[reach : reach + len(apart)], relaxed.round())
        self._improve(part.solver(mip_rel_gap=self.gap / 4, mip_max_nodes=NODES))

    def _part(self, fixed: Flags, values: Floats) -> Matrices:
        model = self.model
        values = values.clip(model.lower, model.upper)
        limits = np.where(fixed, values, model.lower), np.where(fixed, values, model.upper)
        return Matrices(model.matrix, model.cost, limits, (model.least, model.most), model.integer)

    def whole(self) -> None:
        highs = self.model.solver(mip_rel_gap=self.gap)
        status, info = self._improve(highs), highs.getInfo()
        if self.best is None and status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            raise Infeasible
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kObjectiveTarget):
            raise CheckFailed(f"the solver stopped with: {highs.modelStatusToString(status)}")
        if self.model.integer.any():
            self.bound = max(self.bound, info.mip_dual_bound)
        elif status == _STATUS.kOptimal:
            self.bound = info.objective_function_value

    def _improve(self, highs: Any) -> Any:
        if (start := self.guess if self.best is None else self.best) is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        return self._keep(highs)

    def _keep(self, highs: Any) -> Any:
        highs.setOptionValue("objective_target", self.target)
        # On a large program these two cost more time than they save.
        highs.setOptionValue("mip_find_analytic_centre", False)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        status, info = self._run(highs), highs.getInfo()
        feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if feasible and info.objective_function_value < self.cost:
            self.best = np.array(highs.getSolution().col_value)
            self.cost = info.objective_function_value
        return status

    def _run(self, highs: Any) -> Any:
        highs.setOptionValue("time_limit", max(0.0, self.deadline - monotonic()))
        highs.run()
        self.timed_out |= highs.getModelStatus() == _STATUS.kTimeLimit
        return highs.getModelStatus()
