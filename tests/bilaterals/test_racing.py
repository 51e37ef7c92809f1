"""Confirmations side by side, on PostgreSQL."""

from random import Random
from threading import Barrier, local

import pytest
from django.utils import timezone

from bilaterals.loaders.validation import supply as checks
from bilaterals.models import Trade
from bilaterals.operations import trading
from market.faults import Conflict
from market.units import mw
from registry.models import AuditEntry
from tests.bilaterals.live import JULY, confirm, market, open_window, submit, supply
from tests.registry.test_locks import PATIENCE, start, stopped, until_one_waits  # noqa: F401

FLEET = [(f"{owner[0]}{n}", owner, "ROP", 300, 200) for owner in ("Alpha", "Beta") for n in "123"]
"""Each resource can take 100 MW more."""


@pytest.fixture
def m(start):  # noqa: F811
    found = market(FLEET)
    found.start = start
    return found


@pytest.fixture
def checked(m, monkeypatch):
    """Keep a confirmation from going on, once it has passed its limits, until a block ends."""
    own, breaches = local(), checks.breaches

    def check(*arguments):
        found = breaches(*arguments)
        vars(own).pop("stop", lambda: None)()
        return found

    def keep(trade):
        def act(stop):
            own.stop = stop
            confirm(m.beta, trade)

        return stopped(m.start, act)

    monkeypatch.setattr(checks, "breaches", check)
    return keep


def logged():
    entries = AuditEntry.objects.filter(action="trade.confirmed")
    return [int(each.subject.split()[1]) for each in entries]


def stamped():
    confirmed = Trade.objects.filter(status="confirmed").order_by("confirmed_at")
    return [each.pk for each in confirmed]


def test_only_those_that_share_a_resource_wait_and_the_order_is_the_log_s(m, checked):
    open_window(m, JULY)
    slow = submit(m.alpha, supply("A1", "B1", 60))
    apart = submit(m.alpha, supply("A2", "B2", 60))
    rival = submit(m.alpha, supply("A3", "B1", 60, f"{JULY:%Y-%m}"))
    with checked(slow):
        m.start(lambda: confirm(m.beta, apart)).result(PATIENCE)
        second = m.start(lambda: confirm(m.beta, rival))
        until_one_waits()
    with pytest.raises(Conflict, match="misses by 20 MW"):
        second.result(PATIENCE)
    assert stamped() == logged() == [apart.pk, slow.pk]


def test_an_amendment_waits_for_a_confirmation(m, checked):
    trade, other = submit(m.alpha, supply("A1", "B1", 60)), supply("A2", "B2", 5)
    with checked(trade):
        late = m.start(
            lambda: trading.amend(actor=m.alpha, trade_id=trade.pk, version=1, terms=other)
        )
        until_one_waits()
    with pytest.raises(Conflict, match="is confirmed"):
        late.result(PATIENCE)


def test_terms_that_came_after_the_locks_were_chosen_are_not_confirmed(m, monkeypatch):
    trade, submission = submit(m.alpha, supply("A1", "B1", 60)), trading.arrivals.submission

    def amend_first():
        monkeypatch.undo()
        trading.amend(actor=m.alpha, trade_id=trade.pk, version=1, terms=supply("A2", "B2", 5))
        return submission()

    monkeypatch.setattr(trading.arrivals, "submission", amend_first)
    with pytest.raises(Conflict, match="terms have changed"):
        trading.confirm(actor=m.beta, trade_id=trade.pk, version=2)


def test_a_crowd_sells_nothing_twice_and_never_deadlocks(m, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    chance, together = Random(1), Barrier(8)
    pairs = [(f"A{chance.randint(1, 3)}", f"B{chance.randint(1, 3)}") for _ in range(32)]
    # Every third goes the other way, so that two resources are asked for in both orders.
    given = [supply(*pair[:: 1 if n % 3 else -1], 45) for n, pair in enumerate(pairs)]
    trades = trading.submit(actor=m.alpha, trades=[(trading.Kind.SUPPLY, each) for each in given])

    def race(own):
        together.wait(PATIENCE)
        refused = 0
        for trade in own:
            try:
                confirm(m.beta, trade)
            except Conflict:
                refused += 1
        return refused

    racing = [m.start(lambda n=n: race(trades[n::8])) for n in range(8)]
    refused = sum(each.result(PATIENCE) for each in racing)
    assert stamped() == logged()
    assert 0 < refused == len(trades) - len(logged())
    held, by_id = {name: mw(200) for name, *_ in FLEET}, {each.pk: each for each in trades}
    for trade in map(by_id.get, logged()):
        held[trade.source.code] -= trade.mw
        held[trade.sink.code] += trade.mw
        assert all(0 <= each <= mw(300) for each in held.values())
