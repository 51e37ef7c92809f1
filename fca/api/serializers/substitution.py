"""Entries in the substitution auction, and their receipts."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fca.loaders.live import LiveAuction
from fca.loaders.substitution import Entry, entries_from
from fca.models import SubstitutionReceipt
from fca.queries.substitution import replaced_receipts
from market.auction_inputs.substitution import OfferStep
from market.resources import Status
from market.tables import BadCell, Name
from market.tables.style import Style
from registry.api.fields import Answer, Body, BoundedText, Items, Keyword, Megawatts, SignedPrice
from registry.api.receipts import BidReceiptAnswer
from registry.guards import LONGEST_TEXT
from registry.models import User
from registry.receipts import Replaced


class OfferStepSerializer(Body):
    """A further `mw` that a sponsored resource would take on at `price` or above."""

    price = SignedPrice()
    mw = Megawatts()


class SubstitutionEntrySerializer(Body):
    """An existing resource's `bid`, or a new one's `policy` and `steps`. Give none to withdraw."""

    resource = BoundedText()
    bid = SignedPrice(required=False, help_text="The most that it would pay to retire.")
    policy = BoundedText(required=False, help_text="The state policy that sponsors it.")
    steps = Items(OfferStepSerializer(), required=False)

    def validate_policy(self, text: str) -> str:
        try:
            return Name().read(text, Style()).strip()
        except BadCell as bad:
            raise serializers.ValidationError(bad.message) from None


class SubstitutionEntriesSerializer(Body):
    """Entries for some of your resources. All are accepted, or none."""

    entries = Items(SubstitutionEntrySerializer())

    def validate_entries(self, given: list[dict[str, Any]]) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        repeats: dict[Any, Any] = {}
        for place, each in enumerate(given):
            if each["resource"] in entries:
                repeats[place] = {"resource": ["This resource is given twice."]}
            steps = [OfferStep(**step) for step in each.get("steps", ())]
            entries[each["resource"]] = Entry(each.get("bid"), each.get("policy", ""), steps)
        if repeats:
            raise serializers.ValidationError(repeats)
        return entries


class SubstitutionRejectionSerializer(Body):
    """The resource whose entry is taken out, and what its owner is told."""

    resource = BoundedText()
    reason = serializers.CharField(max_length=LONGEST_TEXT)


class EnteredSerializer(Answer):
    """One resource's entry. With no bid and no policy, it takes no part."""

    resource = serializers.CharField(source="name")
    bid = SignedPrice(source="entry.bid", allow_null=True)
    policy = serializers.CharField(source="entry.policy")
    steps = OfferStepSerializer(source="entry.steps", many=True)
    rejection = serializers.CharField(source="entry.rejection", help_text="The ISO's reason.")


class EntrantSerializer(EnteredSerializer):
    """One resource, with the entry that counts."""

    resource = serializers.CharField(source="resource.name")
    participant = serializers.CharField(source="resource.participant")
    zone = serializers.CharField(source="resource.zone")
    status = Keyword(Status, source="resource.status")
    qualified_mw = Megawatts(source="resource.qualified")
    takes_part = serializers.BooleanField()
    sealed = serializers.BooleanField(source="is_sealed", help_text="`bid` and `steps` are hidden.")
    bars = serializers.ListField(child=serializers.CharField(), help_text="Why it may not enter.")


class SubstitutionReceiptSerializer(BidReceiptAnswer):
    """Accepted entries, or the ISO's rejection of one. Only `replaced` ever changes."""

    auction = serializers.IntegerField(source="auction_id")
    entries = serializers.SerializerMethodField(help_text="In order of name.")

    def replacements(
        self, user: User, receipts: Sequence[SubstitutionReceipt]
    ) -> dict[int, Replaced]:
        return replaced_receipts(user, LiveAuction(receipts[0].auction))

    @extend_schema_field(EnteredSerializer(many=True))
    def get_entries(self, receipt: SubstitutionReceipt) -> Any:
        rows = [{"name": n, "entry": entry} for n, entry in entries_from(receipt.entries).items()]
        return EnteredSerializer(rows, many=True).data
