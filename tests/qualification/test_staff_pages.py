from datetime import UTC, date, datetime
from html import unescape
from io import BytesIO
from zipfile import ZipFile

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils.html import strip_tags

from fca.models import Auction
from market.tables import read_uploads
from market.units import mw
from qualification.models import Deposit, Determination, Filing, Qualification
from qualification.operations import filing, periods
from qualification.rules.calendar import Step, default_calendar
from qualification.tables import TABLES, qualification_from
from tests.qualification import live
from tests.qualification.live import DE_LIST, PERIOD, current
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def m():
    m = live.market()
    m.desk, m.watch = sign_in(Client(), m.reviewer), sign_in(Client(), m.monitor)
    return m


def at(page=""):
    return reverse(f"qualification-{page}".rstrip("-"), args=[PERIOD])


def text(response):
    assert response.status_code == 200
    spaced = response.content.decode().replace("<", " <")
    return " ".join(unescape(strip_tags(spaced)).split())


def post(client, address, data=None):
    return text(client.post(address, data or {}, follow=True))


def files(**tables):
    texts = {name: "\n".join(map(str.strip, rows.splitlines())) for name, rows in tables.items()}
    return {"files": [SimpleUploadedFile(f"{n}.csv", rows.encode()) for n, rows in texts.items()]}


def test_a_period_is_checked_opened_amended_and_downloaded():
    desk, address = sign_in(Client(), make_user("reviewer")), reverse("qualification-open")
    assert "ratings: 6 rows" in post(desk, address, files(**live.TABLES) | {"check": ""})
    assert not Qualification.objects.exists()
    assert "Loaded: settings" in post(desk, address, files(**live.TABLES) | {"load": ""})
    assert "already open" in post(desk, address, files(**live.TABLES) | {"load": ""})

    bad = files(ratings="resource,season,year,mw\nOLD,summer,2013,lots")
    assert "line 2, column mw, value 'lots'" in post(desk, at("tables"), bad | {"load": ""})
    assert "Choose at least one file" in post(desk, at("tables"), {"load": ""})
    more = files(ratings=live.TABLES["ratings"] + "\nOLD,summer,2012,80")
    table = desk.post(at("tables"), more | {"load": ""}, follow=True).context["table"]
    rows = {each.name: each.rows for each in table.page if each.rows}
    assert rows == {"settings": 1, "zones": 2, "resources": 4, "ratings": 7, "demand_curves": 2}

    archive = ZipFile(BytesIO(desk.get(at("case")).getvalue()))
    unpacked = {name.split("/")[1]: archive.read(name) for name in archive.namelist()}
    case = qualification_from(read_uploads(unpacked, TABLES))
    assert case.settings.net_icr == mw(1000)
    assert list(case.resources) == ["BASE", "OLD", "SPARE", "UNIT"]


def test_the_calendar_is_eastern_and_refuses_a_doubtful_or_disordered_time(m):
    periods.set_calendar(actor=m.reviewer, period=PERIOD, times=default_calendar(PERIOD))
    shown = {field.name: field.value() for field in m.desk.get(at("calendar")).context["form"]}
    for step, typed in (
        ("retirements", "2014-11-02T01:30"),
        ("retirements", "2014-03-09T02:30"),
        ("packages", "2010-01-04T12:00"),
    ):
        form = m.desk.post(at("calendar"), shown | {step: typed}).context["form"]
        assert (list(form.errors), form[step].value()) == ([step], typed)
    assert current().calendar == default_calendar(PERIOD)

    post(m.desk, at("calendar"), shown | {"retirements": "2014-11-02T01:30-05:00"})
    moved = {Step.RETIREMENTS: datetime(2014, 11, 2, 6, 30, tzinfo=UTC)}
    assert current().calendar == default_calendar(PERIOD) | moved
    # The repeated hour, left as it is shown, does not stop another change.
    again = shown | {"retirements": "2014-11-02T01:30", "results": "2015-01-30T12:00"}
    assert "calendar is saved" in post(m.desk, at("calendar"), again)
    assert current().calendar[Step.RETIREMENTS] == moved[Step.RETIREMENTS]


def test_an_audit_lowers_a_figure_once_it_is_notified(m):
    post(m.desk, at("tables"), files(settings="name,value\nas_of,2014-12-31") | {"load": ""})
    post(m.desk, at("notify"))
    audit = {"resource": "UNIT", "kind": "seasonal", "season": "summer", "mw": "10"}
    audit["held_on"] = "2014-07-17"
    assert "at least 80°F" in post(m.desk, at("audits"), audit)
    listed = post(m.desk, at("audits"), audit | {"temperature_f": "88"})
    assert "UNIT Jul 17, 2014 Seasonal Summer 10.000" in listed
    assert "records have changed" in text(m.desk.get(at("figures")))
    assert "New or changed figures: 1." in post(m.desk, at("notify"))

    def found(**query):
        return [each.resource for each in m.watch.get(at("figures"), query).context["table"].page]

    assert (found(decreases="on"), found(q="alpha")) == (["UNIT"], ["OLD", "SPARE"])


def test_a_refused_determination_keeps_what_was_typed(m):
    bid = live.submit(m.alpha, "de_list", "OLD", DE_LIST)
    address = reverse("filing-decide", args=[bid.pk])
    typed = {"revision": 1, "decision": "accepted_in_part", "reason": "Needed <here>"}
    typed["terms-accepted_mw"] = "91"
    for change, error in (
        ({}, "below the 90 MW filed"),
        ({"decision": "accepted"}, "only with an acceptance in part"),
        ({"reason": " "}, "Give the reason"),
    ):
        response = m.desk.post(address, typed | change)
        assert error in text(response)
        assert b'value="91"' in response.content

    cheaper = [pair | {"price": "8.999"} for pair in DE_LIST["pairs"]]
    live.submit(m.alpha, "de_list", "OLD", DE_LIST | {"pairs": cheaper})
    typed["terms-accepted_mw"] = "30"
    response = m.desk.post(address, typed)
    assert "Read revision 2 first" in text(response)
    assert b"Needed &lt;here&gt;" in response.content
    assert b'name="revision" value="2"' in response.content
    assert not Determination.objects.exists()
    post(m.desk, address, typed | {"revision": 2})
    assert Filing.objects.get().decision.terms == {"accepted_mw": "30.000"}


