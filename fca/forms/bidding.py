"""A bidder's forms. They only parse: the operations decide what is allowed."""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from fca.loaders.drafts import PairFault
from fca.rules.bidding import Pair
from market.faults import Fault
from market.tables import MW, PRICE, BadCell, Fixed
from market.tables.style import Style
from registry.pages.forms import sentence

# Small enough to come back, encoded, in the form that confirms a doubtful reading.
LARGEST_UPLOAD = 1_000_000
MOST_ROUNDS = 1_000_000


class SubmissionForm(forms.Form):
    """A submission's round number, which keeps a late form from bidding in the next round."""

    round = forms.IntegerField(min_value=1, max_value=MOST_ROUNDS)

    def clean(self) -> None:
        if "round" in self.errors:
            raise ValidationError("The form arrived incomplete. Check it and submit it again.")


class NumberField(forms.CharField):
    """A price or quantity, read exactly and as the pages write it, with a decimal point."""

    def __init__(self, kind: Fixed, label: str) -> None:
        attrs = {"inputmode": "decimal", "autocomplete": "off", "aria-label": label}
        super().__init__(required=False, widget=forms.TextInput(attrs))
        self.kind = kind

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        try:
            return self.kind.read(text, Style(decimal_marks={"."})) if text else None
        except BadCell as bad:
            raise ValidationError(sentence(Fault(bad.message, rule=bad.rule))) from None


class PairRow(NamedTuple):
    number: int
    cells: tuple[forms.BoundField, forms.BoundField]


class CurveForm(SubmissionForm):
    """Rows of price and quantity, any of which may be left blank."""

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        *,
        rows: int,
        pairs: Sequence[Pair] = (),
        unfinished: bool = False,
    ) -> None:
        """Make the rows, starting from `pairs`. If `unfinished`, half a pair is no fault."""
        super().__init__(data)
        self.pairs: list[Pair] = []
        self._numbers = range(1, max(rows, len(pairs)) + 1)
        self._filled: list[int] = []
        self._unfinished = unfinished
        for n in self._numbers:
            for column, kind, label in (("price", PRICE, "price"), ("mw", MW, "MW")):
                field = self.fields[f"{column}{n}"] = NumberField(kind, f"Pair {n} {label}")
                field.widget.attrs["aria-describedby"] = f"{column}{n}-errors"
        for n, (price, mw) in enumerate(pairs, 1):
            self.initial.update({f"price{n}": PRICE.write(price), f"mw{n}": MW.write(mw)})

    @property
    def rows(self) -> list[PairRow]:
        return [PairRow(n, (self[f"price{n}"], self[f"mw{n}"])) for n in self._numbers]

    def clean(self) -> None:
        for n in self._numbers:
            names = (f"price{n}", f"mw{n}")
            if self.errors.keys() & names:
                continue
            blank = [name for name in names if self.cleaned_data[name] is None]
            if not blank:
                self.pairs.append(Pair(*(self.cleaned_data[name] for name in names)))
                self._filled.append(n)
            elif len(blank) == 1 and not self._unfinished:
                self.add_error(blank[0], "A pair needs both a price and a quantity.")
        super().clean()

    def add_faults(self, faults: Iterable[Fault]) -> None:
        """Put each fault beside the box that it is about, if there is one."""
        for fault in faults:
            name = None
            if isinstance(fault, PairFault) and fault.pair is not None:
                name = f"{fault.column}{self._filled[fault.pair]}"
            name = name if name in self.fields else None
            if (text := sentence(fault)) not in self.errors.get(name or "__all__", ()):
                self.add_error(name, text)


class UploadForm(SubmissionForm):
    """A file, or the same file sent back by someone who has read its warnings."""

    file = forms.FileField(required=False)
    confirmed = forms.CharField(required=False, max_length=2 * LARGEST_UPLOAD)

    content = b""

    def clean(self) -> None:
        super().clean()
        if file := self.cleaned_data.get("file"):
            self.content = file.read(LARGEST_UPLOAD + 1)
            self.cleaned_data["confirmed"] = ""
        elif "file" not in self.errors:
            try:
                self.content = b64decode(self.cleaned_data.get("confirmed", ""), validate=True)
            except ValueError:
                self.content = b""
            if not self.content:
                self.add_error("file", "Choose a file.")
        if len(self.content) > LARGEST_UPLOAD:
            self.add_error("file", f"A file may have at most {LARGEST_UPLOAD // 10**6} MB.")

    @property
    def encoded(self) -> str:
        return b64encode(self.content).decode()
