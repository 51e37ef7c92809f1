"""The bidders' pages, without a browser."""

import csv
import io
from datetime import timedelta
from hashlib import sha256

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from fca.models import Submission
from fca.operations import outcomes, preparing, rounds
from tests.fca import live
from tests.fcm.untouched import untouched
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


class Visitor:
    def __init__(self, m, user):
        self.auction, self.client = m.auction, sign_in(Client(), user)

    def url(self, name, *args):
        return reverse(name, args=[self.auction.pk, *args])

    def get(self, name, *args, **query):
        return self.client.get(self.url(name, *args), query)

    def post(self, name, code="", *pairs, **data):
        data = {"round": 1, **data}
        for n, (price, mw) in enumerate(pairs, 1):
            data |= {f"price{n}": price, f"mw{n}": mw}
        return self.client.post(self.url(name), data, query_params={"code": code})

    def upload(self, text, name="bid-upload"):
        return self.post(name, file=SimpleUploadedFile("any.csv", text.encode()))


@pytest.fixture
def m():
    found = live.market()
    live.announce(found)
    return found


@pytest.fixture
def alpha(m):
    return Visitor(m, m.alpha)


def test_the_screen_says_what_each_resource_will_do_and_why():
    m = live.market(bids=["OLD static 14 25"])
    live.proxy(m, m.alpha, SOLAR=[("13.5", 40), (9, 0)])
    live.announce(m)
    page = Visitor(m, m.alpha).get("auction")
    listed = page.context["resource_list"]
    plan = listed.columns["plan"].column.read
    assert [(each.resource.name, plan(each)) for each in listed.page] == [
        ("SOLAR", ["Falls to 40 MW at $13.500, by proxy"]),
        ("OLD", ["Falls to 25 MW at $14.000, by its accepted Static De-List Bid"]),
    ]
    assert "65 MW at the round’s end" in page.text
    assert "PEAKER" not in page.text


def test_the_screen_follows_the_auction_through_its_states():
    m = live.market()
    alpha, terms = Visitor(m, m.alpha), {"actor": m.auctioneer, "auction": m.auction, "number": 1}
    soon = timezone.now() + timedelta(minutes=5)
    for act, words, offers_to_confirm in [
        (lambda: None, "Waiting for round 1", False),
        (lambda: live.announce(m, opens_at=soon), "Round 1 is announced", False),
        (lambda: rounds.open_round(**terms), "Not submitted", True),
        (lambda: rounds.pause_round(**terms), "Round 1 is paused", False),
        (lambda: rounds.resume_round(**terms), "Round 1 is open", True),
        (lambda: live.close(m), "made no submission", False),
        (lambda: live.publish(m), "170 MW<small>After round 1", False),
        (lambda: live.play_out(m), "Bidding is over", False),
        (lambda: live.finalise(m), "See your awards", False),
    ]:
        act()
        text = alpha.get("auction").text
        assert words in text
        assert ("No changes this round" in text) == offers_to_confirm
        for name in ("bid", "proxy", "bid-upload", "proxy-template", "submissions", "awards"):
            assert alpha.get(name, code="SOLAR").status_code == 200


def test_a_resource_in_a_closed_zone_is_told_so():
    fleet = [*live.FLEET, "CITY Alpha IN generator new 30"]
    m = live.market(fleet, zones=["IN import_constrained ROP 50"])
    live.announce(m)
    live.close(m)
    live.publish(m)
    live.announce(m)
    alpha = Visitor(m, m.alpha)
    assert "Bidding in IN is over" in alpha.get("auction").text
    assert "Submit bid" not in alpha.get("bid", code="CITY").text
    assert "IN has closed (III.13.2.3.3)" in alpha.post("bid", "CITY", (9, 0), round=2).text


def test_a_mock_says_so_and_warns_that_a_submission_replaces_the_simulated_bidder():
    m = live.market(start=False)
    mock = preparing.create_auction(actor=m.auctioneer, name="Trial", period=2018, is_mock=True)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=mock)
    live.announce(m)
    alpha = Visitor(m, m.alpha)
    assert "A simulated bidder is playing" in alpha.get("auction").text
    alpha.post("no-changes")
    text = alpha.get("auction").text
    assert "creates no obligation" in text
    assert "simulated" not in text
    assert "by proxy" not in text


