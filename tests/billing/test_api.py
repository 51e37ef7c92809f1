"""Settling and billing through the API, and a month's case in and out of the database."""

import json
from dataclasses import replace
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from billing.models import InputVersion
from billing.operations import running
from market.faults import Refusal
from market.units import money_text
from registry.cases import REGISTERED
from settlement import cases
from settlement.calculator import CAPACITY
from tests.billing import live
from tests.fcm.commands import call_command
from tests.registry.test_api_client import Api, fields

pytestmark = pytest.mark.django_db
JULY = {"market": "capacity", "month": "2018-07"}


@pytest.fixture
def m():
    m = live.market()
    m.staff, m.own, m.other = (Api(each, "billing/") for each in (m.analyst, m.alpha, m.beta))
    return m


def raw(api, path):
    return Client().get(api.prefix + path, headers={"Authorization": api.token})


def upload(api, path, text, status=200, **options):
    file = SimpleUploadedFile("availability.csv", text.replace(" ", "").encode())
    body = encode_multipart(BOUNDARY, {"files": file, "month": "2018-07"})
    return api.post(f"/settlement/{path}", body, status, content_type=MULTIPART_CONTENT, **options)


def test_a_month_is_settled_issued_read_and_resettled(m):
    job = m.staff.post("jobs/", JULY, 202)
    assert (job["state"], job["run"], job["progress"]["done"]) == ("running", None, 0)
    running.advance(job["id"])
    job = m.staff.get(f"jobs/{job['id']}/")
    assert job["progress"] == {"done": 2, "steps": 2}
    assert [each["run"] for each in m.staff.items("jobs/?state=done")] == [job["run"]]
    run = f"runs/{job['run']}/"
    own = f"{run}statements/{m.alpha.participant_id}/"
    assert m.staff.get(f"{run}preview/")["codes"]["FCA_PAYMENT"] == "4000000.00"
    assert len(m.staff.items("runs/?issued=false")) == 1
    assert m.own.items("runs/") == []
    m.own.get(f"{own}lines/", 404)

    assert fields(m.staff.post("issue/", {"runs": [job["run"], 10**6]}, 400)) == ["runs[1]"]
    bills = m.staff.post("issue/", {"runs": [job["run"]]}, 201, key="july")
    assert m.staff.post("issue/", {"runs": [job["run"]]}, 201, key="july") == bills
    m.staff.post("issue/", {"runs": [job["run"]]}, 409)
    # Alpha: $1,000,000, less $25,000 of rent and a $240,000 penalty, of which a sixth comes back.
    amounts = {each["participant"]: each["amount"] for each in bills["invoices"]}
    assert amounts == {"Alpha": "775000.00", "Beta": "3125000.00", "Gamma": "-3900000.00"}

    seen = m.own.get(run)
    assert {seen[key] for key in ("credits", "charges", "funds", "warnings", "lines")} == {None}
    assert {each["participant"] for each in m.own.items(f"{run}totals/")} == {"Alpha"}
    assert [each["net"] for each in m.own.items(f"{run}statements/")] == ["775000.00"]
    pages = [m.own.get(f"{own}lines/?page_size=3&page={n}") for n in (1, 2)]
    lines = [line for page in pages for line in page["results"]]
    assert {line["code"]: line["amount"] for line in lines} == m.own.get(own)["totals"]
    (penalty,) = raw(m.own, f"{own}lines/AVAILABILITY_PENALTY/").json()["results"]
    assert (penalty["amount"], penalty["subject"]) == ("-240000.00", "G1")
    assert "12,000,000.00" in str(penalty["inputs"])
    assert penalty["rule"] in {each["rule"] for each in m.own.items("codes/")}
    assert b"-240000.00" in raw(m.own, f"{own}download/csv/").getvalue()
    for path in ("lines/NOTHING/", "download/pdf/"):
        assert raw(m.own, own + path).status_code == 404
    for path in ("", "lines/", "lines/FCA_PAYMENT/", "changes/", "download/csv/"):
        assert raw(m.other, own + path).status_code == 404
    m.own.get(f"{run}preview/", 403)

    upload(m.staff, "inputs/", live.CORRECTED)
    assert m.staff.get(f"{run}preview/")["changed_since"] == ["availability"]
    second = live.run(m).pk
    compared = m.staff.get(f"runs/{second}/preview/")["comparison"]
    moved = [(each["name"], each["change"]) for each in compared["participants"]]
    assert moved == [("Alpha", "200000.00"), ("Beta", "-200000.00")]
    assert fields(m.staff.post("issue/", {"runs": [second], "iso_error": True}, 400)) == ["reason"]
    m.staff.post("issue/", {"runs": [second], "iso_error": True, "reason": "A reading"}, 201)
    changes = m.own.items(f"runs/{second}/statements/{m.alpha.participant_id}/changes/")
    assert {(c["before"], c["after"]) for c in changes} == {
        ("40000.00", "0.00"),
        ("-240000.00", "0.00"),
    }
    latest = f"invoices/{m.own.items('invoices/')[0]['number']}/"
    assert {item["amount"] for item in m.own.get(latest)["items"]} == {"240000.00", "-40000.00"}
    m.other.get(latest, 404)


