"""Importing a case through the API. It is here because a case spans the apps."""

from typing import Any

from rest_framework import serializers

from fca.api.serializers.auctions import AuctionSerializer
from fca.cases.forward import import_case
from fca.tables import TABLES
from registry.api.endpoints import Call, Endpoint, writes
from registry.api.errors import fault_record
from registry.api.fields import Answer
from registry.api.parsers import Upload
from registry.api.schema import FaultSerializer
from registry.api.uploads import CaseFiles
from registry.models import Role

TAG = "Cases"


class CaseSerializer(CaseFiles):
    """A case's tables, each in a file named for it, or one workbook."""

    tables = TABLES


class SummaryLineSerializer(Answer):
    """For people. Its wording may change."""

    label = serializers.CharField()  # type: ignore[assignment]
    text = serializers.CharField()


class CasePreviewSerializer(Answer):
    """What a case holds."""

    period = serializers.IntegerField()
    summary = SummaryLineSerializer(many=True)
    warnings = FaultSerializer(many=True)


class ImportedCaseSerializer(CasePreviewSerializer):
    """What a case held, and its period's auction."""

    auction = AuctionSerializer()


class Cases(Endpoint):
    parser_classes = [Upload]

    @writes(
        "import_case",
        ImportedCaseSerializer,
        body=CaseSerializer,
        roles=[Role.AUCTIONEER],
        status=201,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Import a case, all or nothing.

        It replaces the period's zones and resources and sets up its auction, if not yet started.
        """
        return _import(call, preview=False)


class CasePreview(Endpoint):
    parser_classes = [Upload]

    @writes("preview_case", CasePreviewSerializer, body=CaseSerializer, roles=[Role.AUCTIONEER])
    def post(self, call: Call) -> dict[str, Any]:
        """Check a case as an import would, and store none of it."""
        return _import(call, preview=True)


def _import(call: Call, *, preview: bool) -> dict[str, Any]:
    auction, summary, warnings = import_case(
        actor=call.user, case=call.data["case"], preview=preview
    )
    return {
        "auction": auction,
        "period": auction.period_id,
        "summary": [{"label": label, "text": text} for label, text in summary],
        "warnings": [fault_record(each) for each in warnings],
    }
