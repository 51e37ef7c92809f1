"""An upload or a withdrawal notices a colleague's change to what it replaces, and no other."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from energy.models import Receipt
from energy.operations.shares import transfer_share
from fca.models import Submission
from qualification.models import Filing
from qualification.operations.filing import save_draft
from qualification.operations.periods import load_tables
from qualification.tables.filings.kinds import Kind
from registry.models import AuditEntry
from tests.billing import live as capacity
from tests.dasi import live as day_ahead
from tests.energy import live as energy
from tests.fca import live
from tests.fcm.browsing import Page, visit
from tests.fcm.test_posting_pages import browser
from tests.qualification import live as qualifying
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
NOTICE = "This was changed after you opened the form."


def file(name, text):
    return SimpleUploadedFile(name, text.encode())


def form_with(page, name):
    """Return the last button of the form that has a field of that name."""
    return [each for each in page.buttons if name in each.form.values][-1]


@pytest.mark.parametrize(("name", "act"), [("bid-upload", live.bid), ("proxy-upload", live.proxy)])
def test_an_upload_of_bids(name, act):
    m = live.market()
    live.announce(m)
    client, address = browser(m.alpha), reverse(name, args=[m.auction.pk])

    def send(page):
        upload = {"file": file("bids.csv", "resource,price,mw\nSOLAR,13.5,40")}
        return Page(form_with(page, "round").press(client, upload, follow=True))

    page = visit(client, address)
    act(m, m.alpha, OLD=[])
    assert NOTICE not in send(page).text
    page = visit(client, address)
    theirs = act(m, make_user("administrator", "Alpha"), SOLAR=[(14, 30)])
    page = send(page)
    assert NOTICE in page.text
    assert f"Receipt {theirs.pk}, from {theirs.user}" in page.text
    assert Submission.objects.count() == 3
    send(page)
    assert Submission.objects.count() == 4


def de_list(price):
    return qualifying.DE_LIST | {"pairs": [{"kind": "static", "price": price, "mw": "0"}]}


def draft(m, price):
    terms = {"period": qualifying.PERIOD, "kind": Kind.DE_LIST, "resource": "UNIT"}
    return save_draft(actor=m.beta, content=de_list(price), **terms)


def test_an_upload_of_filings():
    m = qualifying.market()
    client, address = browser(m.beta), reverse("filing-upload", args=[qualifying.PERIOD, "de_list"])

    def send(page):
        upload = {"files": file("pairs.csv", "resource,kind,price,mw\nUNIT,static,11,0")}
        button = next(each for each in page.buttons if "draft" in each.label)
        return Page(button.press(client, upload, follow=True))

    draft(m, "13")
    page = visit(client, address)
    filing = draft(m, "12")
    page = send(page)
    filing.refresh_from_db()
    assert NOTICE in page.text
    assert filing.draft == de_list("12")
    assert "Saved 1 draft" in send(page).text


@pytest.mark.parametrize("label", ["Withdraw", "Discard"])
def test_withdrawing_a_filing_or_discarding_its_draft(label):
    m = qualifying.market()
    qualifying.submit(m.beta, "de_list", "UNIT", de_list("13"))
    client, address = browser(m.beta), reverse("filing", args=[draft(m, "12").pk])

    def press(page):
        button = next(each for each in page.buttons if each.label.startswith(label))
        return Page(button.press(client, follow=True))

    page = visit(client, address)
    draft(m, "11")
    page = press(page)
    assert NOTICE in page.text
    assert Filing.objects.values_list("status", "draft").get() == ("submitted", de_list("11"))
    press(page)
    assert Filing.objects.values_list("status", "draft").get() != ("submitted", de_list("11"))


def test_an_upload_of_readings(time_machine):
    time_machine.move_to("2019-01-03T12:00-05:00")
    energy.market([energy.JANUARY])
    client = browser(make_user("meter_reader", "Beta"))

    def send(page, mwh):
        upload = {
            "files": file("meters.csv", f"asset,hour_start,mwh\nLOAD1,2019-01-01T17:00,{mwh}")
        }
        button = next(each for each in page.buttons if each.attrs.get("value") == "submit")
        return Page(button.press(client, upload, follow=True))

    mine, theirs = (visit(client, reverse("readings-submit")) for _ in "12")
    send(theirs, -71)
    page = send(mine, -72)
    assert NOTICE in page.text
    assert Receipt.objects.count() == 1
    send(page, -72)
    assert Receipt.objects.count() == 2


@pytest.mark.parametrize("label", ["Upload", "Withdraw"])
def test_a_day_ahead_upload_or_withdrawal(label, time_machine):
    time_machine.move_to(day_ahead.MORNING)
    m = day_ahead.market()
    day_ahead.submit(m, m.beta, **day_ahead.bids())
    client, address = browser(m.beta), reverse("day-ahead-day", args=[day_ahead.DAY])
    text = day_ahead.bids(mw=70)["energy_bids"]

    def send(page):
        button = next(each for each in page.buttons if each.label.startswith(label))
        upload = {"files": file("energy_bids.csv", text)} if label == "Upload" else {}
        return Page(button.press(client, upload, follow=True))

    page = visit(client, address)
    theirs = day_ahead.submit(m, m.beta, **day_ahead.bids(mw=40))
    page = send(page)
    assert NOTICE in page.text
    assert m.day.receipts.latest("pk") == theirs
    other = day_ahead.submit(m, m.beta, energy_bids=text.replace("Homes", "Shops"))
    assert NOTICE not in send(page).text
    assert m.day.receipts.latest("pk").pk > other.pk


def check_staff_upload(user, address, table, text, change_another, change_it):
    """The page's upload of a table is held up once, and only by a change to that table."""
    client = browser(user)

    def send(page):
        button = next(each for each in page.buttons if each.attrs.get("name") == "load")
        upload = {"files": file(f"{table}.csv", "\n".join(map(str.strip, text.splitlines())))}
        before = AuditEntry.objects.count()
        page = Page(button.press(client, upload, follow=True))
        return page, (NOTICE in page.text, AuditEntry.objects.count() - before)

    page = visit(client, address)
    change_another()
    page, outcome = send(page)
    assert outcome == (False, 1)
    page, outcome = send(page)
    assert outcome == (False, 1)
    change_it()
    page, outcome = send(page)
    assert outcome == (True, 0)
    assert f"({AuditEntry.objects.last()})" in page.text
    assert send(page)[1] == (False, 1)


