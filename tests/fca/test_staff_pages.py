"""The staff's pages, used through their own forms."""

import re
from datetime import UTC, datetime, timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from fca.models import Auction, LateCorrection, ReliabilityDecision
from fca.operations import outcomes, preparing
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.tables import read_uploads
from market.windows import Phase
from registry.audit import digest
from registry.models import AuditEntry, Obligation, Participant
from tests.fca import live
from tests.registry.builders import sign_in

pytestmark = pytest.mark.django_db
TERMS = {"cone": "12", "net_cone": "$10", "dynamic_delist_threshold": "4", "curve": "1000 16"}


class Desk:
    """One user's browser, on one auction."""

    def __init__(self, user, auction):
        self.client, self.auction = sign_in(Client(), user), auction

    def url(self, name, *args):
        return reverse(f"console-{name}" if name else "console", args=[self.auction.pk, *args])

    def get(self, name="", *args, **query):
        return self.client.get(self.url(name, *args), query)

    def post(self, name, /, *args, **data):
        return self.client.post(self.url(name, *args), data, follow=True)

    def publish(self, number):
        return self.post("publish", number, previewed=self.get().context["outcome"].digest)


@pytest.fixture
def m():
    return live.market()


@pytest.fixture
def desk(m):
    return Desk(m.auctioneer, m.auction)


def close_with_a_de_list(m):
    live.announce(m, end_price=3_000)
    live.bid(m, m.alpha, OLD=[("3.217", 0)])
    live.close(m)


@pytest.mark.database
def test_an_auction_is_played_from_set_up_to_its_obligations():
    m = live.market(start=False)
    desk = Desk(m.auctioneer, m.auction)
    assert "Ready to start" in desk.get().text
    page = desk.post("start")
    for number, suggested in enumerate(["12.000", "8.000", "4.000", "0.000"], start=1):
        assert f'name="end_price" value="{suggested}"' in page.text
        assert f"Close round {number}" in desk.post("announce", number, end_price=suggested).text
        assert f"Publish round {number}" in desk.post("close", number).text
        page = desk.publish(number)
    assert "Propose the result" in page.text
    page = desk.post("propose")
    assert "<strong>reviewer</strong>" in page.text
    assert "Approve the result" not in page.text
    assert desk.post("approve").status_code == 403
    assert not Obligation.objects.exists()
    second = Desk(m.reviewer, m.auction)
    assert "Approve the result" in second.get().text
    assert "Its obligations are in the ledger" in second.post("approve").text
    assert Obligation.objects.exists()


def test_a_new_auction_lists_what_is_missing_and_cannot_start(m, desk):
    page = desk.client.post(reverse("new-auction"), {"name": "Next", "period": 2019}, follow=True)
    assert page.text.count("Missing") == 5
    assert "needs its prices" in Desk(m.auctioneer, page.context["auction"]).post("start").text
    page = desk.client.post(reverse("new-auction"), {"name": "Again", "period": 2018})
    assert "already has its auction" in page.text
    assert 'value="Again"' in page.text


@pytest.mark.database
def test_a_mock_takes_exact_terms_and_its_players(m):
    mock = preparing.create_auction(actor=None, name="Mock", period=2018, is_mock=True)
    terms = {"curve": "1,000.5, 16\r\n\r\n1160\t0", "end_prices": "9.551\n0"}
    page = Desk(m.auctioneer, mock).post("terms", **TERMS | terms, players=m.alpha.participant_id)
    mock.refresh_from_db()
    assert mock.curve == [[1_000_500, 16_000], [1_160_000, 0]]
    assert (mock.net_cone, mock.end_prices) == (10_000, [9_551, 0])
    assert list(mock.players.all()) == [m.alpha.participant]
    assert "1000.500, 16.000" in page.text


@pytest.mark.parametrize(
    ("field", "typed", "error"),
    [
        ("cone", "12.0001", "at most 3 decimal places"),
        ("curve", "1000 5\n1100 6", "may not rise (III.13.2.2)"),
        ("curve", "34,189", "Line 1: give the MW"),
        ("end_prices", "8\n9", "Line 2: each price must be below"),
    ],
)
@pytest.mark.database
def test_bad_terms_are_explained_beside_their_field_and_kept(field, typed, error):
    m = live.market(start=False)
    page = Desk(m.auctioneer, m.auction).post("terms", **TERMS | {field: typed})
    assert error in page.context["terms_form"].errors[field][0]
    assert typed in page.text
    assert not AuditEntry.objects.filter(action="auction.terms_set").exists()


@pytest.mark.parametrize(
    ("field", "typed", "error"),
    [
        ("end_price", "16", "Must be below $16.000"),
        ("opens_at", "2020-01-01T09:00", "has passed"),
        ("closes_at", "2020-01-01T09:00", "after the round opens"),
        ("closes_at", "2030-11-03T01:30", "comes twice"),
    ],
)
def test_a_bad_round_is_not_announced(m, desk, field, typed, error):
    page = desk.post("announce", 1, **{"end_price": "12", field: typed})
    assert error in page.context["round_form"].errors[field][0]
    assert f'value="{typed}"' in page.text
    assert not m.auction.rounds.exists()


