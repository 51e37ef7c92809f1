"""A new project and a de-list bid, from their forms into a running auction.

NEW claims 50 MW and is accepted at 40 MW, so its deposit is $2 × 40,000 kW. With no discounting or
tax, the monitor's $48,000,000 ÷ 20 years ÷ 480,000 kW-months is a floor of $5.

Alpha is pivotal, so OLD's bid of $9 is held to $6,480,000 ÷ 12 months ÷ 90,000 kW, which is $6.
"""

import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.test_auction import press, sees
from tests.qualification import live


def type_in(page, content):
    for section, rows in content.items():
        for number, cells in enumerate(rows, start=1):
            for column, text in cells.items():
                field = page.locator(f"[name={section}-{number}-{column}]")
                is_choice = field.evaluate("field => field.tagName") == "SELECT"
                (field.select_option if is_choice else field.fill)(text)


def submit(page):
    page.get_by_role("button", name="Submit", exact=True).click()
    sees(page, "is submitted")


def take_up(page, filing):
    press(page, "Review queue", "link")
    press(page, filing, "link")


def determine(page, button, reason):
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name=button, exact=True).click()
    sees(page, "is recorded, and the participant is told")


@pytest.mark.slow
def test_a_project_and_a_de_list_bid_reach_the_auction(visit):
    m = live.market()
    period = reverse("qualification", args=[live.PERIOD])
    alpha, reviewer, monitor = (visit(user, period) for user in (m.alpha, m.reviewer, m.monitor))

    press(alpha, "Show interest in a new project", "link")
    alpha.get_by_label("Resource", exact=True).fill("NEW")
    type_in(alpha, live.INTEREST)
    submit(alpha)
    take_up(reviewer, "Show of interest for NEW")
    determine(reviewer, "Accept", "In order.")

    alpha.reload()
    press(alpha, "Start qualification package", "link")
    type_in(alpha, live.PACKAGE)
    deed = {"name": "deed.pdf", "mimeType": "application/pdf", "buffer": live.PDF}
    alpha.get_by_label("Proof of site control").set_input_files(deed)
    submit(alpha)

    alpha.goto(period)
    alpha.get_by_label("This period").get_by_role("link", name="Existing resources").click()
    alpha.get_by_role("link", name="OLD", exact=True).click()
    press(alpha, "Start de-list bid", "link")
    type_in(alpha, live.DE_LIST)
    submit(alpha)

    take_up(reviewer, "Qualification package for NEW")
    with reviewer.expect_download() as download:
        press(reviewer, "deed.pdf", "link")
    assert download.value.path().read_bytes() == live.PDF
    reviewer.get_by_label("Accepted (MW)").fill("40")
    determine(reviewer, "Accept in part", "The line can carry 40 MW.")
    reviewer.get_by_label("Amount").fill("80,000")
    reviewer.get_by_label("Reference").fill("Letter of credit 7")
    press(reviewer, "Record the deposit")
    sees(reviewer, "holds $80,000.00 of the $80,000.00 required")
    take_up(reviewer, "De-list bid for OLD")
    determine(reviewer, "Accept", "In order.")

    take_up(monitor, "Qualification package for NEW")
    monitor.get_by_label("Capital cost").fill("48,000,000")
    for label in ("Operating cost", "Market revenue"):
        monitor.get_by_label(re.compile(f"^{label}")).fill("800,000")
    monitor.get_by_label("Costs for (MW)").fill("40")
    determine(monitor, "Record the review", "A smaller plant costs less.")
    take_up(monitor, "De-list bid for OLD")
    determine(monitor, "Record the review", "The costs are supported.")

    press(reviewer, "Overview", "link")
    for step in ("Close the windows", "Publish the results"):
        press(reviewer, step, "link")
        press(reviewer, step)
    auctioneer = visit(m.auctioneer, period)
    press(auctioneer, "Go to the auction", "link")
    press(auctioneer, "Start the auction")
    press(auctioneer, "Announce round 1")

    alpha.goto(auctioneer.url.split("console/")[0])
    sees(alpha, "Round 1 is open")
    new, old = (alpha.locator(f"tr:has(th:text-matches('^{code}'))") for code in ("NEW", "OLD"))
    expect(new.locator("[data-label='Qualified MW']")).to_have_text("40.000")
    expect(old.locator("[data-label='Qualified MW']")).to_have_text("90.000")
    expect(old).to_contain_text("0 MW at $6.000")
    press(alpha, "Proxy for NEW", "link")
    sees(alpha, "$5.000")
