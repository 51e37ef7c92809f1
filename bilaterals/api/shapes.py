"""A trade as the API shows it."""

from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from bilaterals import queries
from bilaterals.models import Event, Status, Trade
from bilaterals.tables.terms import Kind
from registry.api.fields import Answer, Keyword, Megawatts, Money, Price, Time
from registry.api.tables import cells_record, row_answer

_SHAPES = [row_answer(f"{kind.title()}Terms", kind.table) for kind in Kind]


class TermsOfAnyKind(serializers.DictField):
    """Only for the schema."""


class _TermsSchema(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = TermsOfAnyKind

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return {"oneOf": [auto_schema.resolve_serializer(each, direction).ref for each in _SHAPES]}


class BreachSerializer(Answer):
    """A rule that decides a trade. The other side's figures are left out."""

    rule = serializers.CharField()
    text = serializers.CharField()
    missed_by_mw = Megawatts(source="missed", allow_null=True)


class TradeSerializer(Answer):
    """A bilateral and its status. Its two parties are named as participants."""

    id = serializers.IntegerField()
    kind = Keyword(Kind)
    status = serializers.SerializerMethodField()
    version = serializers.IntegerField(help_text="It rises whenever the terms change.")
    terms = serializers.SerializerMethodField()
    transferring = serializers.CharField()
    acquiring = serializers.CharField()
    awaiting = serializers.SerializerMethodField(help_text="Who must confirm it, while pending.")
    window = serializers.IntegerField(source="window_id", allow_null=True)
    submitted_at = Time()
    deadline = Time(help_text="It expires unless it is confirmed before this.")
    confirmed_at = Time(allow_null=True)
    reasons = serializers.SerializerMethodField()

    @extend_schema_field(Keyword(Status))
    def get_status(self, trade: Trade) -> str:
        return str(getattr(trade, "current_status", None) or trade.status_at(timezone.now()))

    @extend_schema_field(TermsOfAnyKind)
    def get_terms(self, trade: Trade) -> dict[str, Any]:
        return cells_record(Kind(trade.kind).table, trade.terms)

    def get_awaiting(self, trade: Trade) -> str | None:
        if self.get_status(trade) != Status.PENDING:
            return None
        sheds = trade.awaiting_id == trade.transferring_id
        return str(trade.transferring if sheds else trade.acquiring)

    @extend_schema_field(BreachSerializer(many=True))
    def get_reasons(self, trade: Trade) -> Any:
        reasons = queries.reasons_for(self.context["user"], trade)
        return [BreachSerializer(each).data for each in reasons]


class TradeEventSerializer(Answer):
    """Something that happened to a trade, with its status, version and terms just afterwards."""

    trade = serializers.IntegerField(source="trade_id")
    kind = Keyword(Kind, source="trade.kind")
    action = serializers.CharField(help_text="`submitted`, `amended`, or the new status.")
    status = Keyword(Status)
    version = serializers.IntegerField()
    terms = serializers.SerializerMethodField()
    at = Time(source="entry.at")

    @extend_schema_field(TermsOfAnyKind)
    def get_terms(self, event: Event) -> dict[str, Any]:
        return cells_record(Kind(event.trade.kind).table, event.terms)


class TradeStepSerializer(TradeEventSerializer):
    """A step in a trade's history."""

    by = serializers.SerializerMethodField(help_text="Null unless it is a colleague, or for staff.")

    def get_by(self, event: Event) -> str | None:
        known = self.context["user"].is_iso or event.entry.actor in self.context["colleagues"]
        return (known and event.entry.actor) or None


class MonthlyPaymentSerializer(Answer):
    """What an Annual Reconfiguration Transaction settles each month."""

    zone = serializers.CharField(help_text="Whose price applies.")
    auction_price = Price()
    amount = Money(help_text="From the acquiring side to the transferring side.")


class TradeDetailSerializer(TradeSerializer):
    """A bilateral, with its history."""

    history = serializers.SerializerMethodField()
    first_bill_deadline = serializers.SerializerMethodField(
        help_text="A trade with no window that is confirmed after this waits for a resettlement."
    )
    monthly_payment = serializers.SerializerMethodField(
        help_text="Of an approved reconfiguration transaction, once its auction is final."
    )
    local_need = serializers.CharField(allow_null=True, help_text="For staff only.")
    staff_only = ("local_need",)

    @extend_schema_field(MonthlyPaymentSerializer(allow_null=True))
    def get_monthly_payment(self, trade: Trade) -> Any:
        payment = queries.settlement_of(trade)
        return MonthlyPaymentSerializer(payment).data if payment else None

    @extend_schema_field(TradeStepSerializer(many=True))
    def get_history(self, trade: Trade) -> Any:
        user = self.context["user"]
        colleagues = user.participant.users.all() if user.participant else []
        context = {"user": user, "colleagues": {each.username for each in colleagues}}
        return TradeStepSerializer(queries.history_of(trade), many=True, context=context).data

    @extend_schema_field({"type": ["string", "null"], "format": "date-time"})
    def get_first_bill_deadline(self, trade: Trade) -> str | None:
        deadline = queries.first_bill_deadline(trade)
        return Time().to_representation(deadline) if deadline else None
