"""A small synthetic market that puts rows in every table, through the real operations."""

from datetime import UTC, date, datetime, timedelta
from unittest.mock import patch

import time_machine
from django.test import Client
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from bilaterals.operations import designating, windows
from billing.models import Run
from billing.operations import adjusting, case_downloads, replaying, running
from billing.rules import Ground
from dasi.operations import publishing
from dasi.operations.cancelling import cancel_day
from dasi.operations.notices import post_notice
from energy.operations import claim_audits, readings, trading
from energy.operations.loading import UPLOADED
from energy.operations.readers import assign_reader
from energy.rules.inputs import Transfer
from fca.cases.forward import import_case
from fca.loaders.substitution import Entry
from fca.models import Auction
from fca.operations import outcomes, preparing, rounds
from fca.operations.reconfiguration.bidding import set_iso_bids
from fca.operations.reconfiguration.windows import announce
from fca.operations.substituting import submit_entries
from fcm.registering.owners import change_owner
from market.calendar import day_hours, days_of_month
from market.grid.terms import MWH, EnergyMarket
from market.tables import read_uploads
from market.units import mw, price
from qualification.operations.retiring import record_retirements
from registry import audit
from registry.accounts.operations import issue_recovery_codes, issue_token, make_or_request
from registry.models import Attempt, Resource
from registry.operations import set_assurance, set_commercial_operation, set_outage, set_profile
from tests.bilaterals import live as bilaterals
from tests.billing import live as billing
from tests.dasi import live as day_ahead
from tests.dasi.real_time import live as real_time
from tests.energy import live as energy
from tests.fca import builders
from tests.fca import live as auction
from tests.fca.reconfiguration import live as reconfiguration
from tests.qualification import live as qualification
from tests.registry.builders import make_user
from tests.registry.webhooks import failing_webhook

PERIOD, JULY, JANUARY = 2018, billing.JULY, energy.JANUARY
TOKEN = "a-synthetic-token-that-opens-nothing-real-".ljust(64, "0")
"""Alpha's, for the API."""


def tell():
    with _on(2014, 6, 2):
        m = _qualify()
    with _on(2015, 2, 2):
        _auction(m)
    with _on(2018, 3, 1):
        _record_standing(m)
        _trade(m)
        _reconfigure(m)
    with _on(2018, 8, 6):
        _settle_capacity(m)
    with _on(2018, 10, 1):
        _pay_for_performance(m)
    with _on(2019, 1, 8):
        _offer_day_ahead(m)
    with _on(2019, 2, 1):
        _settle_energy(m)
    with _on(2019, 2, 4):
        _lock_a_price_and_retire(m)
        _agree_a_transaction(m)
        _leave_an_auction_in_mid_round(m)
        _import_a_deactivation_notice()
        _enter_a_substitution_auction(m)
        sold = {"resource": Resource.objects.get(code="LOCKED"), "start": date(2019, 9, 1)}
        change_owner(actor=m.reviewer, participant=m.gamma.participant, **sold)
        # Only a worker that is killed leaves this behind.
        Attempt.objects.create(work="a synthetic task", number=1)


def repeatable_bid(live):
    bids = [{"resource": "SOLAR", "pairs": [{"price": "9", "mw": "20"}]}]
    _post(f"auctions/{live.pk}/rounds/2/bids/", {"bids": bids}, "once")


def _post(path, body, key):
    headers = {"Authorization": f"Bearer {TOKEN}", "Idempotency-Key": key}
    client = Client(SERVER_NAME="localhost", headers=headers)
    answer = client.post(f"/api/v1/{path}", body, content_type="application/json")
    assert answer.status_code == 201, answer.content


def _on(*day):
    return time_machine.travel(datetime(*day, 14, tzinfo=UTC))


def _qualify():
    m = qualification.market()
    m.gamma, m.analyst = make_user("bidder", "Gamma"), make_user("settlement_analyst")
    m.staff, m.reader = m.auctioneer, make_user("meter_reader", "Beta")
    make_user("administrator", "Alpha")
    project = qualification.package(m, m.beta, "NEW")
    qualification.deposit(m, project)
    leaving = qualification.submit(m.alpha, "de_list", "OLD", qualification.DE_LIST)
    part = qualification.DE_LIST | {"pairs": [{"kind": "static", "price": "12", "mw": "20"}]}
    for each in (project, leaving, qualification.submit(m.beta, "de_list", "UNIT", part)):
        qualification.decide(m, each)
        qualification.review(m, each)
    loan = {"lenders": [{"winter_resource": "SPARE", "mw": "6"}]}
    qualification.decide(m, qualification.submit(m.alpha, "composite", "OLD", loan))
    qualification.publish(m)
    _retire(m)
    return m