def test_the_queue_is_each_role_s_own_and_holds_no_draft(m):
    live.decide(m, live.submit(m.alpha, "de_list", "OLD", DE_LIST))
    live.submit(m.beta, "retirement", "UNIT", {"retirement": [{"mw": "15"}]})
    filing.save_draft(
        actor=m.alpha, period=PERIOD, kind=live.Kind.DE_LIST, resource="SPARE", content={}
    )

    def found(client, **query):
        return [each.resource for each in client.get(at("queue"), query).context["table"].page]

    assert (found(m.desk), found(m.watch)) == (["UNIT"], ["OLD"])
    assert found(m.desk, status="all") == ["OLD", "UNIT"]
    assert found(m.desk, status="all", kind="de_list") == found(m.desk, status="unreviewed")
    assert found(m.desk, status="accepted") == found(m.desk, status="all", q="alp") == ["OLD"]
    assert found(m.desk, status="draft") == found(m.watch, status="undecided") == ["UNIT"]

    auctioneer = sign_in(Client(), m.auctioneer)
    assert "Filings" not in text(auctioneer.get(at()))
    for page in ("queue", "projects", "tests", "tables", "case", "audits", "publish"):
        assert auctioneer.get(at(page)).status_code == 403
    for page in ("notify", "close", "publish", "calendar", "tables", "audits"):
        assert m.watch.post(at(page)).status_code == 403


def test_deposits_and_overdue_milestones_are_flagged(m):
    project = live.decide(m, live.package(m, m.beta, "NEW"))
    address = reverse("filing-deposit", args=[project.pk])

    def record(direction, amount):
        typed = {"direction": direction, "amount": amount, "reference": "Letter 7"}
        return post(m.desk, address, {f"deposit-{name}": each for name, each in typed.items()})

    # $2 for each of its 50,000 kW.
    assert "holds $60,000.50 of the $100,000.00" in record("in", "60,000.50")
    assert "return more than the $60,000.50" in record("out", "70000")
    assert "holds $60,000.00" in record("out", "0.50")
    assert Deposit.objects.count() == 2
    with time_machine.travel(date(2016, 7, 1)):
        page = text(sign_in(Client(), m.monitor).get(at("projects"), {"behind": "on"}))
    assert "$40,000.00 short 0 of 4 2 overdue" in page


def test_the_monitor_s_tests_show_their_workings_and_go_out_of_date(m):
    project = live.decide(m, live.package(m, m.beta, "NEW"))
    live.deposit(m, project)
    bid = live.decide(m, live.submit(m.alpha, "de_list", "OLD", DE_LIST))
    live.decide(m, live.submit(m.beta, "retirement", "UNIT", {"retirement": [{"mw": "15"}]}))
    address, typed = reverse("filing-review", args=[project.pk]), {"revision": 1, "reason": "Low"}
    refused = m.watch.post(address, typed | {"terms-capital_cost": "dear"})
    assert list(refused.context["findings_form"].errors) == ["capital_cost"]
    post(m.watch, address, typed | {"terms-capital_cost": "72000000"})
    assert "have not been run" in text(m.watch.get(at("tests")))

    page = post(m.watch, at("run-tests"))
    assert "ROP Whole system 1,000.000 1,050.000 3 2" in page
    assert "Alpha 110.000 940.000 -60.000 Pivotal Beta 40.000 1,010.000 10.000 Not pivotal" in page
    offers, bids, retirements = (
        text(m.watch.get(at("tests"), {"part": part})) for part in ("offers", "bids", "retirements")
    )
    assert "NEW Beta ROP 50.000 $6.000" in offers
    assert "Yes 0 MW at $9.000 $6.000 0 MW at $6.000 Mitigated" in bids
    # The curve gives $7.50 for 1,085 MW. It gives $6 for 1,100 MW, but OLD stays only above $6.
    assert "ROP: $6.001 → $7.500 2,880,480.00 2,250,000.00" in retirements
    assert "$3,600,000.00 a year" in text(m.watch.get(at("workings"), {"resource": "NEW"}))
    assert "out of date" not in page
    live.review(m, bid)
    assert "out of date" in text(m.watch.get(at("tests")))


def test_the_checklist_leads_to_publication_and_back(m):
    bid = live.submit(m.alpha, "de_list", "OLD", DE_LIST)

    def to_do():
        return [each["query"] for each in m.desk.get(at()).context["checks"] if each["obstacle"]]

    assert to_do() == ["?status=undecided", "#calendar"]
    assert "no final determination: 1" in post(m.desk, at("publish"))
    live.decide(m, bid)
    assert "Close the windows?" in text(m.desk.get(at("close")))
    assert to_do() == ["?status=unreviewed", "#calendar"]
    live.review(m, bid)
    assert "Ready to publish" in post(m.desk, at("close"))
    published = m.desk.post(at("publish"), follow=True)
    assert reverse("console", args=[Auction.objects.get().pk]) in published.content.decode()
    assert "Your determination" not in text(m.desk.get(reverse("filing", args=[bid.pk])))
    assert "Ready to publish" in post(m.desk, at("reopen"))
