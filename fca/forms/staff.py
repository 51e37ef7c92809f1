"""What staff type. Fields are named as the operations' arguments, so a fault finds its field."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from fca.forms.bidding import MOST_ROUNDS
from fca.forms.curves import CurveField, FallingPricesField, ZoneCurveField
from fca.loaders.setup import bidders_in
from fca.models import Auction
from fca.operations.outcomes import LONGEST_CORRECTION
from fca.operations.preparing import LONGEST_MINUTES
from market.areas import AreaKind
from market.calendar import FIRST_PERIOD
from market.capacity_tables import CONSTRAINED
from market.rulebook import AUCTIONS
from market.tables import PRICE
from market.tables.limits import LAST_YEAR, NAME_LENGTH
from registry.audit import digest
from registry.guards import LONGEST_TEXT
from registry.models import Participant, Zone
from registry.pages.fields import EasternField, PriceField
from registry.pages.forms import text_area


class NewAuctionForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)
    period = forms.IntegerField(
        label="Commitment period",
        min_value=FIRST_PERIOD,
        max_value=LAST_YEAR,
        help_text="Its first year: 2018 means June 2018 to May 2019.",
    )
    rules = forms.TypedChoiceField(
        label="Edition of the rules",
        choices=[("", "That of the period"), *((e.name, e.name) for e in AUCTIONS.editions)],
        required=False,
        empty_value=None,
        help_text="Choose one to apply it to a period that it does not cover.",
    )
    is_mock = forms.BooleanField(
        label="This is a mock auction",
        required=False,
        help_text="Simulated bidders play everyone that no person does. It writes no obligation.",
    )


class TermsForm(forms.Form):
    cone = PriceField(label="CONE", help_text="All prices are in $/kW-month.")
    net_cone = PriceField(
        label="Net CONE", help_text="The starting price is 1.6 times this, or CONE if higher."
    )
    dynamic_delist_threshold = PriceField(label="Dynamic De-List Bid Threshold")
    curve = CurveField(
        label="Demand curve",
        help_text="A point on each line: MW, then price, such as 34189, 11.08. "
        "You can paste two columns from a spreadsheet.",
    )
    end_prices = FallingPricesField(
        label="Planned End-of-Round Prices",
        required=False,
        help_text="Optional, one on each line. They are suggested as you announce each round.",
    )
    players = forms.ModelMultipleChoiceField(
        Participant.objects.none(),
        label="Participants played by people",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, auction: Auction, data: Any = None) -> None:
        initial = {name: getattr(auction, name) for name in self.base_fields}
        initial |= {
            "curve": list(map(tuple, auction.curve or ())),
            "players": auction.players.all(),
        }
        super().__init__(data, initial=initial)
        if auction.is_mock:
            _offer_participants(self.fields["players"], auction)
        else:
            del self.fields["players"]
        if auction.is_prompt:
            del self.fields["dynamic_delist_threshold"], self.fields["end_prices"]
        self._zones: dict[str, str] = {}
        if auction.is_zonal:
            for zone in auction.period.zones.filter(kind__in=CONSTRAINED):
                self._add_zone(zone, auction.zone_curves.get(zone.name, ()))
        self.order_fields(["cone", "net_cone", "dynamic_delist_threshold", "curve", *self._zones])

    def _add_zone(self, zone: Zone, points: Iterable[Sequence[int]]) -> None:
        # A zone's name may hold any character, and its id changes with each import.
        name = f"curve_{digest(zone.name)[:8]}"
        sign = "less" if zone.kind == AreaKind.EXPORT_CONSTRAINED else "more"
        blank = "" if zone.limit is None else " Leave it empty to keep the zone's limit."
        self._zones[name], self.initial[name] = zone.name, list(map(tuple, points))
        self.fields[name] = ZoneCurveField(
            label=_curve_label(zone.name),
            required=zone.limit is None,
            help_text=f"MW, then the price added to its parent's: zero or {sign}.{blank}",
        )

    def terms(self) -> dict[str, Any]:
        """Return the arguments of `set_terms`."""
        terms = dict(self.cleaned_data)
        curves = {zone: terms.pop(name) for name, zone in self._zones.items()}
        return terms | {"zone_curves": {zone: points for zone, points in curves.items() if points}}


def _curve_label(zone: str) -> str:
    return f"Demand curve of {zone}"


def terms_in_words(auction: Auction) -> dict[str, str]:
    """Return the terms that the console edits, by their labels."""
    return {
        str(field.label): str(field.prepare_value(getattr(auction, name)) or "")
        for name, field in TermsForm.base_fields.items()
        if name != "players"
    } | {
        _curve_label(zone): CurveField().prepare_value(points)
        for zone, points in sorted(auction.zone_curves.items())
    }


class ScheduleForm(forms.Form):
    round_minutes = forms.IntegerField(
        label="Minutes in a round", min_value=1, max_value=LONGEST_MINUTES
    )
    recess_minutes = forms.IntegerField(
        label="Minutes between rounds", min_value=0, max_value=LONGEST_MINUTES
    )
    automatic = forms.BooleanField(
        label="Run on a schedule",
        required=False,
        help_text="Halfway through each recess, the round is published and the next is announced "
        "at the suggested price. You still announce the first.",
    )

    def __init__(self, auction: Auction, data: Any = None) -> None:
        super().__init__(data, initial={name: getattr(auction, name) for name in self.base_fields})
        if auction.is_prompt:
            self.fields["round_minutes"].label = "Minutes in the round"
            self.fields["recess_minutes"].label = "Minutes for review"
            words = "Halfway through the time for review, the sealed round is published."
            self.fields["automatic"].help_text = f"{words} You still announce it."


class RoundForm(forms.Form):
    end_price = PriceField(label="End-of-Round Price", help_text="In $/kW-month.")
    minutes = forms.IntegerField(
        label="Length in minutes", required=False, min_value=1, max_value=LONGEST_MINUTES
    )
    opens_at = EasternField(
        label="Opens at", required=False, help_text="Eastern time. Leave it empty to open now."
    )
    closes_at = EasternField(
        label="Closes at", required=False, help_text="Eastern time. If given, it sets the length."
    )

    def __init__(
        self, auction: Auction, data: Any = None, initial: dict[str, Any] | None = None
    ) -> None:
        super().__init__(data, initial=initial)
        if auction.is_prompt:
            del self.fields["end_price"]

    def clean_opens_at(self) -> datetime | None:
        opens_at: datetime | None = self.cleaned_data["opens_at"]
        # The operation would open the round at once, which a mistyped day should not do.
        if opens_at and opens_at < timezone.now() - timedelta(minutes=1):
            raise forms.ValidationError("This time has passed. Leave it empty to open now.")
        return opens_at

    def terms(self) -> dict[str, Any]:
        terms = dict(self.cleaned_data)
        if (minutes := terms.pop("minutes")) and not terms["closes_at"]:
            now = timezone.now()
            terms["closes_at"] = max(terms["opens_at"] or now, now) + timedelta(minutes=minutes)
        return terms


class ExtensionForm(forms.Form):
    closes_at = EasternField(label="New close", help_text="Eastern time.")

    def __init__(self, data: Any = None, initial: dict[str, Any] | None = None) -> None:
        # It shares a page with the round's own closing time.
        super().__init__(data, initial=initial, auto_id="id_new_%s")


class AnnouncementForm(forms.Form):
    text = text_area(
        label="Announcement", help_text="Every participant sees it, and it cannot be withdrawn."
    )


class CorrectionForm(forms.Form):
    number = forms.IntegerField(min_value=1, max_value=MOST_ROUNDS, widget=forms.HiddenInput)
    participant = forms.ModelChoiceField(Participant.objects.none(), empty_label="Choose one")
    reason = text_area(label="Reason", help_text="It enters the audit log.")
    minutes = forms.IntegerField(
        label="Minutes allowed", initial=10, min_value=1, max_value=LONGEST_CORRECTION
    )

    def __init__(self, auction: Auction, number: int | None, data: Any = None) -> None:
        super().__init__(data, initial={"number": number})
        _offer_participants(self.fields["participant"], auction)


class DecisionForm(forms.Form):
    """One row of the reviews. The button that was pressed gives `retained`."""

    number = forms.IntegerField(min_value=1, max_value=MOST_ROUNDS)
    resource = forms.CharField(strip=False, max_length=NAME_LENGTH)
    kind = forms.CharField(max_length=NAME_LENGTH)
    price = forms.IntegerField(min_value=PRICE.minimum, max_value=PRICE.maximum)
    retained = forms.TypedChoiceField(
        choices=[("yes", "Retain"), ("no", "Release")], coerce=lambda answer: answer == "yes"
    )
    reason = forms.CharField(
        max_length=LONGEST_TEXT, error_messages={"required": "Give the reason for the decision."}
    )


def _offer_participants(field: forms.Field, auction: Auction) -> None:
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = bidders_in(auction)
