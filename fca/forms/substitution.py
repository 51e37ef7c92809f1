"""The forms of the substitution auction."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from fca.loaders.substitution import Entry
from market.auction_inputs.substitution import OfferStep
from market.faults import Fault
from market.tables import MW, Kind, Name
from market.tables.columns import SIGNED_PRICE
from registry.guards import LONGEST_TEXT
from registry.pages.fields import read_cell
from registry.pages.forms import sentence


class _CellField(forms.CharField):
    """Cleans to what a case's cell of some kind holds, or to None."""

    def __init__(self, kind: Kind, value: Any, name: str = "", **options: Any) -> None:
        attrs = {"autocomplete": "off"} | ({"aria-label": name} if name else {})
        initial = None if value is None else kind.write(value)
        super().__init__(required=False, initial=initial, widget=forms.TextInput(attrs), **options)
        self.kind = kind

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return read_cell(self.kind, text) if text else None


class EntryForm(forms.Form):
    """An existing resource's bid or, given rows for steps, a new one's policy and offer."""

    def __init__(self, data: Mapping[str, Any] | None, current: Entry, rows: int) -> None:
        super().__init__(data)
        self.numbers, self.filled = range(1, rows + 1), list[int]()
        if not rows:
            self.fields["bid"] = _CellField(
                SIGNED_PRICE,
                current.bid,
                label="Bid ($/kW-month)",
                help_text="The most that you would pay. If negative, the least you must be paid.",
            )
            return
        self.fields["policy"] = _CellField(
            Name(),
            current.policy,
            label="Sponsoring policy",
            help_text="By naming its statute, regulation or order, you certify that this is a "
            "Sponsored Policy Resource.",
        )
        steps = dict(enumerate(current.steps, start=1))
        for n in self.numbers:
            price, mw = steps.get(n, (None, None))
            self.fields[f"price-{n}"] = _CellField(SIGNED_PRICE, price, f"Step {n}, price")
            self.fields[f"mw-{n}"] = _CellField(MW, mw, f"Step {n}, MW")

    def steps(self) -> list[list[forms.BoundField]]:
        return [[self[f"price-{n}"], self[f"mw-{n}"]] for n in self.numbers]

    def clean(self) -> None:
        for n in self.numbers:
            pair = (f"price-{n}", f"mw-{n}")
            blank = [name for name in pair if self.cleaned_data.get(name, 0) is None]
            if len(blank) == 1:
                self.add_error(blank[0], "A step needs both its price and its MW.")
            elif not blank:
                self.filled.append(n)

    def entry(self) -> Entry:
        """Return what a valid form holds."""
        cells = self.cleaned_data
        steps = [OfferStep(cells[f"price-{n}"], cells[f"mw-{n}"]) for n in self.filled]
        return Entry(cells.get("bid"), cells.get("policy") or "", steps)

    def place(self, faults: Iterable[Fault]) -> None:
        """Put each fault beside its field. A fault's line counts only the filled rows."""
        for fault in faults:
            name = f"{fault.column}-{self.filled[fault.line - 1]}" if fault.line else fault.column
            self.add_error(name if name in self.fields else None, sentence(fault))


class RejectionForm(forms.Form):
    reason = forms.CharField(max_length=LONGEST_TEXT, help_text="Its owner is told this at once.")
