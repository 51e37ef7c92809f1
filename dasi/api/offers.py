"""Offers, bids and staff's tables, through the API."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rest_framework import serializers

from dasi import queries
from dasi.models import Receipt
from dasi.operations import standing, submitting
from dasi.operations.reading import SENT, read_files, read_typed
from dasi.tables.parts import OFFERED, RESERVED
from market.tables import Table
from registry.api.endpoints import Call, Decorator, Endpoint, lists, writes
from registry.api.errors import fault_record, invalid
from registry.api.fields import Answer, Body, BoundedText, Items
from registry.api.parsers import Upload
from registry.api.receipts import ReceiptAnswer
from registry.api.schema import FaultSerializer
from registry.api.tables import row_body
from registry.api.uploads import CaseFiles
from registry.models import Role, User
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.receipts import Replaced

TAG = "Day-ahead"


def _rows(name: str) -> Items:
    # A product names its column, and YAML cannot write an enumeration.
    columns = [replace(each, name=str(each.name)) for each in SENT[name].columns]
    columns = [each for each in columns if each.name not in RESERVED.get(name, ())]
    title = f"DayAhead{name.title().replace('_', '')}RowSerializer"
    return Items(row_body(title, Table(name, SENT[name].doc, columns))(), required=False)


class DayAheadSubmissionSerializer(Body):
    """In each table, the rows replace those of the assets or bids that they name."""

    unit_offers, energy_offers, ancillary_offers, energy_bids = map(_rows, OFFERED)


class DayAheadFilesSerializer(CaseFiles):
    """Tables, each named for its table, or one workbook."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {**attrs, "case": read_files(attrs["files"])}


class DayAheadWithdrawalSerializer(Body):
    """All of an asset's offers, or one bid."""

    asset = BoundedText(required=False)
    bid = BoundedText(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 1:
            raise invalid("Give either an asset or a bid.")
        return attrs


class DayAheadReceiptSerializer(ReceiptAnswer):
    """An accepted submission. It has no participant if staff loaded it."""

    participant = serializers.CharField(allow_null=True)
    tables = serializers.DictField(child=serializers.IntegerField(), help_text="Rows in each.")
    digest = serializers.CharField()

    def replacements(self, user: User, receipts: Sequence[Receipt]) -> dict[int, Replaced]:
        return queries.replaced_receipts(user, receipts[0].day, receipts)


class DayAheadTakenSerializer(Answer):
    """A new receipt."""

    receipt = DayAheadReceiptSerializer()
    warnings = FaultSerializer(many=True)


class DayAheadCarriedSerializer(Answer):
    """What could not be carried. Each participant has a receipt for the rest."""

    warnings = FaultSerializer(many=True)


class DayAheadPartSerializer(Answer):
    """An asset's or a bid's current rows of one table."""

    table = serializers.CharField()
    name = serializers.CharField()
    receipt = serializers.IntegerField(source="receipt_id")
    rows = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        help_text="The text of each cell that is not at its default.",
    )


def _takes(name: str, body: type[Body], roles: Sequence[Role] = BIDDING_ROLES) -> Decorator:
    return writes(name, DayAheadTakenSerializer, body=body, roles=roles, status=201)


def _answer(taken: submitting.Accepted) -> Mapping[str, Any]:
    return {"receipt": taken.receipt, "warnings": list(map(fault_record, taken.warnings))}


class Offers(Endpoint):
    @lists("list_day_ahead_offers", DayAheadPartSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """Your offers and bids for a day."""
        return queries.own_parts(call.user, queries.day_named(day))

    @_takes("submit_day_ahead", DayAheadSubmissionSerializer)
    def post(self, call: Call, day: str) -> Any:
        """Submit offers and bids, all or nothing. A fault's line is its row, counted from 1."""
        found, upload = queries.day_named(day), read_typed(call.data)
        return _answer(submitting.submit(actor=call.user, day=found, upload=upload))


class Uploads(Endpoint):
    parser_classes = [Upload]

    @_takes("upload_day_ahead", DayAheadFilesSerializer)
    def post(self, call: Call, day: str) -> Any:
        """Submit offers and bids as files."""
        found = queries.day_named(day)
        return _answer(submitting.submit(actor=call.user, day=found, upload=call.data["case"]))


class Tables(Endpoint):
    parser_classes = [Upload]

    @_takes("load_day_ahead_tables", DayAheadFilesSerializer, [Role.AUCTIONEER])
    def post(self, call: Call, day: str) -> Any:
        """Load any of a day's tables, or the ISO's own files of strikes and requirements."""
        found = queries.day_named(day)
        return _answer(submitting.load_tables(actor=call.user, day=found, upload=call.data["case"]))


class Standing(Endpoint):
    @writes("carry_day_ahead_offers", DayAheadCarriedSerializer, roles=[Role.AUCTIONEER])
    def post(self, call: Call, day: str) -> Any:
        """Give a day the offers and bids that stand from the last one."""
        warnings = standing.carry_offers(actor=call.user, day=queries.day_named(day))
        return {"warnings": list(map(fault_record, warnings))}


class Withdrawals(Endpoint):
    @_takes("withdraw_day_ahead", DayAheadWithdrawalSerializer)
    def post(self, call: Call, day: str) -> Any:
        """Withdraw an asset's offers, or a bid."""
        found, [(what, name)] = queries.day_named(day), call.data.items()
        is_bid = what == "bid"
        return _answer(submitting.withdraw(actor=call.user, day=found, name=name, is_bid=is_bid))


class Receipts(Endpoint):
    @lists("list_day_ahead_receipts", DayAheadReceiptSerializer)
    def get(self, call: Call, day: str) -> Any:
        """Your receipts for a day, the latest first. Staff see everyone's."""
        return queries.receipts_for(call.user, queries.day_named(day))
