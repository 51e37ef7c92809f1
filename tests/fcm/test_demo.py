import json
from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from bilaterals.models import Status as TradeStatus
from bilaterals.models import Trade, Window
from bilaterals.operations import trading
from billing.calculator import calculators
from billing.loaders.runs import stale_inputs
from billing.models import AdjustmentRequest, Invoice, Run, Total
from dasi.models import MarketDay
from energy.models import InternalBilateral
from energy.queries.dispatch import dispatch_day
from energy.queries.prices import reserve_prices
from energy.rules.prices import By
from fca.loaders.next_period import carry_over
from fca.loaders.setup import planned_case
from fca.models import Auction, ReconfigurationAuction
from fca.operations import finalising, outcomes, rounds
from fca.operations.opening import open_next_period
from fcm import demo
from fcm.demo.fleet import make_fleet
from fcm.demo.months import final_periods, live_period, published_days, settled_months
from fcm.demo.scarcity import held_in
from qualification.models import UNDECIDED, Decision, Filing, Qualification, Status
from qualification.operations import figures, periods, publishing, reviewing
from qualification.queries.own import duties_for
from qualification.tables.filings.kinds import Kind
from registry.models import (
    AuditEntry,
    CommitmentPeriod,
    LoadTransfer,
    OwnerChange,
    PriceLock,
    Role,
    ScoreTransfer,
    User,
    ZonePrice,
)
from tests.billing.shadowing import shadow_settle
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
    monthly = Window.objects.get()
    assert monthly.opens_at <= timezone.now() < monthly.closes_at
    terms = ReconfigurationAuction.objects.order_by("pk").values_list("period", "month")
    assert list(terms) == [(2026, monthly.month), (2027, None)]
    assert [(t["rule"], t["missed_by_mw"]) for t in reviewed(monthly)["bilaterals"].values()] == [
        ("III.13.5.1.1.4", None),
        ("III.13.5.1.1.4", None),
        ("III.13.5.1.1.3(b)", "6.000"),
    ]
    waiting = Trade.objects.filter(status=TradeStatus.PENDING).values_list("awaiting", flat=True)
    assert set(waiting) == {
        User.objects.get(username=n).participant_id for n in ("bidder", "rival")
    }
    assert {each.mw for each in LoadTransfer.objects.all()} == {10_000}
    bidder = User.objects.get(username="bidder")
    own = Trade.objects.filter(status=TradeStatus.PENDING, awaiting=bidder.participant)
    assert {each.kind for each in own} == {"supply", "score", "reconfiguration"}
    assert "scores for December 2026 can be traded" in sign_in(client, bidder).get("/").text
    for each in own:
        trading.confirm(actor=bidder, trade_id=each.pk, version=each.version)
    assert ScoreTransfer.objects.exists()


def editions():
    return dict(CommitmentPeriod.objects.values_list("pk", "rules"))


def check_periods():
    forward = dict.fromkeys(range(2023, 2027), "2022") | {2027: "2027"}
    assert editions() == forward | {2028: "2028", 2030: "2028"}
    prices = ZonePrice.objects.filter(zone__parent=None).values_list("price", flat=True)
    assert len(set(prices)) == 5
    assert PriceLock.objects.exists()
    assert OwnerChange.objects.get().participant.name == "Example Power"
    live, mock = Auction.objects.filter(status=Auction.Status.RUNNING).order_by("pk")
    assert (live.pk, live.period_id, live.is_prompt) == (1, 2028, True)
    assert (mock.is_mock, mock.period_id, mock.is_prompt) == (True, 2027, False)


def play_the_auction(users):
    """Its result opens the next period, and does not stand in the qualification's way."""
    played = {"actor": users["auctioneer"], "auction": Auction.objects.get(pk=1)}
    rounds.close_round(number=1, **played)
    outcomes.publish_round(number=1, **played)
    finalising.propose_result(**played)
    finalising.approve_result(actor=users["reviewer"], auction=played["auction"])
    played["auction"].refresh_from_db()
    assert open_next_period(digest=carry_over(played["auction"]).digest, **played).period_id == 2029


def check_billing():
    runs = list(Run.objects.filter(market="capacity").order_by("pk"))
    own = User.objects.get(username="bidder").participant
    assert [(run.month.month, run.version) for run in runs] == [(9, 1), (10, 1), (10, 2), (11, 1)]
    assert all(hasattr(run, "issue") for run in runs)
    assert all("date is recalled" in each for run in runs for each in run.warnings)
    paid = Total.objects.filter(code="PERFORMANCE_PAYMENT", participant=own).order_by("run")
    first, second, tripped = (each.cents for each in paid)
    assert tripped < 0
    # The correction is of 30% of the obligation, for 40 minutes at $3,500/MWh. It also raises the
    # load, and so the ratio, which takes back the participant's share of the market.
    held = held_in(runs[2].month)[make_fleet().tripping.name]
    assert first < second < 0
    assert 0.9 < (second - first) / (0.3 * held * 350 * 2 / 3) < 1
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


