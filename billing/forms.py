"""Requesting an adjustment, and starting a run."""

from enum import StrEnum
from typing import Any

from django import forms

from billing.calculator import calculators
from billing.rules import Ground
from market.tables import Choice, Column, Date, Month, Table
from market.units import MW_PLACES
from registry.guards import LONGEST_TEXT
from registry.pages.forms import words


class RequestForm(forms.Form):
    ground = forms.ChoiceField(choices=[("", ""), *((each, words(each)) for each in Ground)])
    description = forms.CharField(
        label="What is wrong",
        max_length=LONGEST_TEXT,
        help_text="Name the lines, the figures that you expected, and why.",
        widget=forms.Textarea({"rows": 6}),
    )
    error_mw = forms.DecimalField(
        label="Size of the error",
        help_text="For one asset: MWh in the month for meter data, or average MW for a peak "
        "contribution. Leave it blank on the other grounds.",
        required=False,
        min_value=0,
        max_value=10_000_000,
        decimal_places=MW_PLACES,
        widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off"}),
    )
    reported_in_time = forms.BooleanField(
        label="The meter data error was reported to the ISO in time", required=False
    )


def start_table() -> Table:
    markets: Any = StrEnum("Market", list(calculators()))  # type: ignore[misc]
    market = Column("market", Choice(markets), "")
    return Table("run", "A month to settle.", [market, Column("month", Month(), "As 2018-07.")])


def day_table() -> Table:
    names = [name for name, each in calculators().items() if each.preliminary]
    markets: Any = StrEnum("Market", names)  # type: ignore[misc]
    market = Column("market", Choice(markets), "")
    return Table("run", "A day to settle.", [market, Column("day", Date(), "")])
