"""The settlement analyst's pages, from an upload to a resettlement."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.models import InputVersion, Invoice, Job, Run
from billing.operations import adjusting, running
from billing.rules import Ground
from registry.models import AuditEntry
from tests.billing import live
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db
INPUTS = "/settlement/?month=2018-07"


def signed_in(user):
    sign_in(client := Client(), user)
    return client


@pytest.fixture
def m():
    m = live.market()
    m.client = signed_in(m.analyst)
    return m


def shown(m, name, *args, **query):
    response = m.client.get(reverse(name, args=args), query)
    assert response.status_code == 200
    return response.text


def has(text, *phrases):
    assert [each for each in phrases if each not in text] == []


def upload(m, button, text=live.CORRECTED):
    file = SimpleUploadedFile("availability.csv", text.replace(" ", "").encode())
    return m.client.post(INPUTS, {"files": file, button: ""})


def test_a_month_is_run_previewed_issued_corrected_and_resettled(m):
    started = m.client.post(reverse("billing-start"), {"market": "capacity", "month": "2018-07"})
    has(m.client.get(started.url).text, "<progress", "every 1s", '<noscript><meta http-equiv="ref')
    assert "<html" not in m.client.get(started.url, headers={"HX-Request": "true"}).text
    running.advance(Job.objects.get().pk)
    first = Run.objects.get()
    address = reverse("billing-run", args=[first.pk])
    assert m.client.get(started.url).url == address
    assert m.client.get(started.url, headers={"HX-Request": "true"})["HX-Redirect"] == address

    # 400 MW at $10, less $0.25 of rent; G1 forfeits 5% × 40% of $12,000,000.
    page = shown(m, "billing-run", first.pk, q="alp")
    has(page, "$4,000,000.00", "$240,000.00", "9.750000", "0.250000", "Jul 5, 2018, 17:00")
    has(page, "have not changed", reverse("statement", args=[first.pk, m.alpha.participant_id]))
    assert "Beta" not in page
    has(shown(m, "home"), "1 run to preview and issue")
    has(shown(m, "billing"), "Not issued", INPUTS)
    form = {"run": first.pk, "sure": "on"}
    assert m.client.post(reverse("billing-issue"), {"run": first.pk}).status_code == 400
    assert m.client.post(reverse("billing-issue"), form).url == reverse("billing-invoices")
    has(m.client.post(reverse("billing-issue"), form).text, "since been issued or replaced")
    has(shown(m, "billing-invoices", q="gam"), "Invoice 000003", "$3,900,000.00")
    assert "Gamma" not in shown(m, "billing-invoices", q="1")

    has(upload(m, "load").text, "availability: 1 month changed")
    has(shown(m, "billing-run", first.pk), "changed since it ran:</strong> availability")
    second = live.run(m)
    has(shown(m, "billing"), "Version 1 stands")
    # Alpha is spared the penalty, and loses the sixth of it that came back.
    page = shown(m, "billing-comparison", second.pk)
    has(page, "$200,000.00", "<del>− G1,", "<ins>+ G1,")
    assert "Gamma" not in page
    form = {"run": second.pk, "sure": "on", "reason": "A <new> reading"}
    has(m.client.post(reverse("billing-issue"), form).text, "Correction Limit", "A &lt;new&gt;")
    m.client.post(reverse("billing-issue"), form | {"iso_error": "on"})
    billed = Invoice.objects.filter(number__gt=3).order_by("pk")
    assert [each.cents for each in billed] == [20_000_000, -20_000_000]

    case = ZipFile(BytesIO(m.client.get(reverse("billing-case", args=[first.pk])).getvalue()))
    assert b",60.000" in case.read("capacity-2018-07-v1-case/availability.csv")


@pytest.mark.parametrize("month", ["2019-07", "1990-01", "2199-12"])
def test_a_job_that_stops_says_why(m, month):
    started = m.client.post(reverse("billing-start"), {"market": "capacity", "month": month})
    running.advance(Job.objects.get().pk)
    has(m.client.get(started.url).text, "It stopped", f"nothing has been loaded for {month}")
    has(shown(m, "billing"), "Stopped")
    has(shown(m, "home"), "1 run stopped")
    has(shown(m, "capacity-inputs", month=month), "Nothing is held")


def test_inputs_are_listed_checked_and_cleared(m):
    has(m.client.get(INPUTS).text, f"An upload by {m.analyst.username}", "2 rows")
    before = AuditEntry.objects.count(), InputVersion.objects.count()
    has(upload(m, "check").text, "availability: 1 month would change")
    has(upload(m, "load", live.CORRECTED.replace("G2", "G9")).text, "cannot be loaded", "G9")
    assert m.client.post(INPUTS, {"load": ""}).status_code == 400
    assert m.client.get("/settlement/?month=soon").status_code == 400
    assert m.client.post(reverse("billing-start"), {"market": "x", "month": ""}).status_code == 400
    form, clear = {"month": "2018-07", "table": "shortages"}, reverse("capacity-inputs-clear")
    has(m.client.post(clear, form, follow=True).text, "Nothing was cleared")
    assert before == (AuditEntry.objects.count(), InputVersion.objects.count())
    assert "<option>shortages" not in m.client.post(clear, form | {"sure": "1"}, follow=True).text
    has(shown(m, "billing-run", live.run(m).pk), "There were none")


def test_a_request_is_decided_once_and_only_the_analyst_acts(m):
    live.issue(m, run := live.run(m))
    asked = adjusting.request_adjustment(
        actor=m.alpha,
        market="capacity",
        month=live.JULY,
        ground=Ground.SETTLEMENT_ERROR,
        description="G1 was available",
    )
    decide = reverse("billing-decide", args=[asked.pk])
    monitor, bidder = signed_in(make_user("monitor")), signed_in(m.alpha)
    for address in (decide, INPUTS, *map(reverse, ("billing-start", "billing-issue"))):
        assert monitor.post(address).status_code == 403
    for name in ("billing-run", "billing-comparison", "billing-case"):
        address = reverse(name, args=[run.pk])
        assert (monitor.get(address).status_code, bidder.get(address).status_code) == (200, 403)

    has(shown(m, "billing-queue"), str(asked))
    has(shown(m, "adjustment", asked.pk), decide)
    assert m.client.post(decide, {"outcome": "granted", "reason": " "}).status_code == 400
    assert m.client.post(decide, {"outcome": "granted", "reason": "So it was"}).status_code == 302
    has(m.client.post(decide, {"outcome": "denied", "reason": "No"}).text, "already granted")
    has(shown(m, "billing-queue", all=""), "Not yet resettled")
    has(shown(m, "home"), "1 granted request to resettle")


def test_queries_do_not_grow_with_the_months(m):
    def counts():
        for name in ("billing", "billing-invoices", "billing-issue"):
            with CaptureQueriesContext(connection) as made:
                shown(m, name)
            yield len(made)

    live.issue(m, live.run(m))
    live.run(m)
    shown(m, "billing")
    before = list(counts())
    live.issue(m, live.run(m, live.AUGUST))
    live.run(m, live.AUGUST)
    assert list(counts()) == before


def test_inputs_say_what_comes_from_last_month_and_from_the_registry(m, monkeypatch):
    live.issue(m, live.run(m))
    has(shown(m, "capacity-inputs", month="2018-08"), "Last month’s issued run")
    monkeypatch.setattr("settlement.queries.has_ledger", lambda month: True)
    page = m.client.get(INPUTS).text
    assert page.count("The registry") == 6
    has(page, "Only its average Peak Energy Rent is from an upload")
    assert "<option>obligations" not in page
