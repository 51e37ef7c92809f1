"""What staff type, where no table declares it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms

from market.tables import limits
from market.tables.columns import MONEY
from qualification.models import Decision
from qualification.operations.reviewing import DECISIONS
from qualification.rules.calendar import Step
from registry.api.limits import LARGEST_INTEGER
from registry.pages.fields import EasternField, read_cell
from registry.pages.forms import text_area


class DeadlineField(EasternField):
    """A date and time. If the user leaves it unchanged, it keeps its exact stored instant."""

    def to_python(self, value: Any) -> Any:
        text = (value or "").strip()
        is_unchanged = self.prepare_value(self.initial) in (text, f"{text}:00")
        return self.initial if is_unchanged else super().to_python(text)


class CalendarForm(forms.Form):
    def __init__(self, calendar: Mapping[Step, datetime], data: Any = None) -> None:
        super().__init__(data)
        for step, at in calendar.items():
            self.fields[step.value] = DeadlineField(label=step.label, initial=at)

    def times(self) -> dict[Step, datetime]:
        return {Step(step): at for step, at in self.cleaned_data.items()}


class ReasonForm(forms.Form):
    revision = forms.IntegerField(min_value=0, max_value=LARGEST_INTEGER, widget=forms.HiddenInput)
    reason = text_area(
        help_text="The participant reads it, and it stays on the record.",
        error_messages={"required": "Give the reason."},
    )


class DecisionForm(ReasonForm):
    """The button that was pressed gives `decision`."""

    decision = forms.TypedChoiceField(
        choices=[(each.value, each.label) for each in DECISIONS], coerce=Decision
    )


class DepositForm(forms.Form):
    direction = forms.ChoiceField(
        label="Received or returned", choices=[("in", "Received"), ("out", "Returned")]
    )
    amount = forms.CharField(
        help_text="In dollars.",
        max_length=limits.NUMBER_LENGTH,
        widget=forms.TextInput(attrs={"inputmode": "decimal"}),
    )
    reference = forms.CharField(max_length=200, help_text="Such as a letter of credit's number.")

    def clean_amount(self) -> int:
        cents: int = read_cell(MONEY, self.cleaned_data["amount"])
        return -cents if self.cleaned_data.get("direction") == "out" else cents
