"""The pages, in a market whose area IMP starts with 10 MW of headroom."""

import re
from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from bilaterals.loaders.trades import WindowCase, review_of
from bilaterals.models import Trade, Window
from bilaterals.operations import windows
from market.calendar import operating_day
from market.units import mw
from registry.models import Resource
from registry.pages.charts import PathChart
from tests.bilaterals.live import PERIOD, confirm, held, market, review, submit, supply
from tests.registry.builders import make_user, sign_in

SUPPLY = {"period": PERIOD, "term": "annual", "transferring": "I1", "acquiring": "R1", "mw": "5"}


@pytest.fixture
def m(db):
    return market()


class Pages:
    def __init__(self, user):
        self.client = sign_in(Client(), user)

    def get(self, name, *args, status=200, **query):
        return self._text(self.client.get(reverse(name, args=args), query), status)

    def post(self, name, *args, status=200, **form):
        return self._text(self.client.post(reverse(name, args=args), form, follow=True), status)

    def _text(self, response, status):
        assert response.status_code == status
        self.context = response.context
        return response.content.decode()


def test_a_trade_is_checked_submitted_amended_and_confirmed_at_the_version_shown(m):
    alpha, beta = Pages(m.alpha), Pages(m.beta)
    too_much = SUPPLY | {"mw": "311", "reference": "<b>mine"}
    # I1 holds 310 MW. That R1 has room for only 100 MW is Beta's secret.
    page = alpha.post("trade-new", "supply", action="check", **too_much)
    assert re.findall(r"Missed by (\S+) MW", page) == ["1"]
    page = alpha.post("trade-new", "supply", status=400, **too_much)
    assert "misses by 1 MW" in page
    assert 'value="&lt;b&gt;mine"' in page
    assert "The form is empty" in alpha.post("trade-new", "supply", status=400)
    viewer = Pages(make_user("viewer", "Alpha"))
    assert "keeps your own limits" in viewer.post("trade-new", "supply", action="check", **SUPPLY)
    viewer.post("trade-new", "supply", status=403, **SUPPLY)
    assert not Trade.objects.exists()

    assert "Confirm version" not in alpha.post("trade-new", "supply", **SUPPLY)
    number = Trade.objects.get().pk
    assert "1 trade awaits your confirmation" in beta.get("home")
    assert f"Trade {number}<" in beta.get("trades", awaiting="me", q="r1")
    for query in ({"awaiting": "me"}, {"kind": "load"}, {"q": "R2"}):
        assert "Nothing matches" in alpha.get("trades", **query)
    Pages(m.gamma).get("trade", number, status=404)

    assert "MW: 5.000 to 6.000" in alpha.post(
        "trade-amend", number, version=1, **SUPPLY | {"mw": "6"}
    )
    stale = beta.post("trade-amend", number, status=400, version=1, **SUPPLY)
    assert 'name="version" value="1"' in stale
    assert "terms have changed" in beta.post("trade-confirm", number, version=1)
    assert "which version you saw" in beta.post("trade-confirm", number)
    page = beta.post("trade-confirm", number, version=2)
    assert "Waiting for review" in page
    assert "alpha-bidder" not in page
    assert "is withdrawn" in alpha.post("trade-withdraw", number, version=2)

    page = alpha.post("trade-new", "supply", **SUPPLY | {"mw": "101"})
    assert "R1 does not meet this rule" in page
    assert "Missed by" not in page
    assert "Missed by 1 MW" in beta.get("trade", Trade.objects.latest("pk").pk)


def test_a_load_trade_is_revised_and_says_which_bill_it_makes(m):
    alpha, beta = Pages(m.alpha), Pages(m.beta)
    july = f"{PERIOD}-07"
    load = {"transferring": "Alpha", "acquiring": "Beta", "zone": "ROP", "mw": "9"}
    load |= {"first_month": july, "last_month": july}
    assert "makes the first bill if" in alpha.post("trade-new", "load", **load)
    first = Trade.objects.get().pk
    assert "It makes the first bill:" in beta.post("trade-confirm", first, version=1)
    assert f'value="{first}"' in alpha.get("trade-revise", first)
    with time_machine.travel(f"{PERIOD}-08-20T12:00:00-04:00"):
        page = Pages(m.alpha).post("trade-revise", first, version=1, **load | {"mw": "4"})
        assert "too late for the first bill" in page
        revision = Trade.objects.latest("pk")
        assert revision.terms["revises"] == str(first)
        assert "is declined" in Pages(m.beta).post("trade-decline", revision.pk, version=1)


def test_a_designation_names_its_rejected_days(m):
    beta = Pages(m.beta)

    def designate(first, last, megawatts):
        days = {"first_day": f"{PERIOD}-07-0{first}", "last_day": f"{PERIOD}-07-0{last}"}
        return beta.post("designations", resource="R1", mw=megawatts, **days)

    designate(1, 2, 70)
    page = designate(1, 3, 40)  # R1 has 100 MW above its obligation.
    assert "on 1 of 3 days" in page
    assert re.findall(r"On \d+-07-(\d+) .*? misses by 10 MW", page) == ["01", "02"]
    hours = {"start": f"{PERIOD}-07-02 14:00", "end": f"{PERIOD}-07-02 18:00"}
    pair = {"supplemental": "R1", "supplemented": "R3"}
    page = beta.post("trade-new", "supplemental", mw=70, **pair, **hours)
    assert f'?period={PERIOD}">Position of R1' in page
    assert f"From Jul 2, {PERIOD}, 14:00:00 EDT" in Pages(m.alpha).get("trades")


