"""A synthetic market with trades to confirm. Runs inside a scratch site, by `fcm shell`."""

import json
import random
from datetime import timedelta

from django.utils import timezone

from benchmarks.growth.settling import analyze
from bilaterals.models import Status, Trade
from bilaterals.operations import trading, windows
from bilaterals.tables.terms import Kind
from market.areas import Area, AreaKind, Areas
from market.calendar import period_months
from market.positions.holders import LedgerLine, Source
from market.resources import Resource, ResourceType
from market.resources import Status as Standing
from market.tables.cells import typed_cells
from market.units import mw, price
from registry import audit
from registry.accounts.operations import create_user, issue_token
from registry.loaders.capacity import open_period, store_qualified
from registry.loaders.ledger import write_lines
from registry.models import Participant, Role

RESOURCES, PARTICIPANTS = 1_500, 100


def open_floor(trades: int, scale: int = 1, fewer: int = 1) -> None:
    """Prints each participant's token, and each trade with the participant that must confirm it."""
    now, chance = timezone.now(), random.Random(1)
    period = now.year + 2
    parties = PARTICIPANTS * scale // fewer
    owners = {f"R{n}": f"Synthetic {n % parties}" for n in range(RESOURCES * scale // fewer)}
    _clear(period, owners)
    closes_at = now + timedelta(days=1)
    windows.announce_window(
        actor=None, period=period, month=None, opens_at=now, closes_at=closes_at
    )
    users = {
        each.name: create_user(
            actor=None, username=f"trader-{each.pk}", role=Role.BIDDER, participant=each
        )
        for each in Participant.objects.all()
    }
    waiting = []
    for name, user in users.items():
        own = [code for code, owner in owners.items() if owner == name]
        others = [code for code, owner in owners.items() if owner != name]
        for left in range(trades // parties, 0, -trading.MOST_AT_ONCE):
            rows = [
                {"period": str(period), "term": "annual", "mw": "0.5"}
                | {"transferring": chance.choice(own), "acquiring": chance.choice(others)}
                for _ in range(min(left, trading.MOST_AT_ONCE))
            ]
            batch = [(Kind.SUPPLY, typed_cells(Kind.SUPPLY.table, row)) for row in rows]
            made = trading.submit(actor=user, trades=batch)
            waiting += [(trade.pk, owners[trade.terms["acquiring"]]) for trade in made]
    chance.shuffle(waiting)
    tokens = {
        name: issue_token(actor=None, user=user, name="benchmark", scope="write")
        for name, user in users.items()
    }
    analyze()
    print(json.dumps({"tokens": tokens, "waiting": waiting}))


def print_confirmed() -> None:
    if fault := next(audit.chain_faults(), None):
        raise SystemExit(fault)
    confirmed = Trade.objects.filter(status=Status.CONFIRMED)
    print(json.dumps(list(confirmed.values_list("pk", flat=True))))


def _clear(period: int, owners: dict[str, str]) -> None:
    resources = {
        code: Resource(
            code,
            owner,
            "ROP",
            type=ResourceType.GENERATOR,
            status=Standing.EXISTING,
            qualified=mw(40),
        )
        for code, owner in owners.items()
    }
    with audit.operation() as now:
        store_qualified(
            open_period(period, "2014"), Areas([Area("ROP", AreaKind.REST_OF_POOL)]), resources, ()
        )
        write_lines(
            audit.record(now, None, "benchmark.cleared", "a synthetic market"),
            (
                LedgerLine(code, month, Source.FCA, "cleared", mw(20), price(6))
                for code in owners
                for month in period_months(period)
            ),
        )
