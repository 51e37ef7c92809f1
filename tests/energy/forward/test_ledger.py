"""Forward reserve on the server, with the hour that `test_settlement.py` works by hand."""

from datetime import date
from types import SimpleNamespace

import pytest
from django.urls import reverse

from billing.loaders.runs import stale_inputs
from billing.operations import running
from billing.verification import billing_findings
from dasi.loaders.zones import zoned_grid
from energy.loaders.series import stored_series
from energy.models import Status
from energy.operations import trading
from energy.reserves.forward import forward_rows
from market.calendar import day_hours
from market.faults import Refusal
from registry.operations import set_assurance
from tests.billing.live import issue
from tests.energy import live
from tests.energy.forward.test_settlement import ACTIVATED, ASSIGNED, METERS, TABLES, TRADED
from tests.fcm.commands import run_again, settled_again, stored_totals
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db
JULY = date(2024, 7, 1)


def load(m, **tables):
    return live.load(m, JULY, **{name: "\n".join(text.split()) for name, text in tables.items()})


def days(*numbers):
    hours = [f"2024-07-{day:02}T{hour:02}" for day in numbers for hour in range(24)]
    prices = (
        f"{z},{h}:{n:02},0,0,0" for z in ("ROS", "CT") for h in hours for n in range(0, 60, 5)
    )
    return {
        "meters": "asset,hour_start,mwh "
        + " ".join(f"{name},{hour}:00,{mwh}" for hour in hours for name, mwh in METERS.items()),
        "reserve_prices": f"reserve_zone,interval_start,tmsr,tmnsr,tmor {' '.join(prices)}",
        "forward_thresholds": "day,heat_rate,fuel_index "
        + " ".join(f"2024-07-{day:02},20000,5" for day in numbers),
    }


def settle(m, day=None):
    return running.run_now(actor=m.analyst, market="reserves", month=JULY, day=day)


@pytest.fixture
def m():
    m = SimpleNamespace(analyst=make_user("settlement_analyst"), a=make_user("bidder", "A"))
    load(m, **TABLES | days(1))
    return m


def test_a_day_is_settled_read_and_exported(m, client, tmp_path):
    # In each of 16 hours, A delivers 40 MW at $10 and 20 MW at $5, and is 10 MW short at $15.
    day = settle(m, JULY)
    own = stored_totals(day)["A"]
    assert own == {"FR_CREDIT": "8000.00", "FR_RESERVE_PENALTY": "-2400.00"}
    sign_in(client, m.a)
    line = reverse("statement-line", args=[day.pk, m.a.participant.pk, "FR_CREDIT", 1])
    assert "40 MW of an obligation of 50 MW" in client.get(line).text
    with pytest.raises(Refusal, match="no readings have been loaded for 2024-07-02, or for 20"):
        settle(m)
    assert run_again(tmp_path, "reserves", "--day", str(JULY))["totals"] == stored_totals(day)


@pytest.mark.slow
def test_a_month_is_billed_with_its_bilaterals(m, tmp_path):
    day = settle(m, JULY)
    # From the second day, A passes the 10 MW that it cannot deliver to C, which has no resource.
    rest = "2024-07-02,2024-08-05"
    load(
        m,
        **days(*range(2, 32)),
        forward_assignments=f"{ASSIGNED} G1,{rest},50,20 G2,{rest},0,30",
        forward_bilaterals=f"{TRADED} A,C,ROS,tmnsr,{rest},10",
    )
    assert not stale_inputs(day)
    month = settle(m)
    bills = {name: each.cents for name, each in issue(m, month).items()}
    assert (bills["A"], bills["C"]) == (352 * 500_00 - 2400_00, -336 * 150_00)
    assert settled_again(tmp_path, "reserves", JULY) == stored_totals(month)


