from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from threading import Barrier

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.db.models import Sum
from django.utils import timezone

from bilaterals import queries
from bilaterals.models import Trade
from bilaterals.operations import designating, reviewing, trading, windows
from bilaterals.rules.deadlines import final_deadline
from bilaterals.tables.terms import Kind
from bilaterals.verification import bilateral_findings
from market.faults import Conflict, Refusal
from market.positions.cleared import ClearedBid
from market.resources import BidKind, Status
from market.units import mw, price
from registry import operations
from registry.accounts.operations import issue_token
from registry.models import LoadTransfer, Obligation, Resource, SupplementalAssignment
from tests.bilaterals.live import (
    JULY,
    PERIOD,
    confirm,
    held,
    ledger,
    market,
    open_window,
    review,
    submit,
    supply,
    terms,
)
from tests.registry.builders import make_service, make_user, triggers_off

pytestmark = pytest.mark.django_db
one_database = pytest.mark.one_database


@pytest.fixture
def m():
    return market()


def feed(user):
    return [(event.trade_id, event.action) for event in queries.events_for(user)]


def test_netted_trades_reach_the_ledger_and_both_feeds(m):
    out = confirm(m.beta, submit(m.alpha, supply("I1", "R1", 50, price="2.5")))
    back = confirm(m.beta, submit(m.gamma, supply("R2", "I2", 45)))
    lapsed = submit(m.alpha, supply("R3", "R2", 1))
    assert review(m).saved == mw(50)

    assert [held(name) for name in ("I1", "I2", "R1", "R2")] == [*map(mw, (260, 145, 250, 155))]
    lines = Obligation.objects.filter(source="bilateral", resource__code="I1")
    assert {(line.mw, line.price) for line in lines} == {(-mw(50), price("2.5"))}
    assert lines.count() == 12
    assert feed(m.gamma) == [(back.pk, each) for each in ("submitted", "confirmed", "approved")]
    assert feed(m.alpha)[-2:] == [(lapsed.pk, "expired"), (out.pk, "approved")]
    assert list(bilateral_findings()) == []
    for model, change in ((Trade, {"mw": 1}), (Obligation, {"price": 1})):
        with transaction.atomic():
            with triggers_off():
                model.objects.update(**change)
            assert list(bilateral_findings())
            transaction.set_rollback(True)


@one_database
def test_a_review_commits_only_what_was_previewed(m):
    out = confirm(m.beta, submit(m.alpha, supply("I1", "R1", 50)))
    back = confirm(m.beta, submit(m.gamma, supply("R2", "I2", 45)))
    commit = {"actor": m.reviewer, "window": m.window}
    with pytest.raises(Conflict, match="open until"):
        reviewing.commit_review(**commit, digest=queries.preview(m.reviewer, m.window).digest)
    windows.move_close(**commit)
    seen = queries.preview(m.reviewer, m.window).digest
    reviewing.record_local_need(actor=m.reviewer, trade_id=back.pk, need="Voltage at R2")
    with pytest.raises(Conflict, match="changed since"):
        reviewing.commit_review(**commit, digest=seen)
    reviewing.commit_review(**commit, digest=queries.preview(m.reviewer, m.window).digest)

    (short,) = queries.reasons_for(m.beta, Trade.objects.get(pk=out.pk))
    assert (short.rule, short.missed) == ("III.13.5.1.1.3(b)", mw(40))
    assert "Voltage at R2" in queries.reasons_for(m.gamma, Trade.objects.get(pk=back.pk))[0].text
    assert not Obligation.objects.filter(source="bilateral").exists()


