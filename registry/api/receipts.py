"""What every receipt has in the API."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.api.fields import Answer, Time
from registry.models import User
from registry.receipts import Replaced


class ReplacedSerializer(Answer):
    """What later submissions have replaced."""

    whole = serializers.BooleanField(source="is_whole", help_text="Whether none of it counts.")
    names = serializers.ListField(
        child=serializers.CharField(), help_text="The resources, assets, bids or tables."
    )
    by = serializers.ListField(
        child=serializers.IntegerField(),
        help_text="The receipts that count instead, of those you may see. Empty for readings.",
    )


class ReceiptAnswer(Answer):
    id = serializers.IntegerField()
    participant = serializers.CharField()
    received_at = Time()
    replaced = serializers.SerializerMethodField(help_text="Null while all of it counts.")

    def replacements(self, user: User, receipts: Sequence[Any]) -> dict[int, Replaced]:
        """Return, by id, those of the receipts that have been replaced."""
        raise NotImplementedError

    @cached_property
    def _replaced_in_page(self) -> dict[int, Replaced]:
        return self.replacements(self.context["user"], self.parent.instance or ())

    @extend_schema_field(ReplacedSerializer(allow_null=True))
    def get_replaced(self, receipt: Any) -> Any:
        if isinstance(self.parent, serializers.ListSerializer):
            found = self._replaced_in_page
        else:
            found = self.replacements(self.context["user"], [receipt])
        return ReplacedSerializer(found[receipt.pk]).data if receipt.pk in found else None


class BidReceiptAnswer(ReceiptAnswer):
    submitted_by = serializers.CharField()
    hash = serializers.CharField(source="digest", help_text="SHA-256, as in the audit log.")
    nonce = serializers.CharField(help_text="Keeps the bids from being guessed by their hash.")
