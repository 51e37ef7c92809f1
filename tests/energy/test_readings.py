from datetime import date, datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from billing.loaders.runs import stale_inputs
from billing.models import Run
from billing.operations import running
from energy.models import Receipt
from energy.queries import readings as queries
from energy.rules.deadlines import correction_deadline, reading_due
from market.calendar import day_hours
from market.faults import Conflict, Refusal
from registry.models import Asset, AuditEntry, IntervalDay
from tests.energy.live import JANUARY, load, market
from tests.energy.participant_scene import send
from tests.fcm.walk import client_of, routes
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
HEAD, HOUR = "asset,hour_start,mwh\n", "2019-01-01T17:00"
FINE = "asset,interval_start,mwh\n" + "".join(
    f"LOAD1,2019-01-01T17:{5 * n:02},-5\n" for n in range(12)
)
at = datetime.fromisoformat


@pytest.fixture
def m(time_machine):
    time_machine.move_to(at("2019-02-04T12:00-05:00"))
    found = market([JANUARY])
    found.reader = make_user("meter_reader", "Beta")
    return found


def test_deadlines_count_business_days_and_then_days_from_the_month_s_end():
    assert reading_due(date(2018, 12, 28)) == at("2019-01-02T13:00-05:00")
    kinds = [("generator", False), ("demand_response", False), ("load", True)]
    assert [correction_deadline(JANUARY, *each).at for each in kinds] == [
        at(f"2019-04-{day}T17:00-04:00") for day in ("06", "11", "26")
    ]


def test_a_correction_leaves_a_receipt_and_makes_a_run_stale(time_machine):
    time_machine.move_to(at("2019-02-04T12:00-05:00"))
    m, reader = market(), make_user("meter_reader", "Beta")
    # Staleness turns on what a run has read, so its days need not be settled.
    job = running.request_run(actor=m.analyst, market="energy", month=JANUARY)
    running.advance(job.pk)
    job.refresh_from_db()
    first = Run(market="energy", month=JANUARY, job=job)
    tables = {"meters": f"{HEAD}LOAD1,{HOUR},-60\nLOAD2,{HOUR},-30", "five_minute_meters": FINE}
    assert len(send(reader, True, **tables).changes) == 13
    assert (stale_inputs(first), Receipt.objects.count()) == ([], 0)
    receipt = send(reader, **tables).receipt
    assert (receipt.added, receipt.corrected, receipt.unchanged) == (12, 1, 1)
    assert "meters of 2019-01-01" in " ".join(stale_inputs(first))
    again = send(reader, **tables).receipt
    assert (len(queries.changes_of(again)), again.unchanged) == (0, 14)
    start = at(f"{HOUR}-05:00")
    assert queries.changes_of(receipt)[:2] == [
        ("LOAD1", start, 60, -70_000_000, -60_000_000),
        ("LOAD1", start, 5, None, -5_000_000),
    ]


@pytest.mark.one_database
def test_a_fault_stores_nothing_and_another_s_asset_looks_unknown(m):
    def refusal(**tables):
        with pytest.raises(Refusal) as caught:
            send(m.reader, **tables)
        return str(caught.value)

    before = AuditEntry.objects.count(), IntervalDay.objects.count()
    real, unknown = (refusal(meters=f"{HEAD}{code},{HOUR},1") for code in ("G1", "G2"))
    assert real == unknown.replace("G2", "G1")
    assert "among those that you read" in real
    assert "only readings" in refusal(ownership="asset,participant,share\nG1,Beta,1")
    assert "only readings" in refusal(telemetry=f"asset,interval_start,mw\nLOAD1,{HOUR},1")
    assert "do not add up" in refusal(five_minute_meters=FINE)
    assert "pass 75,000" in refusal(five_minute_meters=FINE.replace(",-5\n", ",-6251\n"))
    assert "gap at 2019-01-01T17:55" in refusal(five_minute_meters=FINE.rsplit("LOAD1", 1)[0])
    assert "not over" in refusal(meters=f"{HEAD}LOAD1,2019-02-04T12:00,-1")
    assert "at most 366" in refusal(meters=f"{HEAD}LOAD1,{HOUR},-1\nLOAD1,2030-01-01T00:00,-1")
    assert "no readings" in refusal(meters=HEAD)
    with pytest.raises(PermissionDenied):
        send(m.beta, meters=f"{HEAD}LOAD1,{HOUR},-1")
    assert (AuditEntry.objects.count(), IntervalDay.objects.count()) == before