def test_a_failure_to_start_reaches_later_days_and_months(m):
    failed = f"{ACTIVATED},failed_to_start G1,2024-07-01T17:00,tmnsr,0,40,0,50,yes"
    load(m, **days(2), forward_activations=failed)
    load(m, forward_assignments=f"{ASSIGNED} G1,2024-07-02,2024-07-03,50,20")
    assert "FR_CREDIT" not in stored_totals(settle(m, date(2024, 7, 2)))["A"]
    assert not list(billing_findings())
    assert len(forward_rows([date(2024, 9, 3)])["forward_activations"]) == 1
    assert forward_rows([date(2024, 10, 1)]) == {}


def test_a_bad_upload_is_refused(m):
    for span, words in (
        ("2024-07-02,2024-07-01", "line 2, column end.*: this must be after"),
        ("2025-02-28,2025-03-02", "ended on 28 February 2025"),
    ):
        with pytest.raises(Refusal, match=words):
            load(m, forward_assignments=f"{ASSIGNED} G1,{span},1,1")
    with pytest.raises(Refusal, match="no such asset"):
        load(m, forward_assignments=f"{ASSIGNED} G9,2024-07-01,2024-07-02,1,1")


def test_a_bilateral_needs_financial_assurance_on_the_day_that_it_begins(m, time_machine):
    time_machine.move_to("2024-07-02T12:00Z", tick=False)
    late = {"participant": m.a.participant, "compliant": False, "reason": "Late."}
    set_assurance(actor=make_user("reviewer"), **late)
    header = "from_participant,to_participant,reserve_zone,product,start,end,mw"
    load(m, forward_bilaterals=f"{header} A,B,ROS,tmor,2024-07-02,2024-07-03,1")
    with pytest.raises(Refusal, match=r"from_participant.*Financial Assurance"):
        load(m, forward_bilaterals=f"{header} A,B,ROS,tmor,2024-07-03,2024-07-04,1")


def test_participants_trade_an_obligation_themselves(m, time_machine):
    time_machine.move_to("2024-07-01T12:00Z", tick=False)
    c, before = make_user("bidder", "C"), settle(m, JULY)
    place = next(r["location"] for r in zoned_grid(JULY)["locations"] if r["reserve_zone"] == "ROS")
    terms = {"seller": "C", "buyer": "A", "location": place, "label": ""}
    terms |= {"market": "rt", "kind": "forward_tmnsr"}
    hours = dict.fromkeys(day_hours(JULY), 10 * 10**6)
    trade = trading.submit(actor=m.a, terms=terms, schedule=hours)
    assert not stale_inputs(before)
    trading.answer(actor=c, trade_id=trade.pk, status=Status.CONFIRMED)
    assert list(stale_inputs(before)) == ["forward_bilaterals"]
    # C has no resource, so it is now the one that is 10 MW short at $15, for 16 hours.
    totals = stored_totals(settle(m, JULY))
    assert totals["A"] == {"FR_CREDIT": "8000.00"}
    assert totals["C"] == {"FR_RESERVE_PENALTY": "-2400.00"}

    # A cleared 50 MW, and has 40 left.
    more = trading.submit(actor=m.a, terms=terms, schedule=dict.fromkeys(hours, 40 * 10**6 + 1))
    with pytest.raises(Refusal, match="A would pass on more than it has in ROS"):
        trading.answer(actor=c, trade_id=more.pk, status=Status.CONFIRMED)

    # Delivery starts at 07:00, so four hours are left.
    ending = trading.propose_end(actor=c, trade_id=trade.pk, start=day_hours(JULY)[11])
    trading.answer(actor=m.a, trade_id=ending.pk, status=Status.CONFIRMED)
    assert stored_totals(settle(m, JULY))["C"] == {"FR_RESERVE_PENALTY": "-600.00"}
    assert "internal_bilaterals" not in stored_series(JULY, JULY)
    with pytest.raises(Refusal, match="has no day from 2025-03-01"):
        trading.submit(actor=c, terms=terms, schedule={day_hours(date(2025, 3, 1))[0]: 1})