def test_a_round_is_announced_in_eastern_time_amended_and_opened(m, desk):
    day = timezone.now().date() + timedelta(days=2)
    desk.post("announce", 1, end_price="12", opens_at=f"{day}T09:00-05:00", minutes=20)
    assert m.auction.rounds.get().closes_at == datetime(*day.timetuple()[:3], 14, 20, tzinfo=UTC)
    form = desk.get().context["round_form"]
    shown = {field.name: field.value() or "" for field in form}
    desk.post("announce", 1, **shown | {"end_price": "11.5"})
    found = m.auction.rounds.get()
    assert (found.end_price, found.opens_at.hour, found.closes_at.minute) == (11_500, 14, 20)
    for name, phase in [("open", Phase.OPEN), ("pause", Phase.PAUSED), ("resume", Phase.OPEN)]:
        assert desk.post(name, 1).context["phase"] is phase


def test_a_double_click_extends_once(m, desk):
    before = live.announce(m).closes_at.replace(microsecond=0)
    close = re.search(r'name="closes_at" value="([^"]+)"', desk.get().text)[1]
    for _ in range(2):
        desk.post("extend", 1, closes_at=close)
    assert m.auction.rounds.get().closes_at == before + timedelta(minutes=5)


def test_the_schedule_is_switched_and_announcements_stay_text(desk):
    minutes = {"round_minutes": 5, "recess_minutes": 0}
    assert desk.post("schedule", automatic="on", **minutes).context["auction"].automatic
    assert not desk.post("schedule", **minutes).context["auction"].automatic
    assert "&lt;b&gt;Lunch" in desk.post("announcement", text="<b>Lunch").text


def test_staff_see_who_has_submitted_but_no_bid_until_the_close(m, desk):
    live.announce(m)
    live.bid(m, m.alpha, SOLAR=[("13.579", 41)])
    for name in ("", "attendance"):
        assert "1 submitted" in desk.get(name).text
        assert "1 awaited" in desk.get(name).text
    for name in ("", "attendance", "reviews", "corrections"):
        assert "13.579" not in desk.get(name).text
    assert [desk.get(*to).status_code for to in [("bids", 1), ("case",), ("report",)]] == [404] * 3
    live.close(m)
    assert desk.get().context["leaving"] == 39_000
    assert "$13.579" in desk.get("bids", 1).text
    assert "$13.579" not in desk.get("bids", 1, q="beta").text
    live.publish(m)
    assert "$13.579" in desk.get("bids", 1).text


@pytest.mark.database
def test_a_late_correction_holds_the_round_and_spoils_the_preview(m, desk):
    live.announce(m)
    live.close(m)
    seen = desk.get().context["outcome"].digest
    fields = {"number": 1, "participant": m.alpha.participant_id, "minutes": 5}
    assert "reason" in desk.post("corrections", **fields, reason=" ").context["form"].errors
    assert "Waiting" in desk.post("corrections", **fields, reason="Line down").text
    assert LateCorrection.objects.get().reason == "Line down"
    assert "may still make its late correction" in desk.publish(1).text
    live.bid(m, m.alpha, SOLAR=[("13", 40)])
    assert "Used" in desk.get("corrections").text
    for stale in (seen, ""):
        assert "Look at it again" in desk.post("publish", 1, previewed=stale).text
    assert "Round 1 is published" in desk.publish(1).text


def test_the_reviewer_retains_and_releases_with_a_reason(m, desk):
    close_with_a_de_list(m)
    reviewer = Desk(m.reviewer, m.auction)
    row = dict(re.findall(r'"hidden" name="(\w+)" value="(\w+)"', reviewer.get("reviews").text))
    assert desk.post("reviews", **row, retained="yes", reason="Voltage").status_code == 403
    assert "Give the reason" in reviewer.post("reviews", **row, retained="yes").text
    reviewer.post("reviews", **row, retained="yes", reason="Voltage")
    assert desk.get().context["retained"] == 60_000
    reviewer.post("reviews", **row, retained="no", reason="Line restored")
    assert [each.retained for each in ReliabilityDecision.objects.all()] == [True, False]
    desk.publish(1)
    assert "Line restored" in reviewer.get("reviews").text


