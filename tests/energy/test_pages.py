"""The pages of inputs, prices, positions and reconciling, and a stored month as a case."""

import json
from datetime import date
from io import BytesIO, StringIO
from zipfile import ZipFile

import pyarrow.csv
import pyarrow.parquet
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import reverse
from django.utils.html import strip_tags

from energy.iso_files.summaries import summary_files
from energy.loaders.cases import issued_case
from energy.loaders.exporting import case_files, sources
from energy.loaders.series import stored_series
from energy.loaders.tables import EnergyInputs
from energy.queries.coverage import coverage
from energy.rules.inputs import STEPS
from energy.tables.declarations import LONG
from market.calendar import days_of_month
from market.units import money_text
from registry.models import AuditEntry, Location
from tests.billing.live import issue
from tests.energy import live, test_convert
from tests.fcm.commands import call_command
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
JANUARY, SECOND, AUTUMN = live.JANUARY, date(2019, 1, 2), date(2019, 11, 3)
INPUTS, API = "/energy/inputs/?month=2019-01", "/api/v1/energy/inputs/"
CHANGED = (
    "Unit Day-ahead prices, congestion GEN 2019-01-03 05:00 EST -2.000 -2.500 $/MWh "
    "Meters LOAD1 2019-01-02 00:00 EST -70.000000 -75.000000 MWh"
)


def post(client, address, files, **fields):
    uploads = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(address, {"files": uploads, **fields})


