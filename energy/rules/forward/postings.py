"""A day's forward reserve lines, each with its working."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from energy.rules.forward.codes import CODES
from market.lines import Code
from market.sheets import Block
from market.units import Cents, round_half_away, trimmed_text

_PLACES = 6
_Line = tuple[Cents, Mapping[str, str]]


def show_mw(mw: Fraction) -> str:
    return f"{_figure(mw)} MW"


def show_dollars(dollars: Fraction) -> str:
    """Format a rate or an unrounded amount.

    >>> show_dollars(Fraction(-1000, 3)), show_dollars(Fraction(15, 2))
    ('-$333.333333', '$7.50')
    """
    whole, _, part = _figure(abs(dollars)).partition(".")
    return f"{'-' if dollars < 0 else ''}${whole}.{part.ljust(2, '0')}"


def _figure(value: Fraction) -> str:
    return trimmed_text(round_half_away(value * 10**_PLACES), _PLACES, grouped=True)


class Postings:
    def __init__(self, hours: int) -> None:
        self._hours = hours
        self._lines: dict[Code, dict[tuple[str, str, int], _Line]] = defaultdict(dict)

    def post(
        self, code: Code, who: str, subject: str, hour: int, cents: Cents, inputs: Mapping[str, str]
    ) -> None:
        if cents:
            self._lines[code][who, subject, hour] = cents, inputs

    def blocks(self) -> Iterator[Block]:
        return (self._block(code) for code in CODES.values() if code in self._lines)

    def _block(self, code: Code) -> Block:
        lines = self._lines[code]
        rows = sorted({key[:2] for key in lines})
        places = {row: n for n, row in enumerate(rows)}
        cents = np.zeros((len(rows), self._hours), np.int64)
        for (who, subject, hour), (amount, _) in lines.items():
            cents[places[who, subject], hour] = amount

        def explain(row: int, hour: int) -> Mapping[str, str]:
            return lines.get((*rows[row], hour), (0, {}))[1]

        return Block(code, rows, cents, None, explain)
