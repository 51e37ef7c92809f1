"""Writers side by side, on PostgreSQL. A thread holds each one open until the test lets it go."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.db import connection
from django.db.models import Max

from dasi.models import Part
from fca.cases.forward import import_case
from fca.operations import preparing
from market.faults import Refusal
from registry import audit, idempotency, in_flight, locks, sql
from registry.models import AuditEntry
from tests.dasi import live as dasi
from tests.fca import builders
from tests.fca import live as fca
from tests.registry.builders import make_user

PATIENCE = 60
WAITING = """
    SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


@pytest.fixture
def start(transactional_db):
    """Run a function on a connection of its own, and give its future."""
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer at a time")

    def run(act):
        try:
            return act()
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        yield lambda act: pool.submit(run, act)
    assert list(audit.chain_faults()) == []


@contextmanager
def stopped(start, act):
    """Start `act`, and keep it where it calls its argument until the block ends."""
    there, go = Event(), Event()

    def stop():
        there.set()
        assert go.wait(PATIENCE)

    future = start(lambda: act(stop))
    future.add_done_callback(lambda _: there.set())
    try:
        assert there.wait(PATIENCE)
        assert not future.done(), future.exception()
        yield
    finally:
        go.set()
    future.result(PATIENCE)


def write(scope, name, before=lambda: None, after=lambda: None):
    with audit.operation(scope) as now:
        before()
        audit.record(now, None, "test.written", name)
        after()


def written():
    return list(AuditEntry.objects.filter(action="test.written").values_list("subject", flat=True))


def until_one_waits():
    give_up = time.monotonic() + PATIENCE
    while sql.rows(WAITING) == [(0,)]:
        assert time.monotonic() < give_up, "no writer had to wait"
        time.sleep(0.005)


def test_a_bid_is_taken_while_a_day_ahead_upload_is_being_written(start, time_machine):
    time_machine.move_to(dasi.MORNING, tick=False)
    day, record = dasi.market(), audit.record
    auction = import_case(actor=None, case=builders.read(fca.FLEET, ())).auction
    m = SimpleNamespace(auction=auction, auctioneer=day.staff)
    preparing.start_auction(actor=day.staff, auction=auction)
    fca.announce(m)

    def upload(stop):
        def once_the_rows_are_written(at, actor, action, *args, **details):
            if action == "day_ahead.submitted":
                assert Part.objects.filter(table="energy_bids").exists()
                stop()
            return record(at, actor, action, *args, **details)

        with patch.object(audit, "record", once_the_rows_are_written):
            dasi.submit(day, day.alpha, **dasi.bids())

    with stopped(start, upload):
        start(lambda: fca.bid(m, day.beta, PEAKER=[(13, 0)])).result(PATIENCE)
    actions = list(AuditEntry.objects.values_list("action", flat=True))
    assert actions[-2:] == ["bids.submitted", "day_ahead.submitted"]


@pytest.mark.parametrize(
    ("first", "second"),
    [("a", "a"), ("a", locks.WHOLE_MARKET), (locks.WHOLE_MARKET, "a"), (locks.WHOLE_MARKET,) * 2],
)
def test_writers_whose_scopes_overlap_take_turns(start, first, second):
    began = Event()
    with stopped(start, lambda stop: write(first, "first", stop)):
        waiting = start(lambda: write(second, "second", began.set))
        until_one_waits()
        assert not began.is_set()
    waiting.result(PATIENCE)
    assert written() == ["first", "second"]


def test_a_writer_that_waits_for_the_whole_market_lets_other_scopes_by(start):
    with stopped(start, lambda stop: write("a", "long", stop)):
        whole = start(lambda: write(locks.WHOLE_MARKET, "whole"))
        until_one_waits()
        start(lambda: write("b", "quick")).result(PATIENCE / 4)
    whole.result(PATIENCE)
    assert written() == ["quick", "long", "whole"]


def test_entries_commit_in_the_order_of_their_numbers(start):
    """So what is read as of an entry never changes."""
    with stopped(start, lambda stop: write("a", "first", after=stop)):
        waiting = start(lambda: write("b", "second"))
        until_one_waits()
        assert AuditEntry.objects.aggregate(last=Max("number")) == {"last": None}
    waiting.result(PATIENCE)
    assert written() == ["first", "second"]


def test_many_writers_leave_one_chain_though_some_are_refused(start):
    def refuse():
        raise Refusal("No.")

    def writer(scope):
        for n in range(10):
            write(scope, f"{scope} {n}")
            with pytest.raises(Refusal):
                write(scope, "refused", after=refuse)

    scopes = ["a", "a", "b", "c", "d", locks.WHOLE_MARKET]
    for future in [start(lambda scope=scope: writer(scope)) for scope in scopes]:
        future.result(PATIENCE)
    assert sorted(written()) == sorted(f"{scope} {n}" for scope in scopes for n in range(10))


def test_one_key_acts_once_even_in_two_scopes(start):
    user = make_user("auctioneer")

    def once(scope, stop=lambda: None):
        def act():
            write(scope, scope, stop)
            return idempotency.Answer(scope, 201, scope)

        return idempotency.once(user, "key", act)

    with stopped(start, lambda stop: once("a", stop)):
        repeat = start(lambda: once("b"))
        until_one_waits()
    assert (repeat.result(PATIENCE).body, written()) == ("a", ["a"])


def test_a_writer_is_not_taken_for_a_request_that_has_arrived(start):
    with stopped(start, lambda stop: write("a", "first", stop)):
        assert in_flight.numbers() == []


@pytest.mark.parametrize("second", ["b", locks.WHOLE_MARKET])
def test_a_writer_cannot_widen_its_scope(db, second):
    with audit.operation("a"), pytest.raises(AssertionError, match="cannot go on"):
        write(second, "wider")
    with audit.operation():
        write(second, "within")
    assert written() == ["within"]


@pytest.mark.parametrize("parts", [(), ("a", "c")])
def test_a_writer_of_some_parts_cannot_go_on_to_others(db, parts):
    with audit.operation("trades", ("a", "b")):
        with audit.operation("trades", ("b",)):
            pass
        with pytest.raises(AssertionError, match="only part"), audit.operation("trades", parts):
            pass
