import json
from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from bilaterals.models import Status as TradeStatus
from bilaterals.models import Trade, Window
from billing.calculator import calculators
from billing.loaders.runs import stale_inputs
from billing.models import AdjustmentRequest, Invoice, Run, Total
from dasi.models import MarketDay
from energy.models import InternalBilateral
from fca.loaders.setup import planned_case
from fca.models import Auction, ReconfigurationAuction
from fcm import demo
from fcm.demo.months import published_days, settled_months
from qualification.loaders.workings import project_progress
from qualification.models import UNDECIDED, Decision, Filing, Qualification, Status
from qualification.operations import periods, publishing, reviewing
from qualification.queries.own import duties_for
from qualification.tables.filings.kinds import Kind
from registry.models import AuditEntry, LoadTransfer, Role, User
from tests.fcm.commands import call_command
from tests.registry.builders import sign_in


def check_trading(client, folder, capsys):
    def printed(*command):
        capsys.readouterr()
        call_command(*command, "--json")
        return json.loads(capsys.readouterr().out)

    def reviewed(window):
        case = str(folder / str(window.pk))
        call_command("export_case", case, "--kind", "bilaterals", "--window", window.pk)
        return printed("review_bilaterals", case)

    assert printed("verify")["ok"]
    monthly, annual = Window.objects.order_by("pk")
    assert monthly.opens_at <= timezone.now() < monthly.closes_at
    assert ReconfigurationAuction.objects.get().month == monthly.month
    assert [(t["rule"], t["missed_by_mw"]) for t in reviewed(monthly)["bilaterals"].values()] == [
        ("III.13.5.1.1.4", None),
        ("III.13.5.1.1.4", None),
        ("III.13.5.1.1.3(b)", "6.000"),
    ]
    assert reviewed(annual)["saved_by_netting_mw"] == "8.000"
    waiting = Trade.objects.filter(status=TradeStatus.PENDING).values_list("awaiting", flat=True)
    assert set(waiting) == {
        User.objects.get(username=n).participant_id for n in ("bidder", "rival")
    }
    assert {each.mw for each in LoadTransfer.objects.all()} == {10_000}
    sign_in(client, User.objects.get(username="bidder"))
    first = client.get("/auctions/").context["table"].page[0]["auction"]
    assert (first.pk, first.period_id) == (1, 2018)


def check_billing():
    runs = list(Run.objects.filter(market="capacity").order_by("pk"))
    own = User.objects.get(username="bidder").participant
    assert [(run.month.month, run.version) for run in runs] == [(9, 1), (10, 1), (10, 2), (11, 1)]
    assert all(hasattr(run, "issue") for run in runs)
    assert not any(run.warnings for run in runs)
    first, second = Total.objects.filter(code="AVAILABILITY_PENALTY").order_by("run")
    assert first.participant == second.participant == own
    # The correction halves the shortfall, from 60% to 30%.
    assert second.cents < 0
    assert first.cents / second.cents == pytest.approx(2, rel=1e-3)
    request = AdjustmentRequest.objects.get()
    assert (request.participant, request.month, request.status) == (own, runs[2].month, "open")


def check_the_settled_month():
    own = User.objects.get(username="bidder").participant
    bill = Invoice.objects.filter(participant=own).latest("pk")
    assert {item.issue.run.market for item in bill.items.all()} == set(calculators())
    waiting = Run.objects.get(issue=None)
    assert (waiting.market, waiting.version, stale_inputs(waiting)) == ("energy", 2, [])
    assert stale_inputs(Run.objects.get(market="ancillary")) == ["meters of 2026-11-29"]
    assert InternalBilateral.objects.get().status == "pending"


def day_ahead_days():
    return {f"{each.day:%d %b}": each.phase(timezone.now()) for each in MarketDay.objects.all()}


