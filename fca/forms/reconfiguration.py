"""The forms of a reconfiguration auction."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django import forms

from fca.loaders.reconfiguration import Offer
from fca.models import ReconfigurationAuction
from fca.rules.reconfiguration.inputs import Side
from fca.tables.reconfiguration import STEP
from market.calendar import period_label, period_start
from market.faults import Fault, Refusal
from market.parameters.auction import STEPS_ON_A_SIDE
from market.tables import Month
from market.tables.cells import read_cells, write_cells
from market.tables.limits import NAME_LENGTH
from registry.models import CommitmentPeriod
from registry.pages.fields import EasternField, PriceField, read_cell
from registry.pages.forms import sentence

FIGURES = {"price": "price", "mw": "MW"}


class AnnounceForm(forms.Form):
    period = forms.TypedChoiceField(
        coerce=int,
        choices=lambda: [
            (year, period_label(year))
            for year in CommitmentPeriod.objects.order_by("-pk").values_list("pk", flat=True)
        ],
    )
    month = forms.CharField(
        required=False,
        max_length=NAME_LENGTH,
        help_text="As 2018-07. Leave it blank for the next annual auction.",
    )
    opens_at = EasternField(required=False, help_text="By default, now.")
    closes_at = EasternField(help_text="By the start of the term.")
    price_cap = PriceField(
        required=False,
        label="Price cap ($/kW-month)",
        help_text="By default, the starting price of the period's Forward Capacity Auction.",
    )

    def clean_month(self) -> date | None:
        text = self.cleaned_data["month"]
        return read_cell(Month(), text) if text else None


class WindowForm(forms.Form):
    opens_at = EasternField(required=False, help_text="Leave it blank to keep the opening time.")
    closes_at = EasternField()

    def __init__(self, data: Mapping[str, Any] | None, auction: ReconfigurationAuction) -> None:
        super().__init__(data, initial={"closes_at": auction.closes_at})


class StepsForm(forms.Form):
    """A row for each step of each side. It carries text, which is read as a case's cells are."""

    def __init__(
        self, data: Mapping[str, Any] | None, period: int, current_steps: Sequence[Offer]
    ) -> None:
        super().__init__(data)
        most = STEPS_ON_A_SIDE.on(period_start(period))
        self.rows = [(side, number) for side in Side for number in range(1, most + 1)]
        self.filled: list[tuple[Side, int]] = []
        for side, number in self.rows:
            own = [offer for offer in current_steps if offer.side is side][number - 1 : number]
            cells = write_cells(STEP, own[0]._asdict()) if own else {}
            for column, label in FIGURES.items():
                attrs = {"inputmode": "decimal", "autocomplete": "off"}
                attrs["aria-label"] = f"{side.capitalize()} step {number}, {label}"
                self.fields[f"{side}-{number}-{column}"] = forms.CharField(
                    required=False,
                    max_length=NAME_LENGTH,
                    initial=cells.get(column),
                    widget=forms.TextInput(attrs),
                )

    def sides(self) -> Iterator[tuple[Side, list[list[forms.BoundField]]]]:
        for side in Side:
            numbers = [number for each, number in self.rows if each is side]
            yield side, [[self[f"{side}-{n}-{column}"] for column in FIGURES] for n in numbers]

    def offers(self) -> list[Offer]:
        """Return the steps of a valid form. Raises `Refusal` if a row cannot be read."""
        typed = {
            (side, n): {column: self.cleaned_data[f"{side}-{n}-{column}"] for column in FIGURES}
            for side, n in self.rows
        }
        self.filled = [row for row, cells in typed.items() if any(cells.values())]
        case = read_cells(STEP, [{"side": str(row[0]), **typed[row]} for row in self.filled])
        if case.faults:
            raise Refusal(case.faults)
        return [Offer(**row.values) for row in case.rows(STEP)]

    def place(self, faults: Iterable[Fault]) -> None:
        """Put each fault beside its field. A fault's line counts only the filled rows."""
        for fault in faults:
            field = None
            if fault.line and fault.column in FIGURES:
                side, number = self.filled[fault.line - 1]
                field = f"{side}-{number}-{fault.column}"
            self.add_error(field, sentence(fault))
