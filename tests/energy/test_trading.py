from datetime import date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from energy.loaders.series import stored_series
from energy.models import InternalBilateral, Status
from energy.operations import trading
from energy.tables.trades import block_schedule
from market.calendar import day_hours, days_of_month
from market.faults import Conflict, Refusal
from market.series import MISSING
from registry.models import Notice
from registry.operations import set_assurance
from tests.energy.live import JANUARY, hourly, load, market, run
from tests.energy.participant_scene import TERMS
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
HOURS, MWH = day_hours(JANUARY), 10**6
at = datetime.fromisoformat


@pytest.fixture
def m(time_machine):
    time_machine.move_to(at("2019-01-02T09:00-05:00"), tick=False)
    return market([JANUARY])


def submit(actor, hours=HOURS[:4], mwh=5, replaces=None, **terms):
    terms, schedule = {**TERMS, "label": "", **terms}, dict.fromkeys(hours, mwh * MWH)
    return trading.submit(actor=actor, terms=terms, schedule=schedule, replaces=replaces)


def answer(actor, trade, status=Status.CONFIRMED):
    return trading.answer(actor=actor, trade_id=trade.pk, status=status)


def settled():
    series = stored_series(JANUARY, JANUARY).get("internal_bilaterals")
    return series and (series.values * (series.values != MISSING) // MWH).sum(axis=0).tolist()


def test_a_block_knows_peak_hours_holidays_and_the_clock_change():
    def count(first, last, hours="all", span=(1, 24)):
        block = {"first_day": first, "last_day": last, "hours": hours, "mwh": 1}
        return len(block_schedule({**block, "first_hour": span[0], "last_hour": span[1]}))

    autumn, week = (date(2019, 11, 3),) * 2, (JANUARY, date(2019, 1, 7))
    assert (count(*autumn), count(*autumn, span=(2, 2))) == (25, 2)
    assert (count(*week, "on_peak"), count(*week, "off_peak")) == (4 * 16, 168 - 4 * 16)


def test_only_what_both_parties_agree_is_settled(m):
    trade = submit(m.alpha)
    for actor, status in ((m.alpha, Status.CONFIRMED), (m.beta, Status.WITHDRAWN)):
        with pytest.raises(Conflict, match="submitter may withdraw"):
            answer(actor, trade, status)
    with pytest.raises(InternalBilateral.DoesNotExist):
        answer(m.gamma, trade)
    answer(m.beta, submit(m.alpha), Status.DECLINED)
    answer(m.alpha, submit(m.alpha), Status.WITHDRAWN)
    assert settled() is None
    answer(m.beta, trade)
    with pytest.raises(Conflict, match="already confirmed"):
        answer(m.beta, trade)
    better = submit(m.beta, HOURS[2:5], 8, trade.pk)
    with pytest.raises(Conflict, match="already proposes"):
        trading.propose_end(actor=m.alpha, trade_id=trade.pk, start=HOURS[1])
    assert settled() == [5, 5, 5, 5]
    answer(m.alpha, better)
    assert settled() == [5, 5, 8, 8, 8]
    answer(m.beta, trading.propose_end(actor=m.alpha, trade_id=better.pk, start=HOURS[3]))
    assert settled() == [5, 5, 8, 0, 0]
    assert not Notice.objects.filter(participant=m.gamma.participant).exists()

    def upload(buyer, hour, mwh):
        row = f"rt,Alpha,{buyer},ZONE,{hour.isoformat()},{mwh},{trade.reference}"
        heading = "market,seller,buyer,location,hour_start,mwh,reference"
        return load(m, internal_bilaterals=f"{heading}\n{row}")

    assert upload("Beta", HOURS[0], 5).changed == {"internal bilaterals": 0}
    for change in (("Beta", HOURS[0], 9), ("Beta", HOURS[4], 5), ("Gamma", HOURS[0], 5)):
        with pytest.raises(Refusal, match="only its parties"):
            upload(*change)


@pytest.mark.one_database
def test_bad_terms_and_late_trades_are_refused(m, time_machine):
    for terms, words in (
        ({"buyer": "Alpha"}, "must differ"),
        ({"seller": "Gamma"}, "must be the seller or the buyer"),
        ({"location": "MOON"}, "no such location"),
        ({"location": "zone"}, "did you mean 'ZONE'"),
        ({"location": "HUB"}, "no real-time prices"),
        ({"kind": "load", "market": "da"}, "real time only"),
        ({"mwh": 0}, "above 0"),
    ):
        with pytest.raises(Refusal, match=words):
            submit(m.alpha, **terms)
    trade = submit(m.alpha)
    time_machine.move_to(at("2019-01-03T12:00-05:00"), tick=False)
    with pytest.raises(Conflict, match="lapsed"):
        answer(m.beta, trade)
    limit = at("2019-05-12T17:00-04:00")
    assert submit(m.alpha).deadline == limit
    time_machine.move_to(limit, tick=False)
    with pytest.raises(Conflict, match="101-day Correction Limit"):
        submit(m.alpha)


@pytest.mark.one_database
def test_a_trade_comes_by_form_file_or_json(m):
    alpha, beta, api = client_of(m.alpha), client_of(m.beta), "/api/v1/energy/trades/"

    def with_file(time):
        file = SimpleUploadedFile("any.csv", f"hour_start,mwh\n2019-01-01T{time},2".encode())
        return alpha.post("/energy/trades/new/", {**TERMS, "schedule": file})

    assert "line 2" in with_file("00:30").text
    block = {"first_day": JANUARY, "last_day": JANUARY, "mwh": "3", "last_hour": "2"}
    pages = [with_file("00:00").url, alpha.post("/energy/trades/new/", TERMS | block).url]
    body = {"terms": TERMS, "schedule": [{"hour_start": "2019-01-01T02:00", "mwh": "7"}]}
    made = alpha.post(api, body, "application/json").json()
    assert "3 energy trades await your confirmation" in beta.get("/").text
    assert beta.get(f"{api}?awaiting_me=true&status=pending").json()["count"] == 3
    for page in pages:
        beta.post(page, {"action": "confirm"})
    assert beta.post(f"{api}{made['id']}/confirm/", {}, "application/json").status_code == 200
    assert settled() == [5, 3, 7]
    ending = beta.post(pages[1], {"action": "end", "start": "2019-01-01 01:00"}).url
    alpha.post(ending, {"action": "confirm"})
    assert settled() == [5, 0, 7]
    assert alpha.get("/energy/trades/?status=ended&name=bet").text.count(">Trade ") == 1


def price_the_hub(m, day, market):
    rows = [f"{market},HUB,{hour.isoformat()},60,30,0,0" for hour in day_hours(day)]
    load(
        m,
        prices="\n".join(["market,location,interval_start,minutes,energy,congestion,loss", *rows]),
    )


def test_a_trade_needs_its_market_s_prices_when_submitted_and_when_confirmed(m):
    second = date(2019, 1, 2)
    price_the_hub(m, JANUARY, "rt")
    submit(m.alpha, location="HUB", market="rt")
    with pytest.raises(Refusal, match="no day-ahead prices for this location"):
        submit(m.alpha, day_hours(second), location="HUB", market="da")
    price_the_hub(m, JANUARY, "da")
    trade = submit(m.alpha, day_hours(second), location="HUB", market="da")
    load(m, **hourly([second]))
    price_the_hub(m, second, "rt")
    with pytest.raises(Refusal, match="no day-ahead prices for this location on 2019-01-02"):
        answer(m.beta, trade)
    assert InternalBilateral.objects.get(pk=trade.pk).status == Status.PENDING


def test_staff_end_a_stored_trade_that_stops_the_month(time_machine):
    time_machine.move_to(at("2019-02-02T09:00-05:00"), tick=False)
    m = market([])
    trade = answer(m.beta, submit(m.alpha, location="HUB", market="da"))
    change = trading.propose_end(actor=m.alpha, trade_id=trade.pk, start=HOURS[2])
    load(m, **hourly(days_of_month(JANUARY)))
    with pytest.raises(Refusal, match="HUB has no day-ahead price"):
        run(m)

    analyst, page = client_of(m.analyst), reverse("internal-bilateral", args=[trade.pk])
    typed = {"action": "end", "start": "2019-01-01 00:00", "reason": "The Hub is not priced"}
    assert client_of(make_user("reviewer")).post(page, typed).status_code == 403
    assert analyst.post(page, typed | {"reason": ""}).status_code == 400
    assert "both parties are told" in analyst.post(page, typed, follow=True).text
    assert Notice.objects.filter(body__endswith="The Hub is not priced").count() == 2
    answer(m.beta, change)
    trade.refresh_from_db()
    assert (trade.status, trade.ended_from) == (Status.ENDED, HOURS[0])
    paid = run(m).totals.filter(participant=m.alpha.participant).values_list("cents", flat=True)
    assert sum(paid) == 2_778_00 * 31 * 24


def test_both_parties_need_financial_assurance_and_neither_can_probe_the_other(m):
    late = {"participant": m.beta.participant, "compliant": False, "reason": "Late."}
    set_assurance(actor=make_user("reviewer"), **late)
    trade = submit(m.alpha)
    for attempt in (lambda: answer(m.beta, trade), lambda: submit(m.beta)):
        with pytest.raises(Conflict, match="Financial Assurance Policy"):
            attempt()
    assert not settled()
    assert answer(m.beta, trade, Status.DECLINED).status == Status.DECLINED