def test_the_downloaded_case_reruns_to_the_stored_result(m, desk):
    close_with_a_de_list(m)
    bid = {"resource": "OLD", "kind": "dynamic", "price": 3_217}
    outcomes.decide_reliability(
        actor=m.reviewer, auction=m.auction, number=1, **bid, retained=True, reason="Voltage"
    )
    live.publish(m)
    live.play_out(m)
    archive = ZipFile(BytesIO(desk.get("case").getvalue()))
    case = read_uploads({name: archive.read(name) for name in archive.namelist()}, TABLES)
    assert digest(result_record(clear_auction(auction_from(case)))) == m.auction.result.digest
    report = desk.get("report")
    assert report["Content-Disposition"].startswith("attachment")
    assert "What set each price" in report.text


def stages(m):
    """Walk an auction through every state, giving the pages that each has."""
    yield [("",)]
    m.auction = preparing.start_auction(actor=None, auction=m.auction)
    pages = [("",), ("attendance",), ("reviews",), ("corrections",)]
    yield pages
    live.announce(m, end_price=3_000)
    yield pages
    live.close(m)
    yield [*pages, ("bids", 1)]
    live.publish(m)
    live.play_out(m)
    yield [*pages, ("bids", 1), ("report",), ("case",)]
    live.finalise(m)
    yield pages


@pytest.mark.parametrize("role", ["monitor", "settlement_analyst"])
def test_onlookers_see_every_page_with_no_button_and_participants_none(role):
    m = live.market(bids=["OLD dynamic 3.5 0"], start=False)
    onlooker, bidder = Desk(getattr(m, role), m.auction), Desk(m.alpha, m.auction)
    for pages in stages(m):
        for page in pages:
            response = onlooker.get(*page)
            assert response.status_code == 200
            content = response.getvalue().split(b"<main")[-1]
            assert b"<button" not in content.replace(b'<button class="secondary">Show<', b"")
            assert bidder.get(*page).status_code == 403


def test_only_a_post_by_the_right_role_changes_anything(m, desk):
    live.announce(m)
    entries = AuditEntry.objects.count()
    changes = [(name, 1) for name in ("announce", "open", "extend", "pause", "resume", "close")]
    changes += [("publish", 1), ("terms",), ("schedule",), ("start",), ("announcement",)]
    changes += [("propose",), ("approve",), ("corrections",), ("reviews",)]
    for user in (m.monitor, m.settlement_analyst, m.alpha):
        other = Desk(user, m.auction)
        assert {other.post(*change).status_code for change in changes} == {403}
        assert other.client.post(reverse("new-auction")).status_code == 403
    for change in changes:
        desk.get(*change)
    assert AuditEntry.objects.count() == entries


@pytest.mark.slow
def test_no_query_count_grows_with_the_market(m):
    def counts(period, size):
        fleet = [f"R{period}-{n} P{n} ROP generator existing {1200 // size}" for n in range(size)]
        bids = [f"R{period}-{n} dynamic 3.{n + 100} 0" for n in range(size)]
        case = live.builders.read(fleet, bids, period=period)
        m.auction = live.import_case(actor=None, case=case).auction
        mock = preparing.create_auction(actor=None, name="Mock", period=period, is_mock=True)
        mock.players.set(Participant.objects.all())
        desks = [Desk(user, m.auction) for user in (m.auctioneer, m.reviewer)]
        for pages in stages(m):
            visits = [(desk, page) for desk in desks for page in pages]
            for desk, page in [*visits, (Desk(m.auctioneer, mock), ("",))]:
                desk.get(*page)
                with CaptureQueriesContext(connection) as queries:
                    assert desk.get(*page).status_code == 200
                yield page, len(queries)
        assert m.auction.status == Auction.Status.FINAL

    # Rolled back, since a period is checked against the other auctions in further queries.
    with transaction.atomic():
        small = list(counts(2019, 3))
        transaction.set_rollback(True)
    assert list(counts(2019, 60)) == small


def test_staff_have_the_same_tabs_on_every_page_of_an_auction(m, desk):
    close_with_a_de_list(m)
    pk, receipt = m.auction.pk, m.auction.submissions.get().pk
    current = {
        desk.url(""): "Console",
        desk.url("bids", 1): "Console",
        desk.url("reviews"): "Reliability reviews",
        desk.url("corrections"): "Late corrections",
        reverse("submissions", args=[pk]): "Submissions",
        reverse("receipt", args=[pk, receipt]): "Submissions",
        reverse("awards", args=[pk]): "Awards",
    }
    for address, name in current.items():
        page = desk.client.get(address).text
        (tabs,) = re.findall(r'aria-label="This auction">(.*?)</nav>', page, re.DOTALL)
        assert re.findall(r">([^<]+)</a>", tabs) == list(dict.fromkeys(current.values()))
        assert re.findall(r'aria-current="page">([^<]+)', tabs) == [name]


def test_the_console_warns_of_a_round_past_the_fifth_business_day(m, desk):
    live.announce(m)
    assert "extraordinary" not in desk.get().text
    live.close(m)
    live.publish(m)
    live.announce(m, opens_at=timezone.now() + timedelta(days=14))
    assert "past 5 Business Days" in desk.get().text
