"""Filings, with their history, documents and deposits."""

from hashlib import sha256
from typing import Any

from rest_framework import serializers

from market.tables.columns import MONEY
from qualification.api.serializers.content import Record
from qualification.models import Decision, Filing, Purpose, Status
from qualification.tables.filings.kinds import Kind
from registry.api.errors import invalid
from registry.api.fields import Answer, Body, BoundedText, Keyword, Money, Time
from registry.guards import LONGEST_TEXT

_CONTENT = "The rows of each section, as its kind's request has them."


class FilingSerializer(Answer):
    """The status of one kind of filing for one resource."""

    id = serializers.IntegerField()
    period = serializers.IntegerField(source="qualification_id")
    participant = serializers.CharField()
    kind = Keyword(Kind)
    resource = serializers.CharField()
    status = Keyword(Status)
    revision = serializers.IntegerField(source="revision.number", allow_null=True)
    submitted_at = Time(source="revision.entry.at", allow_null=True)
    awaits_monitor = serializers.BooleanField()
    has_draft = serializers.SerializerMethodField(help_text="Null for staff.")

    def get_has_draft(self, filing: Filing) -> bool | None:
        return None if self.context["user"].is_iso else filing.draft is not None


class FilingBatchSerializer(Answer):
    """The filings, in the order of the request."""

    filings = FilingSerializer(many=True)


class FilingRevisionSerializer(Answer):
    """One submission."""

    number = serializers.IntegerField()
    submitted_at = Time()
    submitted_by = serializers.CharField()
    content = Record(help_text=_CONTENT)
    documents = serializers.ListField(
        child=serializers.CharField(), help_text="The hash of each attachment."
    )


class FilingDeterminationSerializer(Answer):
    """A decision, a review by the monitor, or a withdrawal."""

    revision = serializers.IntegerField()
    decision = Keyword(Decision)
    reason = serializers.CharField()
    terms = Record(help_text="The figures that it sets.")
    made_at = Time()


class FilingAttachmentSerializer(Answer):
    """A document. Staff see it once a submission has included it."""

    id = serializers.IntegerField()
    filing = serializers.IntegerField(source="filing_id")
    name = serializers.CharField()
    purpose = Keyword(Purpose)
    media_type = serializers.CharField()
    size = serializers.IntegerField(help_text="In bytes.")
    hash = serializers.CharField(source="digest", help_text="SHA-256.")
    revision = serializers.IntegerField(
        source="revision.number", allow_null=True, help_text="The first to include it."
    )


class FilingDepositSerializer(Answer):
    """Financial assurance that the ISO has received. A return is negative."""

    id = serializers.IntegerField()
    amount = Money()
    reference = serializers.CharField()
    recorded_at = Time(source="entry.at")


class FilingDetailSerializer(FilingSerializer):
    """A filing, with its history, oldest first."""

    content = Record(source="detail.content", allow_null=True, help_text=_CONTENT)
    draft = Record(
        source="detail.draft",
        allow_null=True,
        help_text="Null for staff. One typed on a page may hold any text in any field.",
    )
    workings = Record(
        source="detail.workings",
        allow_null=True,
        help_text="Its entry in `offers` or `bids` of `fcm qualify --json`, were it pivotal.",
    )
    trims = serializers.ListField(
        source="detail.trims",
        child=serializers.CharField(),
        help_text="Why less of it enters the auction than was accepted.",
    )
    revisions = FilingRevisionSerializer(source="detail.revisions", many=True)
    determinations = FilingDeterminationSerializer(source="detail.determinations", many=True)
    attachments = FilingAttachmentSerializer(source="detail.attachments", many=True)
    deposits = FilingDepositSerializer(source="detail.deposits", many=True)


class DiscardedDraftSerializer(Answer):
    """The filing after its draft is discarded. `filing` is null if it was never submitted."""

    filing = FilingDetailSerializer(allow_null=True)


class WithdrawFilingSerializer(Body):
    """Why it is withdrawn."""

    reason = BoundedText(LONGEST_TEXT, required=False)


class AttachDocumentSerializer(Body):
    """One document."""

    file = serializers.FileField(allow_empty_file=True)
    purpose = Keyword(Purpose)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        file = attrs["file"]
        return {"name": file.name, "purpose": Purpose(attrs["purpose"]), "content": file.read()}

    def fingerprint(self) -> object:
        given = self.validated_data
        return {**given, "content": sha256(given["content"]).hexdigest()}


class RecordDepositSerializer(Body):
    """Money received, or returned if it is negative."""

    amount = Money()
    reference = BoundedText()

    def validate_amount(self, amount: int) -> int:
        if MONEY.maximum and abs(amount) > MONEY.maximum:
            raise invalid(f"This may be at most {MONEY.write(MONEY.maximum)}.")
        return amount
