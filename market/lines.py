"""What every settlement gives: lines of money that, with the funds held, add up to zero."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from market.faults import CheckFailed, Fault
from market.shadow.books import Shadow
from market.units import Cents, fixed_text, money_text, round_half_away


class Code(NamedTuple):
    """A kind of credit or charge. Credits are positive."""

    name: str
    label: str
    rule: str
    formula: str


class Line(NamedTuple):
    participant: str
    code: str
    subject: str
    """A resource, a zone or a location."""
    start: date
    """The first day of its month."""
    cents: Cents
    inputs: Mapping[str, str]
    """The figures that made it, each under its label, in the order of the working."""


@dataclass
class Settlement:
    lines: list[Line] = field(default_factory=list)
    funds: Counter[str] = field(default_factory=Counter)
    warnings: list[Fault] = field(default_factory=list)

    def totals(self) -> dict[str, dict[str, Cents]]:
        totals: dict[str, Counter[str]] = defaultdict(Counter)
        for line in self.lines:
            totals[line.participant][line.code] += line.cents
        return {name: dict(totals[name]) for name in sorted(totals)}


def check_balance(totals: Mapping[str, Mapping[str, Cents]], funds: Mapping[str, Cents]) -> None:
    if off := balance(totals, funds):
        raise CheckFailed(f"the settlement is out of balance by {money_text(off)}")


def balance(totals: Mapping[str, Mapping[str, Cents]], funds: Mapping[str, Cents]) -> Cents:
    return sum(sum(codes.values()) for codes in totals.values()) + sum(funds.values())


def totals_record(
    totals: Mapping[str, Mapping[str, Cents]],
    funds: Mapping[str, Cents],
    shadow: Shadow | None = None,
) -> dict[str, Any]:
    """Return a settlement's totals as JSON. One participant's books have no funds or balance."""
    record = {
        "totals": {
            name: {code: money_text(cents) for code, cents in codes.items()}
            for name, codes in totals.items()
        },
        "funds": {name: money_text(cents) for name, cents in sorted(funds.items())},
        "balance": money_text(balance(totals, funds)),
    }
    if shadow is None:
        return record
    return {
        **record,
        "funds": {},
        "balance": None,
        "participant": shadow.participant,
        "not_computed": [gap.code for gap in shadow.not_computed],
    }


def by_name(codes: Iterable[Code]) -> dict[str, Code]:
    return {code.name: code for code in codes}


def show_exact(value: Fraction | int, places: int, more: int = 3) -> str:
    """Format an exact scaled figure, with `more` decimal places if it is not a whole number.

    >>> show_exact(Fraction(10_000, 3), 3), show_exact(Fraction(1500), 3)
    ('3.333333', '1.500')
    """
    if value.denominator == 1:
        return fixed_text(value.numerator, places, grouped=True)
    return fixed_text(round_half_away(value * 10**more), places + more, grouped=True)