def test_staff_schedule_preview_and_commit_what_they_saw(m):
    staff, soon = Pages(m.reviewer), timezone.now() + timedelta(days=9)
    times = {"opens_at": f"{soon:%F} 09:00", "closes_at": f"{soon:%F} 08:00"}
    monthly = {"period": PERIOD, "term": f"{PERIOD}-07"}
    assert "after it opens" in staff.post("bilaterals", status=400, **monthly, **times)
    staff.post("bilaterals", **monthly, **times | {"closes_at": f"{soon:%F} 17:00"})
    assert Window.objects.filter(month__month=7).exists()
    window = m.window.pk
    staff.post("window-move", window, status=400, closes_at="")
    assert "17:00:00" in staff.post("window-move", window, closes_at=f"{soon:%F} 17:00")

    out = confirm(m.beta, submit(m.alpha, supply("I1", "R1", 50)))
    back = confirm(m.beta, submit(m.gamma, supply("R2", "I2", 45)))
    staff.get("window", window)
    [area] = staff.context["areas"]
    netted, in_order = area.paths
    assert netted.points == [(0, mw(10)), (1, -mw(40)), (2, mw(5))]
    assert (in_order.end, in_order.rejected) == (mw(55), [(1, -mw(40))])
    assert staff.context["review"].saved == mw(50)
    assert "IMP: -40.000" in staff.get("window-steps", window)

    assert "Tick the box" in staff.post("window-close", window)
    staff.post("window-close", window, sure="on")
    digest = staff.context["digest"]
    assert "waits for your review" in staff.get("home")
    assert "kept text" in staff.post("window-local-need", window, status=400, need="kept text")
    page = staff.post("window-local-need", window, trade=back.pk, need="Voltage")
    assert "Netting failed" in page
    assert [row["reason"].missed for row in staff.context["rejections"].page] == [mw(40), mw(45)]
    assert "Voltage" not in Pages(m.gamma).get("trade", back.pk)
    assert "Look again" in staff.post("window-commit", window, digest=digest, sure="on")
    staff.post("window-local-need", window, trade=back.pk, need="")
    assert "Tick the box" in staff.post("window-commit", window, digest=digest)
    assert "Approved: 2." in staff.post("window-commit", window, digest=digest, sure="on")
    assert held("I1") == mw(260)

    with ZipFile(BytesIO(staff.client.get(reverse("window-case", args=[window])).getvalue())) as z:
        files = {name.split("/")[1]: z.read(name).decode() for name in z.namelist()}
    assert [each.name for each in review_of(WindowCase(files).read()).approved] == [
        str(out.pk),
        str(back.pk),
    ]


def test_a_position_as_of_a_day_and_what_the_reviewer_records(m):
    trade = confirm(m.beta, submit(m.alpha, supply("I1", "R1", 5)))
    today, number = operating_day(timezone.now()), Resource.objects.get(code="R1").pk
    with time_machine.travel(timezone.now() + timedelta(hours=26)):
        review(m)
    beta, staff = Pages(m.beta), Pages(m.reviewer)

    def figures(**query):
        beta.get("position", number, **query)
        return {month[1:4] for month in beta.context["months"].page}

    assert figures() == figures(as_of="2199-12-31") == {(mw(300), mw(205), mw(95))}
    assert figures(as_of=today) == {(mw(300), mw(200), mw(100))}
    assert reverse("trade", args=[trade.pk]) in beta.get("position", number)
    assert reverse("position", args=[number]) in beta.get("obligations")
    for bad in ("soon", "9999-12-31", " "):
        beta.get("position", number, status=400, as_of=bad)
    Pages(m.alpha).get("position", number, status=404)

    outage = {"action": "outage", "month": f"{PERIOD}-07", "approved": "yes"}
    beta.post("position", number, status=403, **outage)
    assert "Approved outage" in staff.post("position", number, **outage)
    profile = {"cnr_capability": "250", "settlement_only": "no", "poorly_performing": "yes"}
    page = staff.post("position", number, action="profile", **profile)
    assert "CNR Capability 250 MW" in page
    page = staff.post("position", number, action="commercial", day="2020-01-02")
    assert "Commercial from Jan 2, 2020" in page
    standing = {"compliant": "no", "reason": "Short"}
    assert "no such" in staff.post("assurance", status=400, participant="Nobody", **standing)
    assert "Not in compliance" in staff.post("assurance", participant="Beta", **standing)


def test_an_unconfirmed_trade_shows_as_expired_before_any_task_runs(m):
    trade = submit(m.alpha, supply("I1", "R1", 5))
    windows.move_close(actor=m.reviewer, window=m.window)
    beta = Pages(m.beta)
    assert "Confirm version" not in beta.get("trade", trade.pk)
    listed = beta.client.get(reverse("trades"), {"status": "expired"}).context["table"]
    assert list(listed.page) == [trade]


@settings(max_examples=10)
@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=9))
def test_a_thinned_path_keeps_its_extremes(spikes):
    points = [(n, n % 7) for n in range(10_001)]
    for n, spike in enumerate(spikes):
        points[1_000 * n + 3] = (1_000 * n + 3, spike)
    span = min(y for _, y in points), max(y for _, y in points)
    chart = PathChart("", "", 10_000, span)
    chart.line("", "", points)
    chart.line("", "", [(0, span[0]), (1, span[1])])
    chart.dots("", points)
    thinned, extremes = (line.points.split() for line in chart.lines)
    assert {p.split(",")[1] for p in extremes} <= {p.split(",")[1] for p in thinned}
    assert len(thinned) <= 4 * chart.width
    assert len(chart.marks) <= chart.width // 6