@one_database
def test_only_the_other_party_confirms_and_only_the_version_that_it_read(m):
    trade = submit(m.alpha, supply("R3", "R1", 10))
    with pytest.raises(PermissionDenied):
        confirm(make_user("administrator", "Alpha"), trade)
    with pytest.raises(Trade.DoesNotExist):
        confirm(m.gamma, trade)
    changed = trading.amend(
        actor=m.alpha, trade_id=trade.pk, version=1, terms=supply("R3", "R1", 90)
    )
    with pytest.raises(Conflict, match="version 2"):
        confirm(m.beta, trade)
    with time_machine.travel(m.window.closes_at), pytest.raises(Conflict, match="expired"):
        confirm(m.beta, changed)
    assert confirm(m.beta, changed).status == "confirmed"
    assert not queries.trades_for(m.gamma, timezone.now())

    inside = submit(m.beta, supply("R1", "R2", 5))
    with pytest.raises(PermissionDenied):
        confirm(m.beta, inside)
    assert confirm(make_user("administrator", "Beta"), inside).status == "confirmed"


@one_database
def test_a_service_account_is_no_second_person(m):
    admin, service = make_user("administrator", "Beta"), make_service("bidder", "Beta")
    issue_token(actor=admin, user=service, name="desk", scope="trade")
    for proposer, same_hands in ((admin, service), (service, admin)):
        inside = submit(proposer, supply("R1", "R2", 1))
        with pytest.raises(PermissionDenied, match="second person"):
            confirm(same_hands, inside)
        assert confirm(m.beta, inside).status == "confirmed"
    assert confirm(service, submit(m.alpha, supply("R3", "R1", 1))).status == "confirmed"


@one_database
def test_a_party_learns_nothing_of_the_other_side_s_trades(m):
    confirm(m.beta, submit(m.gamma, supply("I2", "R1", "77.777")))
    too_much = supply("R3", "R1", 60)
    assert queries.check_trade(m.alpha, Kind.SUPPLY, too_much, timezone.now()) == []
    (own,) = queries.check_trade(m.beta, Kind.SUPPLY, too_much, timezone.now())
    assert own.missed == mw("37.777")
    with pytest.raises(Refusal, match=r"misses by 37\.777 MW"):
        submit(m.beta, too_much)
    probe = submit(m.alpha, too_much)
    assert (probe.status, feed(m.beta)[-1]) == ("rejected", (probe.pk, "submitted"))
    assert queries.reasons_for(m.alpha, probe) == [
        ("III.13.5.1(b)", "R1 does not meet this rule", None, "R1")
    ]


@pytest.mark.django_db(transaction=True)
def test_of_racing_confirmations_only_those_that_fit_win(m):
    trades = [submit(m.alpha, supply("R3", "R1", 40)) for _ in range(3)]
    start = Barrier(6)

    def race(trade):
        start.wait()
        try:
            return confirm(m.beta, trade).confirmed_at
        except Conflict:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        stamps = [each for each in pool.map(race, trades * 2) if each]
    assert len(set(stamps)) == len(stamps) == 2
    review(m)
    assert held("R1") == mw(280)


@one_database
def test_capacity_is_not_sold_again_in_another_window_and_stamps_are_strict(m):
    open_window(m, JULY)
    with time_machine.travel(timezone.now(), tick=False):
        first, second = (confirm(m.beta, submit(m.alpha, supply("R3", "R1", 45))) for _ in "ab")
    assert first.confirmed_at < second.confirmed_at
    with pytest.raises(Refusal, match="only 10 MW unobligated"):
        submit(m.beta, supply("R3", "R1", 11, f"{JULY:%Y-%m}"))
    trading.withdraw(actor=m.beta, trade_id=second.pk, version=1)
    assert submit(m.beta, supply("R3", "R1", 11, f"{JULY:%Y-%m}")).status == "pending"


