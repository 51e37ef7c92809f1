"""A real-time day through its pages and the API."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from dasi import tasks
from dasi.models import RealTimeRun
from dasi.operations.real_time import running
from market.calendar import day_hours
from tests.dasi.live import DAY, at
from tests.dasi.real_time import live
from tests.fcm.walk import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
PAGE, API = f"/real-time/{DAY}/", f"/api/v1/real-time/{DAY}/"


def test_a_day_is_loaded_run_reviewed_published_and_replayed(monkeypatch):
    m = live.market()
    alpha, staff = client_of(m.alpha), client_of(m.staff)
    with at(day_hours(DAY)[8]):
        derate = {"redeclare": "", "asset": "G1", "start": f"{DAY} 17:30", "eco_max_mw": "-1"}
        assert 'value="-1"' in alpha.post(PAGE, derate).text
        assert "Received from" in alpha.post(PAGE, derate | {"eco_max_mw": 104}, follow=True).text
        block = {"asset": "G1", "hour_start": f"{DAY}T17:00", "mw": "200", "price": "45"}
        taken = alpha.post(f"{API}offers/", {"energy_offers": [block]}, "application/json")
        assert taken.json()["receipt"]["tables"] == {"energy_offers": 1}

    assert "demand first" in staff.post(PAGE, {"run": ""}).text
    file = SimpleUploadedFile("demand.csv", live.demand(100).encode())
    assert staff.post(PAGE, {"files": file}).status_code == 302
    assert "Waiting for a worker" in staff.post(PAGE, {"run": ""}, follow=True).text
    monkeypatch.setattr(running.dispatch, "delay", running.dispatch)
    tasks.resume_unfinished()
    run = RealTimeRun.objects.get().pk
    assert "Review the result and publish it" in staff.get("/").text

    # For half of the hour, 4 MW are left for 10 MW of each reserve. Each MW of energy uses one.
    (hour,) = staff.get(f"{API}review/").json()["results"]
    prices = [hour[name] for name in ("lowest_lmp", "highest_lmp", "tmsr", "scarce_intervals")]
    assert prices == ["45.00", "2595.00", "1275.00", 6]
    assert "Ten-minute reserve is short by up to 6" in staff.get(PAGE).text
    tables = ZipFile(BytesIO(b"".join(staff.get(f"{PAGE}runs/{run}/result/")))).namelist()
    assert f"real-time-{DAY}-result-{run}/scarcity.csv" in tables
    assert "Tick the box" in staff.post(PAGE, {"publish": run}).text
    assert staff.post(PAGE, {"publish": run, "sure": "on"}).status_code == 302

    replay = {"run": staff.post(f"{API}runs/", {}, "application/json").json()["id"]}
    tasks.resume_unfinished()
    assert staff.post(f"{API}publications/", replay, "application/json").status_code == 400
    replay["reason"] = "<b>A slip</b>"
    assert staff.post(f"{API}publications/", replay, "application/json").status_code == 201
    assert "&lt;b&gt;A slip" in alpha.get(PAGE).text
    assert alpha.get("/real-time/0001-01-01/").status_code == 404
