"""The bound on a search. It counts steps, not seconds, so that every run stops at one place."""

from market.faults import Refusal

MOST_STEPS = 40_000_000
"""Each kind of work is charged so that a step takes about a microsecond."""


class TooHard(Refusal):
    """The search used all the work that it was allowed."""

    def __init__(self) -> None:
        super().__init__("the optimum could not be proved within the solver's limit on work")


class Work:
    """The steps that some searches have taken between them, and the most that they may."""

    def __init__(self, limit: int | None = None) -> None:
        self.limit = MOST_STEPS if limit is None else limit
        self.steps = 0

    @property
    def exhausted(self) -> bool:
        """Whether the steps have passed the limit."""
        return self.steps > self.limit

    def spend(self, steps: int) -> None:
        """Count some steps before they are taken. Raise `TooHard` if they pass the limit."""
        self.steps += steps
        if self.exhausted:
            raise TooHard