def zipped(files):
    with ZipFile(packed := BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def fcm(*arguments):
    call_command(*map(str, arguments), stdout=(out := StringIO()), stderr=StringIO())
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


def test_a_day_names_what_it_lacks_until_later_uploads_fill_it():
    m = live.market([JANUARY])
    tables = live.hourly([SECOND])
    head, *rows = tables["meters"].split("\n")
    late = [row for row in rows if "LOAD2,2019-01-02T2" in row]
    prices = "\n".join(row for row in tables["prices"].split("\n") if "rt,GEN" not in row)
    early = "\n".join([head, *(row for row in rows if row not in late)])
    live.load(m, **tables | {"prices": prices, "meters": early})
    whole, partial, empty = coverage(m.analyst, [JANUARY, SECOND, date(2019, 1, 3)])
    assert whole.is_complete
    assert [each.lacking for each in partial.needed] == [
        {},
        {"GEN": list(range(24))},
        {"LOAD2": [20, 21, 22, 23]},
    ]
    assert [each.state for each in empty.needed] == ["missing"] * 3
    client = client_of(m.analyst)
    assert "21 to 24" in client.get("/energy/inputs/days/2019-01-02/").text
    assert "lacks prices or readings for 29 days" in client.get("/").text

    fine = (f"LOAD2,2019-01-02T23:{minute:02},0" for minute in range(0, 60, 5))
    live.load(m, five_minute_meters="\n".join(["asset,interval_start,mwh", *fine]))
    live.load(m, meters="\n".join([head, *late[:2]]), prices=tables["prices"])
    assert client.get(f"{API}day/?day=2019-01-02").json()["lacking"] == [
        {"input": "meters", "name": "LOAD2", "hour_starts": ["2019-01-03T03:00:00.000000Z"]}
    ]
    meters = client.get(f"{API}?month=2019-01").json()["days"][1]["needed"][2]
    assert meters == {"input": "meters", "state": "partial", "needed": 3, "lacking": 1}


def test_what_a_day_holds_is_not_remembered_from_an_entry_that_was_rolled_back():
    m, tables = live.market([JANUARY]), live.hourly([SECOND])
    with transaction.atomic():
        live.load(m, **tables)
        assert coverage(m.analyst, [SECOND])[0].is_complete
        transaction.set_rollback(True)
    live.load(m, meters=tables["meters"])
    states = [each.state for each in coverage(m.analyst, [SECOND])[0].needed]
    assert states == ["missing", "missing", "complete"]


@pytest.mark.one_database
def test_an_upload_takes_a_zip_parquet_and_the_iso_s_files_whole_or_not_at_all():
    m = live.market([JANUARY], locations=live.GRID["locations"] + "\n4000,load_zone")
    client, tables = client_of(m.analyst), live.files(**live.hourly([SECOND]))
    tables |= live.files(ftrs="participant,source,sink,mw\nBeta,GEN,ZONE,5")
    meters = pyarrow.csv.read_csv(BytesIO(tables.pop("meters.csv")))
    pyarrow.parquet.write_table(meters, parquet := BytesIO())
    good = {"day.zip": zipped(tables | {"in/meters.parquet": parquet.getvalue()})}
    logged = AuditEntry.objects.count()
    for files, words in (
        (good | {"bad.zip": b"PK"}, "bad.zip: this archive is damaged"),
        (good | live.files(dispatch="asset,hour_start,desired_mw\nG9,2019-01-02T00:00,1"), "G9"),
        ({"many.zip": zipped({f"{n}.csv": "" for n in range(201)})}, "at most 200 files"),
        ({"notes.csv": b"a,b\n1,2"}, "None of the files"),
        ({}, "Choose at least one"),
    ):
        answer = post(client, INPUTS, files, load="")
        assert (answer.status_code, words in answer.text) == (400, True), words
    assert "pass every check" in post(client, INPUTS, good, check="").text
    assert post(client, f"{API}preview/", good).json()["changed"]["meters"] == 3
    assert post(client, f"{API}preview/", {"bad.zip": b"PK"}).status_code == 400
    assert AuditEntry.objects.count() == logged
    assert "The files are loaded" in post(client, INPUTS, good, load="").text
    assert coverage(m.analyst, [SECOND])[0].is_complete
    assert [t["table"] for t in client.get(f"{API}?month=2019-01").json()["tables"]] == ["ftrs"]
    client.post("/energy/inputs/clear/", {"month": "2019-01", "table": "ftrs", "sure": "on"})
    assert client.get(f"{API}?month=2019-01").json()["tables"] == []

    report = test_convert.hourly(["01", "02", "02X", *(f"{n:02}" for n in range(3, 25))])
    loaded = post(client, API, {"lmp.csv": report}).json()
    assert (loaded["months"], list(loaded["recognised"])) == (["2019-11"], ["lmp.csv"])
    assert Location.objects.get(code="4000").kind == "load_zone"
    page = client_of(m.beta).get("/energy/prices/", {"location": "4000", "when": AUTUMN})
    rows = page.context["table"].records
    assert "02X" in page.text
    assert (len(rows), rows[2].values[:4]) == (25, [22_750, None, 22_000, None])
    for query in ({"when": "2019-13"}, {"when": "9999-12-31"}, {"location": "<b>"}):
        assert client.get("/energy/prices/", query).status_code == 400


@pytest.mark.one_database
@pytest.mark.slow
def test_an_issued_month_is_charted_reconciled_and_exported_as_it_was_run(tmp_path):
    m = live.market(ftrs="participant,source,sink,mw\nBeta,GEN,ZONE,5")
    # G1 is made whole, and its first day depends on how it ran the day before.
    days, eve = days_of_month(JANUARY), live.hourly([date(2018, 12, 31)])
    hours = [row.split(",")[1] for row in live.hourly(days)["meters"].split("\n")[1::3]]
    live.load(
        m,
        meters=eve["meters"],
        day_ahead=eve["day_ahead"],
        dispatch="\n".join(["asset,hour_start,desired_mw", *(f"G1,{at},102" for at in hours)]),
        unit_offers="asset,eco_min_mw,eco_max_mw,start_fee\nG1,50,150,9000",
        energy_offers="asset,mw,price\nG1,150,50",
    )
    beta, staff, day = client_of(m.beta), client_of(m.analyst), {"day": SECOND}
    run = live.run(m)
    assert "No energy statement has been issued" in beta.get("/energy/positions/", day).text
    issue(m, run)
    live.load(m, meters="asset,hour_start,mwh\nLOAD1,2019-01-02T00:00,-75")
    assert "It carries $" in staff.get(reverse("billing-run", args=[run.pk])).text
    assert "January 2019 has new interval data" in staff.get("/").text

    def first_hour(client):
        page = client.get("/energy/positions/", day | {"participant": "Beta"})
        return page.context["figures"].rows[0]

    assert first_hour(beta) == ("01", [-60_000, -70_000, -10_000])
    assert first_hour(staff) == ("01", [-60_000, -75_000, -15_000])
    month = beta.get("/energy/prices/", {"location": "ZONE", "when": "2019-01"})
    assert month.context["table"].footer[1][:2] == ["34.000", "42.000"]

    logged = AuditEntry.objects.count()
    own, other = (summary_files(issued_case(SECOND), name, SECOND) for name in ("Beta", "Gamma"))
    for files, fields, differs in (
        (own, {"participant": "Beta"}, False),
        (other, {}, False),
        (other, {"participant": "Beta"}, True),
    ):
        result = post(beta, "/energy/reconcile/", files, **fields).context["result"]
        assert (result.checked > 0, bool(result.differences)) == (True, differs)
    assert post(beta, "/energy/reconcile/", other, participant="Gamma").status_code == 403
    assert post(beta, "/energy/reconcile/", {"a.csv": b"x"}).status_code == 400
    assert AuditEntry.objects.exclude(action="submission.refused").count() == logged

    fcm("export_case", tmp_path, "--kind", "energy", "--month", "2019-01")
    totals = fcm("settle_energy", tmp_path, "--json", "--totals")["totals"]
    stored = run.totals.values_list("participant__name", "code", "cents")
    assert "DA_NCPC_CREDIT" in totals["Alpha"]
    assert {(n, c): t for n in totals for c, t in totals[n].items() if t != "0.00"} == {
        (name, code): money_text(cents) for name, code, cents in stored if cents
    }
    archive = ZipFile(BytesIO(b"".join(staff.get(f"/energy/inputs/runs/{run.pk}/"))))
    assert {name.split("/")[1]: archive.read(name) for name in archive.namelist()} == {
        path.name: path.read_bytes() for path in tmp_path.iterdir()
    }

    head = "market,location,interval_start,minutes,energy,congestion,loss"
    live.load(m, prices=f"{head}\nda,GEN,2019-01-03T05:00,60,30,-2.5,-1")
    page = staff.get(reverse("billing-comparison", args=[live.run(m).pk])).text
    assert " ".join(strip_tags(page.replace("><", "> <")).split()).count(CHANGED) == 1
    assert staff.get(reverse("billing-run", args=[run.pk])).text.count("Download ") == 1
    imported = fcm("import_case", tmp_path, "--kind", "energy", "--json")
    assert imported["summary"]["Changed series-days of meters"] == "1"
    assert imported["summary"]["Changed series-days of real-time prices"] == "0"


@pytest.mark.one_database
def test_every_kind_of_series_is_exported_and_reads_back_the_same():
    exported = {kind for table in LONG for kinds, _ in sources(table) for kind in kinds}
    assert exported == set(STEPS)
    m = live.market(
        [AUTUMN],
        internal_bilaterals="""market,seller,buyer,location,hour_start,mwh,reference
            rt,Alpha,"Odd, ""Ltd""\",HUB,2019-11-03T01:00-05:00,0.000001,=1+1
            da,Alpha,Beta,HUB,2019-11-03T01:00-04:00,0,""",
    )
    before = stored_series(AUTUMN, AUTUMN)
    files = case_files(EnergyInputs({}, AUTUMN.replace(day=1), as_of=AuditEntry.objects.count()))
    texts = {table.name: b"".join(files[f"{table.name}.csv"]).decode() for table in LONG}
    changed = live.load(m, **texts).changed
    assert (len(changed), sum(changed.values())) == (5, 0)
    assert stored_series(AUTUMN, AUTUMN) == before
