"""What staff type. Fields are named as the operations' arguments, so a fault finds its field."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from fca.forms.bidding import MOST_ROUNDS
from fca.forms.curves import CurveField, FallingPricesField
from fca.loaders.setup import bidders_in
from fca.models import Auction
from fca.operations.outcomes import LONGEST_CORRECTION
from fca.operations.preparing import LONGEST_MINUTES
from market.calendar import FIRST_PERIOD
from market.rulebook import AUCTIONS
from market.tables import PRICE
from market.tables.limits import LAST_YEAR, NAME_LENGTH
from registry.guards import LONGEST_TEXT
from registry.models import Participant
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
        label="Net CONE", help_text="The clock starts at 1.6 times this, or at CONE if higher."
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


def terms_in_words(auction: Auction) -> dict[str, str]:
    """Return the terms that the console edits, by their labels."""
    return {
        str(field.label): str(field.prepare_value(getattr(auction, name)) or "")
        for name, field in TermsForm.base_fields.items()
        if name != "players"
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
