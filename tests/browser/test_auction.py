"""A whole auction through the pages.

The curve falls from $16 at 1,000 MW by $1 for each 10 MW. BASE's 1,000 MW and Alpha's OLD, of
60 MW, stay throughout.

    Round  To   SOLAR  PEAKER  Supply  Demand
    1      $12  30     70      1,160   1,040
    2      $8   25     0       1,085   1,080
    3      $4   25     0       1,085   1,120

The curve is at $7.50 for 1,085 MW, and everything that left asked for more.
"""

import re
from datetime import timedelta
from hashlib import sha256

from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from fca.models import Submission
from fca.operations import rounds
from tests.fca import live


def press(page, name, role="button"):
    page.get_by_role(role, name=name).click()


def sees(page, text):
    expect(page.locator("main")).to_contain_text(text)


def type_pair(page, price, mw):
    page.get_by_label("Pair 1 price").fill(price)
    page.get_by_label("Pair 1 MW").fill(mw)


def close_and_publish(auctioneer, number):
    auctioneer.once("dialog", lambda dialog: dialog.accept())
    press(auctioneer, f"Close round {number} now")
    press(auctioneer, f"Publish round {number}")


def test_two_bidders_and_the_staff_play_an_auction_to_its_awards(visit):
    m = live.market(start=False)
    screen = reverse("auction", args=[m.auction.pk])
    auctioneer = visit(m.auctioneer, screen)
    press(auctioneer, "Start the auction")
    sees(auctioneer, "Next: announce round 1")
    alpha, beta = visit(m.alpha, screen), visit(m.beta, screen)
    sees(alpha, "Waiting for round 1")

    press(beta, "Proxy for PEAKER", "link")
    type_pair(beta, "10", "0")
    press(beta, "Save proxy")
    press(beta, "Back to the round", "link")

    # Nobody reloads a bidder's page.
    press(auctioneer, "Announce round 1")
    sees(alpha, "Round 1 is open")
    press(alpha, "Bid for SOLAR", "link")
    type_pair(alpha, "11", "30")
    expect(alpha.locator("#price1-errors")).to_contain_text("at least $12.000 (III.13.2.3.2(a)(i))")
    expect(alpha.get_by_label("Pair 1 price")).to_have_attribute("aria-invalid", "true")
    type_pair(alpha, "13.5", "30")
    sees(alpha, "At $13.500 and below, you offer 30 MW: 50 MW leaves.")
    expect(alpha.locator("#price1-errors")).to_be_empty()
    alpha.keyboard.press("Enter")
    with alpha.expect_download() as receipt:
        press(alpha, "Download the receipt", "link")
    expect(alpha.locator(".hash")).to_have_text(
        sha256(receipt.value.path().read_bytes()).hexdigest()
    )
    press(alpha, "Back to the round", "link")
    press(beta, "No changes this round")
    press(beta, "Back to the round", "link")
    close_and_publish(auctioneer, 1)

    press(auctioneer, "Announce round 2")
    sees(beta, "0 MW at $10.000, by proxy")
    sees(alpha, "Round 2 is open")
    sees(alpha, "120 MWAfter round 1")
    press(alpha, "Upload bids", "link")
    sheet = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"resource,price,mw\nSOLAR,11,25\n"}
    alpha.get_by_label("Spreadsheet").set_input_files(sheet)
    press(alpha, "Upload and submit")
    sees(alpha, "Bid for round 2")
    press(alpha, "Back to the round", "link")
    close_and_publish(auctioneer, 2)

    press(auctioneer, "Announce round 3")
    sees(alpha, "5 MWAfter round 2")
    close_and_publish(auctioneer, 3)
    sees(alpha, "Bidding is over")
    press(auctioneer, "Propose the result")
    sees(auctioneer, "cannot approve it")
    reviewer = visit(m.reviewer, screen)
    reviewer.once("dialog", lambda dialog: dialog.accept())
    press(reviewer, "Approve the result")

    for page in (alpha, beta):
        press(page, "See your awards", "link")
    expect(alpha.locator("tbody th")).to_have_text(["OLD", "SOLAR"])
    expect(alpha.locator("tbody td.n")).to_have_text(
        ["60.000of 60.000", "$7.500", "$450,000.00", "25.000of 80.000", "$7.500", "$187,500.00"]
    )
    sees(alpha, "$637,500.00")
    expect(beta.locator("tbody th")).to_have_text(["PEAKER"])
    expect(beta.locator("tbody td.n")).to_have_text(["0.000of 70.000", "–", "$0.00"])


def test_a_draft_outlives_the_close_and_the_countdown_ignores_the_browsers_date(visit):
    m = live.market()
    first = live.announce(m, closes_at=timezone.now() + timedelta(minutes=30))
    alpha = visit(m.alpha, reverse("auction", args=[m.auction.pk]))
    alpha.clock.set_system_time("2001-01-01")
    press(alpha, "Bid for SOLAR", "link")
    expect(alpha.get_by_role("timer")).to_have_text(re.compile(r"^2\d:\d\d$"))
    type_pair(alpha, "13.5", "30")
    later = first.closes_at + timedelta(hours=2)
    rounds.extend_round(actor=m.auctioneer, auction=m.auction, number=1, closes_at=later)
    expect(alpha.get_by_role("timer")).to_have_text(re.compile(r"^2:2\d:\d\d$"))
    live.close(m)
    sees(alpha, "Round 1 has closed")
    expect(alpha.get_by_text("The auction has moved on")).to_be_visible()
    press(alpha, "Submit bid")
    sees(alpha, "so this was not accepted")
    expect(alpha.get_by_label("Pair 1 price")).to_have_value("13.5")
    assert not Submission.objects.exists()


def test_a_bid_needs_no_javascript(visit):
    m = live.market()
    live.announce(m)
    alpha = visit(m.alpha, reverse("auction", args=[m.auction.pk]), java_script_enabled=False)
    press(alpha, "Bid for SOLAR", "link")
    type_pair(alpha, "13.5", "30")
    press(alpha, "Submit bid")
    sees(alpha, "This is its receipt")
    assert Submission.objects.get().pairs == {"SOLAR": [[13_500, 30_000]]}