def _retire(m):
    """SPARE gives notice that it will retire long after the story ends."""
    typed = qualification.upload(operation="resource,retired_on\nSPARE,2040-06-01")
    with audit.operation() as now:
        record_retirements(now, m.reviewer, (), typed.rows("operation"))


def _auction(m):
    staff = {"actor": m.auctioneer}
    m.auction = preparing.start_auction(**staff, auction=Auction.objects.get())
    rounds.post_announcement(**staff, auction=m.auction, text="This market is synthetic.")
    auction.proxy(m, m.beta, NEW=[("5.5", 0)])
    auction.announce(m, end_price=price(5))
    auction.bid(m, m.alpha)
    auction.close(m)
    first = {"auction": m.auction, "number": 1, "reason": "A synthetic reason."}
    wrong = outcomes.authorise_correction(**staff, **first, participant=m.alpha.participant)
    outcomes.withdraw_correction(**staff, correction=wrong, reason="It was meant for Beta.")
    outcomes.authorise_correction(**staff, **first, participant=m.beta.participant)
    auction.bid(m, m.beta, NEW=[("5.25", 0)])
    leaving = {"resource": "OLD", "kind": "static", "price": price(6)}
    outcomes.decide_reliability(actor=m.reviewer, **first, **leaving, retained=False)
    auction.publish(m)
    auction.finalise(m)


def _record_standing(m):
    new, staff = Resource.objects.get(code="NEW"), {"actor": m.reviewer}
    flags = {"settlement_only": False, "poorly_performing": False}
    set_profile(**staff, resource=new, cnr_capability=mw(50), reserve_zone="", **flags)
    set_outage(**staff, resource=new, month=date(2018, 10, 1), approved=True)
    set_commercial_operation(**staff, resource=new, day=date(2018, 3, 1))
    set_assurance(**staff, participant=m.beta.participant, compliant=True, reason="Paid.")


def _trade(m):
    def agree(kind, proposer, other, **cells):
        trade = bilaterals.submit(proposer, bilaterals.terms(kind, **cells), kind)
        bilaterals.confirm(other, trade)

    billing.load(m, settings=billing.TABLES["settings"])
    now = timezone.now()
    times = {"opens_at": now, "closes_at": now + timedelta(days=2)}
    m.window = windows.announce_window(actor=m.reviewer, period=PERIOD, month=None, **times)
    sides = {"transferring": "OLD", "acquiring": "UNIT"}
    agree("supply", m.alpha, m.beta, period=PERIOD, term="annual", **sides, mw=5, price="4.25")
    bilaterals.review(m)
    sides = {"transferring": "Gamma", "acquiring": "Beta", "zone": "ROP"}
    agree("load", m.gamma, m.beta, **sides, first_month="2018-07", last_month="2018-08", mw=30)
    days = {"first_day": JULY.replace(day=5), "last_day": JULY.replace(day=5)}
    designating.designate(actor=m.beta, terms={"resource": "UNIT", "mw": mw(4), **days})
    hours = {"start": "2018-07-05T16:00", "end": "2018-07-05T20:00"}
    agree("supplemental", m.beta, m.alpha, supplemental="UNIT", supplemented="SPARE", **hours, mw=3)


def _reconfigure(m):
    closes_at = timezone.now() + timedelta(days=2)
    sale = announce(actor=m.auctioneer, period=PERIOD, closes_at=closes_at, price_cap=price(15))
    reconfiguration.bid(m.alpha, sale, "SPARE", "demand 6 7")
    reconfiguration.bid(m.beta, sale, "UNIT", "supply 2.5 5")
    released = {"ROP": reconfiguration.offers("supply 1 2")}
    set_iso_bids(actor=m.auctioneer, auction=sale, bids=released)
    reconfiguration.commit(m, sale, reconfiguration.close(m, sale))


def _settle_capacity(m):
    def availability(spare):
        held = {"BASE": 900, "OLD": 96, "SPARE": spare, "UNIT": 40, "NEW": 50}
        rows = (f"{name},2018-07-05T17:00,{each}" for name, each in held.items())
        return "\n".join(["resource,hour_start,available_mw", *rows])

    tables = {
        name: billing.TABLES[name]
        for name in ("settings", "zones", "peak_contributions", "shortages")
    }
    billing.load(m, **tables, availability=availability(4))
    billing.issue(m, run := billing.run(m))
    case_downloads.take_case(run, m.alpha.participant)
    case_downloads.make_next()
    adjusting.request_adjustment(
        actor=m.alpha,
        market="capacity",
        month=JULY,
        ground=Ground.DATA_CORRECTION,
        description="SPARE had 8 MW available.",
    )
    billing.load(m, availability=availability(8))
    billing.issue(m, billing.run(m))
    # Only an upgrade leaves a replay behind.
    with patch.object(replaying, "awaiting_replay", Run.objects.all):
        replaying.replay_next()


