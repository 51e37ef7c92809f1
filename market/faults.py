"""How bad input is reported: every fault at once, each with its place and cause."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

LONGEST_VALUE_SHOWN = 60
MOST_FAULTS = 1_000
"""How many faults a refusal lists. A check may stop once it has found more."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with, or worth a warning about, the input."""

    message: str
    table: str = ""
    line: int | None = None
    column: str = ""
    value: str | None = None
    rule: str = ""

    def saying(self, message: str) -> "Fault":
        return replace(self, message=message)

    def __str__(self) -> str:
        """
        >>> print(Fault("the curve rises", "bids", 3, "mw", "80", "III.13.2.3.2(d)"))
        bids, line 3, column mw, value '80': the curve rises (III.13.2.3.2(d))
        """
        place = [self.table] if self.table else []
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column:
            place.append(f"column {self.column}")
        if self.value is not None:
            cut = "…" if len(self.value) > LONGEST_VALUE_SHOWN else ""
            place.append(f"value {self.value[:LONGEST_VALUE_SHOWN] + cut!r}")
        text = f"{self.message} ({self.rule})" if self.rule else self.message
        return f"{', '.join(place)}: {text}" if place else text


def first_faults(faults: Sequence[Fault], *, unlisted: int | None = 0) -> list[Fault]:
    """Return the first `MOST_FAULTS` faults, and then one that says how many are left out.

    `unlisted` counts those that were found but not kept. It is None if the search stopped early.

    >>> print(first_faults([Fault("wrong")] * 1_002, unlisted=3)[-1])
    and 5 more; only the first 1,000 are listed
    """
    listed = list(faults[:MOST_FAULTS])
    if unlisted is None:
        listed.append(Fault("and more, which are not listed"))
    elif more := len(faults) + unlisted - len(listed):
        listed.append(Fault(f"and {more:,} more; only the first {MOST_FAULTS:,} are listed"))
    return listed


def warning_records(warnings: Iterable[Fault]) -> list[dict[str, str]]:
    """Return warnings as a result's JSON has them."""
    return [{"text": str(replace(each, rule="")), "rule": each.rule} for each in warnings]


class Refusal(Exception):
    """Input that cannot be used. Commands print its faults and exit with status 2."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__("\n".join(map(str, self.faults)))


class CheckFailed(Exception):
    """A result that breaks a rule. That is a defect in the product, and the result is withheld."""


class Conflict(Refusal):
    """A sound request that the state of things does not allow, such as a bid after the close."""
