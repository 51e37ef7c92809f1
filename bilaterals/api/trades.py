"""Reading trades, and answering them."""

from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.utils import timezone

from bilaterals import queries
from bilaterals.api.shapes import TradeDetailSerializer, TradeSerializer
from bilaterals.api.terms import placed, read_terms
from bilaterals.models import Status, Trade
from bilaterals.operations import trading
from bilaterals.tables.terms import Kind
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Body, BoundedInteger
from registry.api.pagination import by_flag, by_keyword, by_name, by_name_in, by_number
from registry.api.tables import any_of, row_body
from registry.models.people import BIDDING_ROLES

TAG = "Bilaterals"
_ANY_TERMS = any_of("All the terms, as for submitting that kind.", [kind.table for kind in Kind])


class TradeVersionSerializer(Body):
    """The version that you have read. If the terms have changed since, nothing is done."""

    version = BoundedInteger()


class AmendTradeSerializer(TradeVersionSerializer):
    """The version that you have read, and the terms that change."""

    terms = row_body("AmendedTerms", _ANY_TERMS, partial=True)()


class Trades(Endpoint):
    @lists(
        "list_trades",
        TradeSerializer,
        kind=by_keyword("kind", Kind),
        status=by_keyword("current_status", Status),
        window=by_number("window"),
        resource=by_name_in("source__code", "sink__code"),
        awaiting_me=by_flag("awaiting_me"),
        reference=by_name("reference"),
    )
    def get(self, call: Call) -> QuerySet[Trade]:
        """The trades to which you are a party, oldest first.

        Staff see all. `awaiting_me` picks those that you could confirm.
        """
        now = timezone.now()
        mine = Exists(queries.awaiting(call.user, now).filter(pk=OuterRef("pk")))
        trades = queries.trades_for(call.user, now)
        return trades.alias(awaiting_me=mine, reference=Cast(KT("terms__reference"), TextField()))


class TradeDetail(Endpoint):
    @shows("get_trade", TradeDetailSerializer)
    def get(self, call: Call, trade_id: int) -> Trade:
        """A trade, with its history and reasons."""
        return queries.trade_for(call.user, trade_id)


class Amend(Endpoint):
    @writes("amend_trade", TradeSerializer, body=AmendTradeSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, trade_id: int) -> Trade:
        """Change the terms of a pending trade.

        Either party may, and a term that is left out stays. The other must then confirm the new
        version. If the terms break a limit only on the other side, the trade is unchanged, and
        the answer is a new trade with the status `rejected`.
        """
        trade, version = queries.trade_for(call.user, trade_id), call.data["version"]
        with placed("terms"):
            [terms] = read_terms(Kind(trade.kind).table, [trade.terms | call.data["terms"]])
            return trading.amend(actor=call.user, trade_id=trade_id, version=version, terms=terms)


class Confirm(Endpoint):
    @writes("confirm_trade", TradeSerializer, body=TradeVersionSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, trade_id: int) -> Trade:
        """Confirm the other party's terms.

        The limits are checked again. A supply trade then waits for its window's review, and any
        other is approved at once.
        """
        with placed("terms"):
            return trading.confirm(actor=call.user, trade_id=trade_id, **call.data)


class Decline(Endpoint):
    @writes("decline_trade", TradeSerializer, body=TradeVersionSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, trade_id: int) -> Trade:
        """Decline the other party's terms."""
        with placed():
            return trading.decline(actor=call.user, trade_id=trade_id, **call.data)


class Withdraw(Endpoint):
    @writes("withdraw_trade", TradeSerializer, body=TradeVersionSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, trade_id: int) -> Trade:
        """Withdraw a trade.

        The proposer may until it is confirmed, and then either party until its window closes.
        """
        with placed():
            return trading.withdraw(actor=call.user, trade_id=trade_id, **call.data)
