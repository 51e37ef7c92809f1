"""Proposing trades. Each kind has its own paths, so that each has its own schema."""

from typing import Any

from django.urls import URLPattern, path
from django.utils import timezone
from rest_framework import serializers

from bilaterals import queries
from bilaterals.api.shapes import BreachSerializer, TradeSerializer
from bilaterals.api.terms import placed, read_terms
from bilaterals.models import Trade
from bilaterals.operations import trading
from bilaterals.tables.terms import Kind
from registry.api.endpoints import Call, Endpoint, writes
from registry.api.fields import Answer, Body, Items
from registry.api.tables import row_body
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES

TAG = "Bilaterals"
_STORED = (
    "A trade that breaks a limit on your side is refused. One that breaks it only on the other "
    "side is stored, with the status `rejected`."
)
_WAITS = (
    "A trade that breaks a limit on your side is refused. The other side's limits are checked "
    "only as it confirms."
)


class TradeBatchSerializer(Answer):
    """The trades, in the order that they were given."""

    trades = TradeSerializer(many=True)


class TradeCheckSerializer(Answer):
    """How a trade would fare on the asker's side, now."""

    passes = serializers.BooleanField()
    breaches = BreachSerializer(many=True)


def routes(kind: Kind) -> list[URLPattern]:
    def submit(call: Call, rows: list[Any]) -> list[Trade]:
        trades = [(kind, terms) for terms in read_terms(kind.table, rows)]
        return trading.submit(actor=call.user, trades=trades)

    def one(self: Endpoint, call: Call) -> Trade:
        with placed():
            return submit(call, [call.data])[0]

    def many(self: Endpoint, call: Call) -> dict[str, Any]:
        with placed("trades[{}]"):
            return {"trades": submit(call, call.data["trades"])}

    def check(self: Endpoint, call: Call) -> dict[str, Any]:
        with placed():
            [terms] = read_terms(kind.table, [call.data])
            breaches = queries.check_trade(call.user, kind, terms, timezone.now())
        return {"passes": not breaches, "breaches": breaches}

    checks = _WAITS if kind is Kind.SCORE else _STORED
    one.__doc__ = f"{kind.label}: submit one.\n\n{checks}"
    many.__doc__ = f"{kind.label}: submit several, all or none.\n\n{checks}"
    check.__doc__ = f"{kind.label}: check your own side's limits.\n\nNo trade is stored."
    row = row_body(f"{kind.title()}Trade", kind.table)
    rows = Items(row(), trading.MOST_AT_ONCE, allow_empty=False, min_length=1)
    batch = type(f"{kind.title()}Trades", (Body,), {"trades": rows, "__doc__": "A batch."})
    found = []
    for step, handler, body, answer, roles, status in (
        ("submit", one, row, TradeSerializer, BIDDING_ROLES, 201),
        ("submit-many", many, batch, TradeBatchSerializer, BIDDING_ROLES, 201),
        ("check", check, row, TradeCheckSerializer, PARTICIPANT_ROLES, 200),
    ):
        name = f"{step}_{kind}_trade".replace("-", "_")
        declare = writes(name, answer, body=body, roles=roles, status=status)
        view: type[Endpoint] = type(name, (Endpoint,), {"post": declare(handler)})
        view.__module__ = __name__
        found.append(path(f"{kind}/{step}/", view.as_view(), name=f"api-{step}-{kind}-trade"))
    return found
