"""Fields for the demand curve and the planned rounds, a line for each point."""

import re
from itertools import pairwise
from typing import Any

from django import forms

from fca.operations.preparing import MOST_POINTS
from market.faults import Fault
from market.tables import MW, PRICE, Fixed
from market.tables.columns import SIGNED_PRICE
from market.units import mw_text, price_text
from registry.pages.fields import read_cell
from registry.pages.forms import sentence


def _lines(value: str | None) -> list[tuple[int, str]]:
    lines = [(n, line.strip()) for n, line in enumerate((value or "").splitlines(), start=1)]
    lines = [(n, line) for n, line in lines if line]
    if len(lines) > MOST_POINTS:
        raise forms.ValidationError(f"Give at most {MOST_POINTS:,} lines.")
    return lines


class CurveField(forms.Field):
    """A point on each line, as typed or pasted from a spreadsheet. Cleans to (kilowatts, ticks)."""

    widget = forms.Textarea(attrs={"rows": 5, "spellcheck": "false"})
    prices: Fixed = PRICE

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return "\n".join(f"{mw_text(mw)}, {price_text(price)}" for mw, price in value)
        return value

    def to_python(self, value: Any) -> list[tuple[int, int]]:
        points = []
        for number, line in _lines(value):
            # A comma with no space after it may be grouping thousands, as in 34,189.
            cells = re.split(r"[,;]?\s+|;", line)
            if len(cells) != 2 or not all(cells):
                message = f"Line {number}: give the MW, then a space, then the price."
                raise forms.ValidationError(message)
            mw = read_cell(MW, cells[0], f"line {number}, MW: ")
            points.append((mw, read_cell(self.prices, cells[1], f"line {number}, price: ")))
        return points


class ZoneCurveField(CurveField):
    """A zone's curve, whose prices are added to its parent's and so may be negative."""

    prices = SIGNED_PRICE


class FallingPricesField(forms.Field):
    """A price on each line. Cleans to ticks."""

    widget = forms.Textarea(attrs={"rows": 5, "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(price_text, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[int]:
        prices = [(n, read_cell(PRICE, line, f"line {n}: ")) for n, line in _lines(value)]
        for (_, before), (number, after) in pairwise(prices):
            if after >= before:
                message = f"line {number}: each price must be below the one before"
                raise forms.ValidationError(sentence(Fault(message, rule="III.13.2.3.1")))
        return [price for _, price in prices]