@pytest.mark.one_database
def test_past_the_deadline_only_staff_can_change_a_reading(m, time_machine):
    time_machine.move_to(at("2019-04-06T16:59:59-04:00"), tick=False)
    with pytest.raises(Refusal, match="a load's reading is negative"):
        send(m.reader, meters=f"{HEAD}LOAD1,{HOUR},1")
    send(m.reader, meters=f"{HEAD}LOAD1,{HOUR},-1")
    time_machine.shift(1)
    assert send(m.reader, meters=f"{HEAD}LOAD1,{HOUR},-1").receipt.unchanged == 1
    with pytest.raises(Conflict, match=r"65-day .* Apr 6, 2019, 17:00:00 EDT.*staff.*M-28, 9\.1"):
        send(m.reader, meters=f"{HEAD}LOAD1,{HOUR},-2")
    assert load(m, meters=f"{HEAD}LOAD1,{HOUR},-2").changed == {"meters": 1}


@pytest.mark.one_database
def test_each_day_has_a_state_and_an_owner_sees_only_its_own_days(m):
    friday, now = date(2019, 2, 1), timezone.now()
    rows = [f"LOAD1,{hour.isoformat()},-1" for hour in day_hours(friday)]
    send(m.reader, meters=HEAD + "\n".join([*rows, rows[0].replace("LOAD1", "LOAD2")]))
    assert queries.month_states(m.reader, friday, now)[friday] == {"in": 1, "due": 1}
    january = list(queries.month_states(m.reader, JANUARY, now).values())
    assert january == [{"late": 2}] + [{"missing": 2}] * 29 + [{"due": 2}]
    home = client_of(m.reader).get("/").text
    assert "missing for 2019-01-02 and 28 more days" in home
    assert "due for 2019-01-31 and 3 more days" in home
    shares = "LOAD2,Gamma,1,,2019-02-01\nLOAD2,Alpha,1,2019-02-01,"
    load(m, ownership=f"asset,participant,share,start,end\n{shares}")
    assert len(queries.day_readings(m.gamma, "LOAD2", JANUARY, now)[1]) == 24
    with pytest.raises(Asset.DoesNotExist):
        queries.day_readings(m.gamma, "LOAD2", friday, now)


@pytest.mark.one_database
def test_readings_come_by_page_json_or_file_and_a_retry_acts_once(m):
    client, api = client_of(m.reader), "/api/v1/energy/readings/"

    def file(mwh):
        return {"files": SimpleUploadedFile("meters.csv", f"{HEAD}LOAD1,{HOUR},{mwh}".encode())}

    assert "-71.000" in client.post("/energy/readings/submit/", file(-71)).text
    assert client.post(f"{api}files/check/", file(-71)).json()["id"] is None
    body = {"meters": [{"asset": "LOAD1", "hour_start": HOUR, "mwh": "-72.5"}]}
    first, again = (
        client.post(api, body, "application/json", headers={"Idempotency-Key": "k"}).json()
        for _ in range(2)
    )
    assert (first, first["corrected"], Receipt.objects.count()) == (again, 1, 1)
    [change] = client.get(f"{api}receipts/{first['id']}/changes/").json()["results"]
    assert (change["old"], change["new"]) == ("-70.000000", "-72.500000")
    assert client.post(f"{api}files/", file(-73)).status_code == 201
    page = client.post("/energy/readings/submit/", {**file(-74), "action": "submit"}, follow=True)
    assert "-73.000" in page.text
    day = client.get(api, {"asset": "LOAD1", "day": JANUARY}).json()["readings"]
    assert day[17]["mwh"] == "-74.000000"
    assert client.get(f"{api}status/?day=2019-01-01").json()["assets"][0]["state"] == "late"
    body["meters"][0]["asset"] = "G1"
    assert "among those" in client.post(api, body, "application/json").json()["error"]["message"]
    assert client.get("/energy/readings/?month=soon").status_code == 400


@pytest.mark.one_database
def test_a_meter_reader_reaches_nothing_but_readings_and_its_account():
    client = client_of(make_user("meter_reader", "Beta"))
    plain = [route.pattern for route in routes() if "<" not in route.pattern]
    wanted = [each for each in plain if not each.startswith(("/api/v1/schema", "/sign-"))]
    reached = {each for each in wanted if client.get(each).status_code == 200}
    assert {each for each in reached if "/energy/readings/" not in each} <= {
        *("/", "/account/", "/tokens/", "/password/reset/", "/healthz", "/results/"),
        *("/account/authenticator/", "/results/prices/"),
        *("/energy/prices/", "/search/", "/api/v1/me/", "/api/v1/docs/", "/api/v1/docs/start.js"),
        "/energy/prices/reserves/",
    }
    assert 'value="write"' in client.get("/tokens/").text