@pytest.mark.database
def test_a_large_portfolio_is_paged_and_searched_with_those_that_can_bid_first():
    m = live.market([*live.FLEET, *(f"A{n} Alpha ROP generator existing 1" for n in range(55))])
    live.announce(m)
    alpha = Visitor(m, m.alpha)

    def codes(**query):
        listed = alpha.get("auction", **query).context["resource_list"]
        return [each.resource.name for each in listed.page]

    assert (codes()[0], len(codes()), len(codes(page=2))) == ("SOLAR", 50, 7)
    assert codes(q="ol") == ["SOLAR", "OLD"]


def test_the_pulse_answers_with_a_strip_only_when_something_has_changed(m, alpha):
    version = alpha.get("auction").context["pulse"].version
    same = alpha.get("pulse", version=version)
    assert (same.status_code, "Server-Time" in same) == (204, True)
    live.close(m)
    assert "Round 1 has closed" in alpha.get("pulse", version=version).text


@pytest.mark.database
def test_a_bid_gets_one_receipt_whose_file_has_its_hash(alpha):
    pairs = ("", ""), ("$13.5", "40 MW")
    first, again = (alpha.post("bid", "SOLAR", *pairs, csrfmiddlewaretoken="t") for _ in "12")
    made = Submission.objects.get()
    assert first.url == again["Location"] == alpha.url("receipt", made.pk)
    assert made.pairs == {"SOLAR": [[13_500, 40_000]]}
    assert made.digest in alpha.get("receipt", made.pk).text
    assert sha256(alpha.get("receipt-json", made.pk).content).hexdigest() == made.digest
    assert 'value="13.500"' in alpha.get("bid", code="SOLAR").text


@pytest.mark.parametrize(
    ("pair", "box", "words"),
    [
        (("11", "20"), "price3", "at least $12.000 (III.13.2.3.2(a)(i))"),
        (("13.0001", "20"), "price3", "at most 3 decimal places (III.13.2.3.2(a)(i))"),
        (("13", "50"), "mw3", "may not offer more as the price falls"),
        (("13", "5"), "mw3", "economic minimum (III.13.2.3.2(a)(ii))"),
        (("13", ""), "mw3", "needs both"),
        (("13", "20,5"), "mw3", "decimal comma"),
        (("NaN", "20"), "price3", "not a number"),
    ],
)
def test_a_fault_is_shown_beside_its_box(alpha, pair, box, words):
    page = alpha.post("bid", "SOLAR", ("14", "40"), ("", ""), pair)
    ((name, (error,)),) = page.context["form"].errors.items()
    assert name == box
    assert words in error
    assert f'id="{box}-errors"><li>' in page.text
    assert not Submission.objects.exists()


def test_a_late_bid_keeps_what_was_typed_and_never_slips_into_the_next_round(m, alpha):
    live.close(m)
    page = alpha.post("bid", "SOLAR", ("13.5", "40"))
    assert "Round 1 closed at" in page.text
    assert 'value="13.5"' in page.text
    live.publish(m)
    live.announce(m)
    page = alpha.post("bid", "SOLAR")
    assert "Round 1 has been published" in page.text
    assert 'name="round" value="1"' in page.text
    assert not Submission.objects.exists()


def test_a_late_correction_reopens_the_form_for_its_participant_alone(m, alpha):
    live.close(m)
    outcomes.authorise_correction(
        actor=m.auctioneer, auction=m.auction, number=1, participant=m.alpha.participant, reason="x"
    )
    assert "Submit bid" not in Visitor(m, m.beta).get("bid", code="PEAKER").text
    assert "Submit bid" in alpha.get("bid", code="SOLAR").text
    assert "Late correction" in alpha.client.get(alpha.post("bid", "SOLAR", (13, 0)).url).text


def test_the_preview_explains_a_draft_and_stores_nothing(alpha):
    page = alpha.post("bid-preview", "SOLAR", ("13.5", "30"), ("12", "0"), ("13", ""))
    assert page.context["sentences"] == [
        "Above $13.500, you offer 80 MW.",
        "At $13.500 and below, you offer 30 MW: 50 MW leaves.",
        "At $12.000 and below, you offer nothing: 30 MW leaves.",
    ]
    faulty = alpha.post("bid-preview", "SOLAR", ("13.5", "81"))
    assert "qualified for only 80 MW" in faulty.text
    assert "<svg" not in faulty.text
    assert not Submission.objects.exists()


