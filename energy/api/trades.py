"""Internal bilaterals: submitting, answering, ending and reading them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from energy.api.fields import MegawattHours, typed_cells
from energy.models import InternalBilateral, Status
from energy.operations import trading
from energy.queries.trades import awaiting, trades_for
from energy.rules.inputs import TradeKind
from energy.tables.trades import BLOCK, MOST_HOURS, SCHEDULE, TERMS, block_schedule, listed_schedule
from market.faults import Refusal
from market.grid.terms import EnergyMarket
from market.tables.cells import read_cells
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedInteger, Items, Keyword, Time
from registry.api.pagination import by_flag, by_keyword, by_name, by_name_in
from registry.api.tables import row_body
from registry.models.people import BIDDING_ROLES

TAG = "Internal bilaterals"


class NewInternalBilateralSerializer(Body):
    """The terms, and either a block or a schedule."""

    terms = row_body("InternalTerms", TERMS)()
    block = row_body("InternalBlock", BLOCK)(required=False)
    schedule = Items(row_body("InternalHour", SCHEDULE)(), MOST_HOURS, required=False)
    replaces = BoundedInteger(
        required=False, help_text="A trade that stops at this one's first hour."
    )


class InternalEndingSerializer(Body):
    """When a trade stops."""

    start = Time(help_text="The start of the first hour that is no longer traded.")


class InternalBilateralSerializer(Answer):
    """A trade, or a proposal to end one."""

    id = serializers.IntegerField()
    reference = serializers.CharField(help_text="Its name in settlement.")
    label = serializers.CharField()  # type: ignore[assignment]
    status = Keyword(Status, source="current_status")
    kind = Keyword(TradeKind)
    market = Keyword(EnergyMarket)
    seller = serializers.CharField()
    buyer = serializers.CharField()
    submitter = serializers.CharField()
    location = serializers.CharField()
    start = Time()
    end = Time()
    total_mwh = MegawattHours(source="total", help_text="As submitted.")
    replaces = serializers.IntegerField(source="replaces_id", allow_null=True)
    is_ending = serializers.BooleanField(help_text="Whether it only ends what it replaces.")
    ended_from = Time(allow_null=True, help_text="No hour from then on is settled.")
    deadline = Time(help_text="When it lapses, unless it is confirmed.")
    submitted_at = Time()
    answered_at = Time(allow_null=True)


class TradedHourSerializer(Answer):
    """An hour of a trade."""

    hour_start = Time()
    mwh = MegawattHours()
    settled = serializers.BooleanField(help_text="Whether it is confirmed, and has not been ended.")


class Trades(Endpoint):
    @lists(
        "list_internal_bilaterals",
        InternalBilateralSerializer,
        status=by_keyword("current_status", Status),
        kind=by_keyword("kind", TradeKind),
        market=by_keyword("market", EnergyMarket),
        party=by_name_in("seller__name", "buyer__name"),
        location=by_name("location__code"),
        awaiting_me=by_flag("awaiting_me"),
    )
    def get(self, call: Call) -> QuerySet[InternalBilateral]:
        """The trades to which you are a party, newest first. Staff see all."""
        now = timezone.now()
        mine = Exists(awaiting(call.user, now).filter(pk=OuterRef("pk")))
        return trades_for(call.user, now).alias(awaiting_me=mine)

    @writes(
        "submit_internal_bilateral",
        InternalBilateralSerializer,
        body=NewInternalBilateralSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call) -> InternalBilateral:
        """Submit a trade, or a replacement, for the other party to confirm."""
        data = call.data
        if ("block" in data) == ("schedule" in data):
            raise Refusal("Give either a block or a schedule.")
        if "block" in data:
            schedule = block_schedule(typed_cells(BLOCK, data["block"]))
        else:
            schedule = listed_schedule(read_cells(SCHEDULE, data["schedule"]))
        given = typed_cells(TERMS, data["terms"])
        with _found():
            return trading.submit(
                actor=call.user, terms=given, schedule=schedule, replaces=data.get("replaces")
            )


class Trade(Endpoint):
    @shows("get_internal_bilateral", InternalBilateralSerializer)
    def get(self, call: Call, internal_id: int) -> InternalBilateral:
        """One trade."""
        return get_object_or_404(trades_for(call.user, timezone.now()), pk=internal_id)


class Hours(Endpoint):
    @lists("list_internal_bilateral_hours", TradedHourSerializer)
    def get(self, call: Call, internal_id: int) -> list[dict[str, Any]]:
        """A trade's schedule."""
        trade = get_object_or_404(trades_for(call.user, timezone.now()), pk=internal_id)
        return [
            {"hour_start": hour, "mwh": mwh, "settled": hour < trade.settled_until}
            for hour, mwh in trade.hours.items()
        ]


class Confirm(Endpoint):
    @writes("confirm_internal_bilateral", InternalBilateralSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, internal_id: int) -> InternalBilateral:
        """Confirm the other party's proposal, which then enters settlement."""
        return _answer(call, internal_id, Status.CONFIRMED)


class Decline(Endpoint):
    @writes("decline_internal_bilateral", InternalBilateralSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, internal_id: int) -> InternalBilateral:
        """Decline the other party's proposal."""
        return _answer(call, internal_id, Status.DECLINED)


class Withdraw(Endpoint):
    @writes("withdraw_internal_bilateral", InternalBilateralSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, internal_id: int) -> InternalBilateral:
        """Withdraw your own proposal while it is pending."""
        return _answer(call, internal_id, Status.WITHDRAWN)


class End(Endpoint):
    @writes(
        "end_internal_bilateral",
        InternalBilateralSerializer,
        body=InternalEndingSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, internal_id: int) -> InternalBilateral:
        """Propose to end a confirmed trade.

        The answer is a new proposal, which the other party confirms by its own id.
        """
        with _found():
            return trading.propose_end(actor=call.user, trade_id=internal_id, **call.data)


def _answer(call: Call, trade_id: int, status: Status) -> InternalBilateral:
    with _found():
        return trading.answer(actor=call.user, trade_id=trade_id, status=status)


@contextmanager
def _found() -> Iterator[None]:
    try:
        yield
    except InternalBilateral.DoesNotExist:
        raise Http404 from None