def check_day_ahead():
    published = dict.fromkeys(["29 Nov", "30 Nov", "20 Dec"], "published")
    assert day_ahead_days() == published | {"21 Dec": "closed", "23 Dec": "open"}
    with time_machine.travel(timezone.now() + timedelta(days=2)):
        demo.resume()
        demo.resume()
        closed = dict.fromkeys(["21 Dec", "23 Dec"], "closed")
        assert day_ahead_days() == published | closed | {"25 Dec": "open"}
        assert demo.age().days == 2


@pytest.mark.django_db
@pytest.mark.one_database
@time_machine.travel(datetime(2026, 12, 21, 15, tzinfo=UTC))
def test_every_queue_has_work_and_once_it_is_done_the_period_publishes(client, tmp_path, capsys):
    demo.load_market()
    assert demo.is_demo()
    check_trading(client, tmp_path, capsys)
    check_billing()
    check_the_settled_month()
    assert {each.user.role for each in demo.new_sign_ins()} == set(Role)
    now, period = timezone.now(), Qualification.objects.get()
    users = {user.username: user for user in User.objects.all()}
    assert {f.kind for f in Filing.objects.filter(status=Status.SUBMITTED)} == set(Kind)
    watched = [each for each in Filing.objects.all() if each.awaits_monitor]
    assert {each.kind for each in watched} == {Kind.PACKAGE, Kind.DE_LIST}
    decreased = period.figures.filter(significant_decrease=True)
    assert decreased.filter(participant=users["bidder"].participant).exists()
    owed = {p.package.resource: p.shortfall for p in project_progress(period)}
    assert (owed["STORAGE-1"], owed["CYCLE-1"]) == (50_000 * 100, 0)
    own, rivals = (duties_for(users[name], now) for name in ("bidder", "rival"))
    assert [d.text for d in own if d.due < now] == ["Report on permits for STORAGE-1"]
    assert any(d.text.startswith("Submit your draft") for d in own)
    assert any(d.text.startswith("Answer the ISO's question") for d in rivals)

    read = {"revision": 1, "reason": "In order."}
    for each in Filing.objects.filter(status__in=UNDECIDED):
        reviewing.decide(actor=users["reviewer"], filing=each, decision=Decision.ACCEPTED, **read)
    for each in watched:
        reviewing.review(actor=users["monitor"], filing=each, terms={}, **read)
    periods.close_windows(actor=users["reviewer"], period=period.pk)
    run = publishing.publish(actor=users["reviewer"], period=period.pk)

    case = planned_case(Auction.objects.get(period=period.pk))
    assert {name for name, each in case.resources.items() if each.is_new} == {"CYCLE-1"}
    assert len(case.composites) == 1
    assert run.is_published
    check_day_ahead()


@pytest.mark.parametrize(
    ("now", "settled"),
    [
        ("2027-01-01T05:00Z", date(2026, 11, 1)),
        ("2027-03-03T04:59Z", date(2027, 1, 1)),
        ("2027-03-03T05:00Z", date(2027, 2, 1)),
    ],
)
def test_a_month_is_settled_from_the_third_eastern_day_of_the_next(now, settled):
    with time_machine.travel(datetime.fromisoformat(now), tick=False):
        assert settled_months()[-1] == settled
        assert len(set(published_days())) == 3


@pytest.mark.django_db
@pytest.mark.one_database
@time_machine.travel(datetime(2027, 7, 4, 3, 30, tzinfo=UTC))
def test_in_summer_the_bills_begin_in_the_period_before():
    demo.load_market()
    billed = Run.objects.filter(market="capacity", issue__isnull=False).order_by("pk")
    assert [run.month.month for run in billed] == [4, 5, 5, 6]


@pytest.mark.django_db
@pytest.mark.one_database
def test_an_interrupted_first_start_leaves_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(demo, "AREAS", (demo.AREAS[0], interrupt))
    with pytest.raises(KeyboardInterrupt):
        demo.load_market()
    assert not any(model.objects.exists() for model in (AuditEntry, User, Auction))