def test_no_changes_leaves_a_proxy_in_play_until_it_is_cleared(alpha):
    alpha.post("proxy", "SOLAR", (13, 40), (5, 0))
    alpha.post("no-changes")
    text = alpha.get("auction").text
    assert "Submitted" in text
    assert "40 MW at $13.000, by proxy" in text
    alpha.post("proxy", "SOLAR")
    assert "by proxy" not in alpha.get("auction").text


def test_an_untouched_template_changes_nothing(m, alpha):
    blank = {kind: alpha.get(f"{kind}-template").text for kind in ("bid", "proxy")}
    assert alpha.upload(blank["bid"]).status_code == 302
    live.proxy(m, m.alpha, SOLAR=[(13, 40), (5, 0)])
    for template in (blank["bid"], alpha.get("bid-template").text):
        assert alpha.upload(template).status_code == 302
        assert Submission.objects.last().pairs == {}
    assert "at least one resource" in alpha.upload(blank["proxy"], "proxy-upload").text
    assert alpha.upload(alpha.get("proxy-template").text, "proxy-upload").status_code == 302
    assert Submission.objects.last().pairs == {"SOLAR": [[13_000, 40_000], [5_000, 0]]}
    assert alpha.get("bid", code="SOLAR").context["position"].due == [(13_000, 40_000)]

    alpha.upload(blank["bid"].replace("SOLAR,,", "SOLAR,14,30"))
    assert Submission.objects.last().pairs == {"SOLAR": [[14_000, 30_000]]}
    for text in ("resource,price,mw\nSOLAR,,", None):
        alpha.upload(text or alpha.get("bid-template").text)
        assert Submission.objects.last().pairs == {"SOLAR": []}


def test_the_proxy_form_takes_its_own_contents_in_every_phase(m, alpha):
    def saved():
        form = untouched(alpha.get("proxy", code="SOLAR"), "price1")
        assert alpha.post("proxy", "SOLAR", **form).status_code == 302
        return Submission.objects.last().pairs["SOLAR"]

    curve = [[13_000, 40_000], [6_000, 30_000], [5_000, 0]]
    live.proxy(m, m.alpha, SOLAR=[(13, 40), (6, 30), (5, 0)])
    assert saved() == curve
    live.bid(m, m.alpha, SOLAR=[(14, 20)])
    live.close(m)
    assert saved() == curve[1:]
    live.publish(m)
    assert saved() == curve[2:]  # The bid by hand has gone below 30 MW.


@pytest.mark.parametrize(
    ("rows", "places"),
    [
        ("SOLAR,14,40\nPEAKER,13,0\nSOLAR,13,50", [(3, "resource"), (4, "mw")]),
        ("OLD,cheap,0\nSOLAR,11,0\nNOBODY,13,", [(2, "price"), (3, "price"), (4, "mw")]),
        ("SOLAR,14,40\nSOLAR,,", [(3, "resource")]),
        ("", [(None, "")]),
    ],
)
def test_an_upload_is_refused_whole_with_the_line_of_every_fault(alpha, rows, places):
    page = alpha.upload(f"resource,price,mw\n{rows}\n")
    assert [(fault.line, fault.column) for fault, _ in page.context["faults"]] == places
    assert not Submission.objects.exists()


def test_a_doubtful_number_is_refused_and_an_unknown_column_waits_to_be_confirmed(alpha):
    assert "could be 13.500 or 13500" in alpha.upload("resource;price;mw\nSOLAR;13,500;40\n").text
    page = alpha.upload("resource;price;mw;note\nSOLAR;13,5;40;mine\n")
    assert "This column is not known" in page.text
    assert not Submission.objects.exists()
    alpha.post("bid-upload", confirmed=page.context["form"].encoded)
    assert Submission.objects.get().pairs == {"SOLAR": [[13_500, 40_000]]}