def _pay_for_performance(m):
    september, start, end = date(PERIOD, 9, 1), "2018-09-03T17:00", "2018-09-03T17:05"
    provided = {"BASE": 900, "OLD": 0, "SPARE": 4, "UNIT": 60, "NEW": 50}
    rows = (f"{name},{start},{each},0" for name, each in provided.items())
    billing.load(
        m,
        september,
        settings="name,value\nrules,2018",
        scarcity=f"zone,interval_start,load_mw,reserve_requirement_mw\nROP,{start},700,100",
        performance="\n".join(["resource,interval_start,energy_mw,reserve_mw", *rows]),
        performance_to_date="resource,payments,max_cso_mw\nBASE,0,900",
    )
    terms = bilaterals.terms("score", seller="UNIT", buyer="SPARE", start=start, end=end, mw=2)
    bilaterals.confirm(m.alpha, bilaterals.submit(m.beta, terms, "score"))
    billing.issue(m, billing.run(m, september))
    billing.load(m, date(PERIOD, 10, 1), settings=billing.TABLES["settings"])


def _offer_day_ahead(m):
    mistaken = day_ahead.submitting.open_day(actor=m.staff, day=day_ahead.DAY + timedelta(days=60))
    cancel_day(actor=m.staff, day=mistaken, reason="A synthetic mistake.")
    m.day = day_ahead.submitting.open_day(actor=m.staff, day=day_ahead.DAY)
    day_ahead.load(
        m,
        **energy.GRID,
        requirements=day_ahead.hourly(
            "spinning_mw,ten_minute_mw,minimum_total_mw,total_mw", "10,10,10,10"
        ),
        strikes=day_ahead.hourly("strike,expected_close_out", "50,3"),
    )
    day_ahead.keep_levels(m, reference_levels="asset,mw,price\nG1,200,30")
    day_ahead.submit(m, m.alpha, timezone.now(), **day_ahead.offers())
    day_ahead.submit(m, m.beta, timezone.now(), **day_ahead.bids())
    with time_machine.travel(day_ahead.DEADLINE + timedelta(hours=1)):
        publishing.publish(actor=m.staff, run=day_ahead.cleared(m))
        for kind in ("provisional", "error"):
            post_notice(actor=m.staff, day=m.day, kind=kind, text="A synthetic notice.")
        statement = {"error": "A synthetic error.", "method": "The day was run again."}
        publishing.publish_correction(actor=m.staff, run=day_ahead.cleared(m), **statement)
        terms = {"seller": "Alpha", "buyer": "Beta", "location": "GEN", "label": "Synthetic"}
        trade = trading.submit(
            actor=m.alpha,
            terms=terms | {"market": EnergyMarket.REAL_TIME, "kind": Transfer.MARKET},
            schedule=dict.fromkeys(day_hours(date(2019, 1, 20)), 20 * MWH),
        )
        trading.answer(actor=m.beta, trade_id=trade.pk, status=trading.Status.CONFIRMED)
        real_time.submit(m, m.alpha, timezone.now(), energy_offers="asset,mw,price\nG1,200,35")
        real_time.load(m, demand=real_time.demand(100))
        real_time.published(m)