@pytest.mark.parametrize("table", ["meters", "ownership"])
def test_staff_s_upload_of_energy_inputs(table):
    m, tables = energy.market([energy.JANUARY]), energy.hourly([energy.JANUARY]) | energy.GRID
    sale = {"asset": "G1", "seller": "Alpha", "buyer": "Beta", "share": None}
    changes = {
        "meters": lambda: energy.load(m, meters=tables["meters"].replace("102", "99")),
        "ownership": lambda: transfer_share(actor=m.analyst, start=energy.JANUARY, **sale),
    }
    change_it, [change_another] = changes.pop(table), changes.values()
    address = reverse("energy-inputs", query={"month": "2019-01"})
    check_staff_upload(m.analyst, address, table, tables[table], change_another, change_it)


def test_staff_s_upload_of_capacity_inputs():
    m, table = capacity.market(), "peak_contributions"
    check_staff_upload(
        m.analyst,
        reverse("capacity-inputs", query={"month": f"{capacity.JULY:%Y-%m}"}),
        table,
        capacity.TABLES[table],
        lambda: capacity.load(m, obligations=capacity.TABLES["obligations"]),
        lambda: capacity.load(m, **{table: capacity.TABLES[table]}),
    )


def test_staff_s_upload_of_qualification_tables():
    m = qualifying.market()

    def load(table):
        upload = qualifying.upload(**{table: qualifying.TABLES[table]})
        load_tables(actor=m.reviewer, upload=upload, period=qualifying.PERIOD)

    check_staff_upload(
        m.reviewer,
        reverse("qualification-tables", args=[qualifying.PERIOD]),
        "zones",
        qualifying.TABLES["zones"],
        lambda: load("resources"),
        lambda: load("zones"),
    )