def test_a_viewer_sees_everything_and_can_change_nothing(m):
    live.bid(m, m.alpha, SOLAR=[(13, 40)])
    viewer = Visitor(m, make_user("viewer", "Alpha"))
    for name in ("auction", "bid", "proxy"):
        assert "<button" not in viewer.get(name, code="SOLAR").text.partition("<main")[2]
    assert "you offer 40 MW" in viewer.get("bid", code="SOLAR").text
    for name in ("bid", "proxy", "no-changes", "bid-upload", "proxy-upload"):
        assert viewer.post(name, "SOLAR").status_code == 403


def test_a_bid_is_sealed_from_rivals_always_and_from_staff_until_the_close(m):
    made = live.bid(m, m.alpha, SOLAR=[(13, 40)])
    beta, staff, monitor = (Visitor(m, user) for user in (m.beta, m.auctioneer, m.monitor))
    for name in ("bid", "proxy", "bid-preview"):
        assert beta.post(name, "SOLAR").status_code == 404
    for name in ("receipt", "receipt-json"):
        assert [v.get(name, made.pk).status_code for v in (beta, staff, monitor)] == [404, 404, 200]
    live.close(m)
    assert [v.get("receipt", made.pk).status_code for v in (beta, staff)] == [404, 200]
    assert ["SOLAR" in v.get("submissions").text for v in (beta, staff)] == [False, True]


def test_awards_are_a_participants_own_once_final(m, alpha):
    live.bid(m, m.alpha, SOLAR=[(13, 0)])
    live.bid(m, m.beta, PEAKER=[(13, 0)])
    live.play_out(m)
    assert alpha.get("awards").context["totals"]["count"] == 0
    live.finalise(m)
    # 1,060 MW meets the curve at $10.
    totals = alpha.get("awards").context["totals"]
    assert totals == {
        "count": 2,
        "cleared": 1,
        "substituting": 0,
        "capacity": 60_000,
        "monthly": 600_000_00,
    }
    rows = list(
        csv.DictReader(io.StringIO(alpha.get("awards", export="csv").text.lstrip("\ufeff")))
    )
    assert [(r["Resource"], r["Obligation MW"]) for r in rows] == [
        ("OLD", "60.000"),
        ("SOLAR", "0.000"),
    ]
    assert all("III.13" in row["Why"] for row in rows)
    found = Visitor(m, m.reviewer).get("awards", q="beta").context["table"].page
    assert [award.resource.code for award in found] == ["PEAKER"]


@pytest.mark.database
def test_a_strange_code_stays_text():
    m = live.market(
        [*live.FLEET, "A<b>/../?&#é Alpha ROP generator new 5", "+1 Alpha ROP generator new 5"]
    )
    live.announce(m)
    alpha, code = Visitor(m, m.alpha), "A<b>/../?&#é"
    receipt = alpha.client.get(alpha.post("bid", code, (13, 0)).url)
    for page in (receipt, alpha.get("auction"), alpha.get("bid", code=code)):
        assert "A&lt;b&gt;" in page.text
        assert "<b>" not in page.text
    template = alpha.get("bid-template").text
    assert "\n'+1,," in template
    alpha.upload(template)
    assert Submission.objects.last().pairs == {code: [[13_000, 0]]}


def queries_by_page(size):
    codes = [f"R{n}" for n in range(size)]
    m = live.market([*live.FLEET, *(f"{code} Alpha ROP generator new 1" for code in codes)])
    live.announce(m)
    for code in codes:
        made = live.bid(m, m.alpha, **{code: [(13, 0)]})
    alpha, staff, counts = Visitor(m, m.alpha), Visitor(m, m.monitor), {}

    def count(visitor, name, *args):
        visitor.get(name, *args, code="R0")
        with CaptureQueriesContext(connection) as queries:
            assert visitor.get(name, *args, code="R0").status_code == 200
        counts[name, visitor is staff] = len(queries)

    for name in ("auction", "pulse", "bid", "proxy", "bid-upload", "bid-template"):
        count(alpha, name)
    live.finalise(m)
    for visitor in (alpha, staff):
        count(visitor, "receipt", made.pk)
        for name in ("submissions", "awards"):
            count(visitor, name)
    return counts


def test_no_page_makes_more_queries_in_a_larger_market():
    with transaction.atomic():
        small = queries_by_page(2)
        transaction.set_rollback(True)
    assert queries_by_page(60) == small