def check_shadow_settlement():
    """Everyone's own download gives its statement, and holds nothing of anyone else's."""
    runs = Run.objects.filter(month=settled_months()[-1], issue__isnull=False)
    codes = {run.market: shadow_settle(run) for run in runs}
    assert codes.keys() == calculators().keys()
    assert {"LOAD_CHARGE", "PERFORMANCE_PAYMENT"} <= codes["capacity"]
    assert {"RT_LOSS_REVENUE", "RT_NCPC_CREDIT", "DA_LSCPR_CHARGE", "FTR_CREDIT"} <= codes["energy"]
    assert {"ANCILLARY_CREDIT", "RESERVE_CHARGE", "FER_CHARGE"} <= codes["ancillary"]
    assert {"RT_RESERVE_CREDIT", "RT_RESERVE_CHARGE"} <= codes["reserves"]


def check_real_time():
    """The hydro unit is out from 17:10 to 17:50, and the rival's peaker starts in its place."""
    day, users = published_days()[1], {user.username: user for user in User.objects.all()}
    hydro = dispatch_day(users["bidder"], "DEMO-HYDRO", day).intervals
    out = [n for n, each in enumerate(hydro) if each.step.reason == "unavailable"]
    assert out == list(range(17 * 12 + 2, 17 * 12 + 10))
    peaker = dispatch_day(users["rival"], "DEMO-PEAKER", day).intervals
    assert {peaker[n].commitment for n in out} == {"Look-ahead"}
    periods = reserve_prices("ROS", [day]).periods(By.INTERVAL)
    assert [n for n, each in enumerate(periods) if each.scarce] == out
    assert all(periods[n].real["tmnsr"] >= 1_500_000 for n in out)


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
@pytest.mark.slow
def test_every_queue_has_work_and_once_it_is_done_the_period_publishes(client, tmp_path, capsys):
    demo.load_market()
    assert demo.is_demo()
    check_periods()
    check_trading(client, tmp_path, capsys)
    check_billing()
    check_the_settled_month()
    check_shadow_settlement()
    check_real_time()
    assert {each.user.role for each in demo.new_sign_ins()} == set(Role)
    now, period = timezone.now(), Qualification.objects.get()
    users = {user.username: user for user in User.objects.all()}
    assert {f.kind for f in Filing.objects.filter(status=Status.SUBMITTED)} == {
        *(Kind.SHOW_OF_INTEREST, Kind.PACKAGE, Kind.CHALLENGE, Kind.DEACTIVATION),
        *(Kind.SELF_SUPPLY, Kind.COMPOSITE, Kind.WINTER_CAPACITY),
    }
    watched = [each for each in Filing.objects.all() if each.awaits_monitor]
    assert {each.kind for each in watched} == {Kind.PACKAGE}
    decreased = period.figures.filter(significant_decrease=True)
    assert decreased.filter(participant=users["bidder"].participant).exists()
    overview = sign_in(client, users["bidder"]).get("/qualification/2030/").text
    assert "1 of 1" in overview
    assert "Deposit required" not in overview
    own, rivals = (duties_for(users[name], now) for name in ("bidder", "rival"))
    assert not any(d.due < now for d in own)
    assert any(d.text.startswith("Submit your draft") for d in own)
    assert any(d.text.startswith("Answer the ISO's question") for d in rivals)

    play_the_auction(users)
    read = {"revision": 1, "reason": "In order."}
    for each in Filing.objects.filter(status__in=UNDECIDED):
        reviewing.decide(actor=users["reviewer"], filing=each, decision=Decision.ACCEPTED, **read)
    for each in watched:
        reviewing.review(actor=users["monitor"], filing=each, terms={}, **read)
    figures.notify_figures(actor=users["reviewer"], period=period.pk)  # One has deactivated.
    periods.close_windows(actor=users["reviewer"], period=period.pk)
    run = publishing.publish(actor=users["reviewer"], period=period.pk)

    case = planned_case(Auction.objects.get(period=period.pk))
    assert {name for name, each in case.resources.items() if each.is_new} == {
        "CYCLE-1",
        "PEAKER-1",
        "STORAGE-1",
    }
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
@pytest.mark.slow
@time_machine.travel(datetime(2028, 7, 4, 3, 30, tzinfo=UTC))
def test_in_the_summer_of_2028_the_bills_and_the_auctions_span_a_change_of_rules():
    demo.load_market()
    billed = Run.objects.filter(market="capacity", issue__isnull=False).order_by("pk")
    assert [run.month.month for run in billed] == [4, 5, 5, 6]
    assert (editions()[2027], editions()[2028]) == ("2027", "2028")
    assert Auction.objects.get(pk=1).period_id == 2029


@pytest.mark.parametrize(
    ("now", "first", "live"),
    [
        ("2026-06-01", 2023, 2028),
        ("2028-04-10", 2023, 2028),
        ("2028-05-20", 2024, 2029),
        ("2033-09-01", 2027, 2034),
    ],
)
def test_the_live_auction_is_the_first_after_the_last_forward_one_and_the_traded_month(
    now, first, live
):
    with time_machine.travel(datetime.fromisoformat(f"{now}T15:00Z"), tick=False):
        assert (final_periods(), live_period()) == (range(first, live), live)


@pytest.mark.django_db
@pytest.mark.one_database
def test_an_interrupted_first_start_leaves_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(demo, "AREAS", (demo.AREAS[0], interrupt))
    with pytest.raises(KeyboardInterrupt):
        demo.load_market()
    assert not any(model.objects.exists() for model in (AuditEntry, User, Auction))