def _settle_energy(m):
    days = days_of_month(JANUARY)
    tables = energy.hourly([day for day in days if day != day_ahead.DAY])
    that_day = energy.hourly([day_ahead.DAY])
    tables["meters"] += that_day["meters"].removeprefix("asset,hour_start,mwh")
    tables["prices"] += "".join(
        f"\n{row}" for row in map(str.strip, that_day["prices"].splitlines()) if row[:2] == "rt"
    )
    hours = [hour.isoformat() for day in days for hour in day_hours(day)]
    tables["prices"] += "".join(f"\nrt,HUB,{hour},60,52,0,0" for hour in hours)
    short = [f"2019-01-15T17:{minute:02}" for minute in range(0, 60, 5)]
    tables["reserve_designations"] = "asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw"
    tables["reserve_designations"] += f"\nG1,{short[0]},6,0,0"
    tables["reserve_prices"] = "reserve_zone,interval_start,tmsr,tmnsr,tmor"
    tables["reserve_prices"] += "".join(f"\nROS,{start},200,0,0" for start in short)
    energy.load(m, **tables, lead_participants="asset,participant\nG1,Alpha")
    asked = claim_audits.request_audit(actor=m.alpha, asset="G1", claim="claim10", level_mw=mw(40))
    claim_audits.cancel_audit(actor=m.alpha, request=asked.pk)
    corrected = energy.files(meters="asset,hour_start,mwh\nLOAD1,2019-01-31T17:00,-71")
    assign_reader(actor=m.analyst, asset="LOAD2", participant="Gamma", start=date(2019, 3, 1))
    readings.submit_readings(actor=m.reader, upload=read_uploads(corrected, UPLOADED))
    running.run_now(actor=m.analyst, market="energy", month=JANUARY, day=date(2019, 1, 15))
    others = [billing.run(m, JANUARY, market) for market in ("ancillary", "reserves")]
    billing.issue(m, energy.run(m), *others)


def _lock_a_price_and_retire(m):
    fleet = [builders.base(1000), "LOCKED Beta ROP generator new 60 price_lock_periods=2"]
    fleet.append("RETIRED Beta ROP generator existing 5")
    case = builders.read(fleet, ["RETIRED retirement - 0"], period=2019, rounds=[0])
    imported = import_case(actor=None, case=case).auction
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=imported)
    auction.finalise(m)


def _agree_a_transaction(m):
    fleet = [builders.base(1000), "SHEDS Alpha ROP generator existing 20"]
    fleet.append("TAKES Beta ROP generator existing 20")
    imported = import_case(actor=None, case=builders.read(fleet, period=2027, rounds=[0])).auction
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=imported)
    auction.finalise(m)
    announce(actor=m.auctioneer, period=2027, closes_at=timezone.now() + timedelta(days=2))
    cells = {"period": 2027, "auction": 1, "transferring": "SHEDS", "acquiring": "TAKES"}
    terms = bilaterals.terms("reconfiguration", **cells, mw=5, price=3)
    bilaterals.confirm(m.beta, bilaterals.submit(m.alpha, terms, "reconfiguration"))


def _import_a_deactivation_notice():
    fleet = [builders.base(1000), "GOING Beta ROP generator existing 5"]
    files = builders.files(fleet, period=2028, dynamic_delist_threshold="-", rounds=())
    files["deactivations.csv"] = "resource,notified_on,deactivates_on\nGOING,2019-02-01,2028-06-01"
    import_case(actor=None, case=auction.uploaded(files))


def _enter_a_substitution_auction(m):
    fleet = [builders.base(1000), "AGED Alpha ROP generator existing 5"]
    later = import_case(actor=None, case=builders.read(fleet, period=2024)).auction
    later = preparing.start_auction(actor=m.auctioneer, auction=later)
    submit_entries(actor=m.alpha, auction=later, entries={"AGED": Entry(price(-1))})


def _leave_an_auction_in_mid_round(m):
    staff = {"actor": m.auctioneer}
    case = builders.read(auction.FLEET, period=2022, rules=2014)
    m.auction = preparing.start_auction(**staff, auction=import_case(actor=None, case=case).auction)
    auction.announce(m)
    auction.bid(m, m.alpha, SOLAR=[("13.5", 40)])
    auction.close(m)
    auction.publish(m)
    auction.announce(m)

    TOTPDevice.objects.create(user=m.alpha, name="app", key="00" * 20)
    with patch("knox.crypto.create_token_string", return_value=TOKEN):
        issue_token(actor=m.alpha, user=m.alpha, name="Synthetic", scope="write")
    issue_recovery_codes(user=m.alpha)
    failing_webhook(make_user("administrator", m.alpha.participant.name, "webhook-keeper"))
    office = make_user("iso_administrator", username="office")
    make_or_request(actor=office, action="reset_second_factor", user=m.alpha)
    repeatable_bid(m.auction)
    days = {"first_day": "2019-03-04", "last_day": "2019-03-04"}
    _post("bilaterals/designations/", {"resource": "SPARE", "mw": "1", **days}, "designation")

    mock = preparing.create_auction(**staff, name="Practice", period=2022, is_mock=True)
    same = {name: getattr(mock, name) for name in ("cone", "net_cone", "dynamic_delist_threshold")}
    curve = [(mw(1000), price(16)), (mw(1200), 0)]
    preparing.set_terms(**staff, auction=mock, **same, curve=curve, players=[m.alpha.participant])