@pytest.mark.one_database
def test_adjustments_are_requested_decided_and_withdrawn(m):
    live.issue(m, live.run(m))
    body = JULY | {"ground": "settlement_error", "description": "G1 was available"}
    m.own.post("adjustments/", body | {"ground": "data_correction"}, 409)
    for size in ("-1", "9" * 15):
        assert fields(m.own.post("adjustments/", body | {"error_mw": size}, 400)) == ["error_mw"]
    first, second = (f"adjustments/{m.own.post('adjustments/', body, 201)['id']}/" for _ in "12")
    decision = {"granted": False, "reason": "It was not"}
    m.own.post(f"{first}decide/", decision, 403)
    m.other.post(f"{first}withdraw/", status=404)
    assert m.staff.post(f"{first}decide/", decision)["status"] == "denied"
    m.own.post(f"{first}withdraw/", status=409)
    assert m.own.post(f"{second}withdraw/")["status"] == "withdrawn"
    assert m.own.get(first)["decision"] == "It was not"
    assert m.other.items("adjustments/") == m.staff.items("adjustments/?status=open") == []


def test_inputs_are_checked_refused_and_cleared(m):
    versions = InputVersion.objects.count()
    checked = upload(m.staff, "inputs/preview/", live.CORRECTED, key="check")
    assert checked["changed"] == {"availability": 1}
    refused = upload(m.staff, "inputs/", live.CORRECTED.replace("G2", "G9"), 400)
    assert [(each["line"], each["value"]) for each in refused["faults"]] == [(3, "G9")]
    upload(m.own, "inputs/", live.CORRECTED, 403)
    assert InputVersion.objects.count() == versions

    def sizes(held):
        return {each["table"]: each["size"] for each in held["tables"]}

    before = sizes(m.staff.get("/settlement/inputs/?month=2018-07"))
    assert (before["shortages"], before["resources"]) == (1, 2)
    cleared = m.staff.post("/settlement/inputs/clear/", {"table": "shortages", "month": "2018-07"})
    assert sizes(cleared) == before | {"shortages": None}


@pytest.mark.one_database
def test_lines_stored_without_inputs_are_explained_a_page_at_a_time(m, monkeypatch):
    explained = []

    def finish(inputs, memos):
        outcome = CAPACITY.finish(inputs, memos)
        rows = [row | {"mwh": 1_500_000, "inputs": None} for row in outcome.lines.to_pylist()]
        return replace(outcome, lines=outcome.lines.from_pylist(rows, outcome.lines.schema))

    def explain(inputs, line):
        explained.append(line.code)
        return {"Month": str(inputs.month)}

    hourly = replace(CAPACITY, finish=finish, explain=explain)
    monkeypatch.setitem(REGISTERED, "capacity", cases.ON_SERVER._replace(calculator=hourly))
    path = f"runs/{live.run(m).pk}/statements/{m.alpha.participant_id}/lines/?page_size=1&page=2"
    (line,) = m.staff.items(path)
    assert (line["mwh"], line["inputs"]) == ("1.500000", [{"name": "Month", "value": "2018-07-01"}])
    assert explained == [line["code"]]


def fcm(*arguments):
    call_command(*map(str, arguments), stdout=(out := StringIO()), stderr=StringIO())
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


@pytest.mark.one_database
def test_an_exported_month_settles_to_the_stored_totals(m, tmp_path):
    def exported():
        fcm("export_case", tmp_path, "--kind", "capacity", "--month", "2018-07", "--force")
        totals = fcm("settle_capacity", tmp_path, "--json")["totals"]
        return {(name, code): each for name in totals for code, each in totals[name].items()}

    def stored(run):
        return {(t.participant.name, t.code): money_text(t.cents) for t in run.totals.all()}

    as_it_stands, first = exported(), stored(live.run(m))
    live.load(m, availability=live.CORRECTED)
    assert exported() == as_it_stands == first
    assert stored(live.run(m)) != first

    report = fcm("import_case", tmp_path, "--kind", "capacity", "--json")
    assert report["summary"]["Changed months of availability"] == "1"
    assert stored(live.run(m)) == first
    assert fcm("verify", "--json")["runs"] == "3"
    for month in ([], ["--month", "soon"]):
        with pytest.raises(Refusal, match="--month"):
            fcm("export_case", tmp_path, "--kind", "capacity", *month)