@one_database
def test_the_registry_s_facts_reach_each_limit():
    bids = [
        ClearedBid("R1", BidKind.EXPORT, "", mw(70)),
        ClearedBid("R3", BidKind.PERMANENT, "", mw(40)),
    ]
    m = market(cleared_bids=bids, I2={"status": Status.NEW})
    open_window(m, JULY)
    resource = Resource.objects.in_bulk(field_name="code")
    operations.set_outage(actor=m.reviewer, resource=resource["R2"], month=JULY, approved=True)

    def broken(user, *trade):
        found = queries.check_trade(user, Kind.SUPPLY, supply(*trade), timezone.now())
        return [(each.rule, each.missed) for each in found]

    july = f"{JULY:%Y-%m}"
    assert broken(m.beta, "R3", "R1", 31) == [("III.13.5.1(c)", mw(1))]
    assert broken(m.alpha, "R1", "R3", 12) == [("III.13.5.1(b)", mw(2))]
    assert broken(m.beta, "R3", "R2", 5, july) == [("III.13.5.1(i)", mw(5))]
    assert broken(m.gamma, "R3", "I2", 5, july) == [("III.13.5.1(j)", mw(5))]
    operations.set_commercial_operation(
        actor=m.reviewer, resource=resource["I2"], day=date(2020, 1, 1)
    )
    assert broken(m.gamma, "R3", "I2", 5, july) == broken(m.beta, "R3", "R2", 5) == []

    trade = confirm(m.beta, submit(m.alpha, supply("R3", "R2", 5)))
    operations.set_assurance(
        actor=m.reviewer, participant=m.alpha.participant, compliant=False, reason="Lapsed"
    )
    assert review(m).rejected[str(trade.pk)][0].rule == "III.13.5.1.1.3(c)"


def test_a_load_bilateral_is_approved_on_confirmation_and_can_be_revised():
    m = ledger()
    load = {"transferring": "Alpha", "acquiring": "Beta", "zone": "IMP"}
    load |= {"first_month": f"{PERIOD}-07", "last_month": f"{PERIOD}-09"}
    with pytest.raises(Refusal, match="must end within"):
        submit(m.beta, terms("load", **load | {"last_month": f"{PERIOD + 1}-06"}, mw=1), "load")
    first = confirm(m.alpha, submit(m.beta, terms("load", **load, mw=30), "load"))
    revision = terms("load", **load | {"last_month": f"{PERIOD}-08"}, mw=20, revises=first.pk)
    with time_machine.travel(final_deadline(JULY)), pytest.raises(Conflict, match="too late"):
        submit(m.alpha, revision, "load")
    twice = [submit(m.alpha, revision, "load") for _ in "ab"]
    confirm(m.beta, twice[0])
    with pytest.raises(Conflict, match="nothing to revise"):
        confirm(m.beta, twice[1])
    totals = LoadTransfer.objects.values("month").annotate(total=Sum("mw")).order_by("month")
    assert [each["total"] for each in totals] == [mw(20), mw(20), mw(30)]
    assert list(bilateral_findings()) == []


def test_supplemental_capacity_is_designated_and_assigned_once():
    m = ledger()

    def designate(name, first, last, megawatts, user=m.beta):
        days = {"first_day": JULY.replace(day=first), "last_day": JULY.replace(day=last)}
        found = designating.designate(
            actor=user, terms={"resource": name, "mw": mw(megawatts), **days}
        )
        return [day.day for day, breach in found.items() if breach is None]

    def assign(source, sink, megawatts, user=m.beta):
        hours = {"start": f"{PERIOD}-07-02T14:00", "end": f"{PERIOD}-07-02T18:00"}
        cells = {"supplemental": source, "supplemented": sink, "mw": megawatts}
        return submit(user, terms("supplemental", **cells, **hours), "supplemental")

    assert designate("R1", 1, 2, 70) == [1, 2]
    assert designate("R1", 2, 3, 40) == [3]
    late = time_machine.travel(f"{PERIOD}-07-03T10:30:00-04:00")
    with late, pytest.raises(Conflict, match="too late"):
        designate("R1", 4, 4, 1)
    with pytest.raises(Refusal, match="constraint of IMP"):
        assign("R1", "I1", 5)
    with pytest.raises(Refusal, match="only the supplemental"):
        assign("R1", "R3", 5, m.alpha)
    confirm(m.alpha, assign("R1", "R3", 50))
    with pytest.raises(Refusal, match="misses by 1 MW"):
        assign("R1", "R2", 21)
    designate("R3", 2, 2, 10, m.alpha)
    with pytest.raises(Refusal, match="both give and receive"):
        assign("R3", "R2", 1, m.alpha)
    assignment = SupplementalAssignment.objects.get()
    assert (assignment.mw, assignment.end - assignment.start) == (mw(50), timedelta(hours=4))
    assert list(bilateral_findings()) == []
