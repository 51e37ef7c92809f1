"""An invitation, from its request to the invited user's first sign-in."""

import re
from base64 import b32decode
from urllib.parse import urlsplit

from django_otp.oath import totp
from playwright.sync_api import expect

from tests.registry.builders import PASSWORD, make_user


def test_an_invitation_is_approved_and_accepted(visit, mailoutbox):
    first, second = (make_user("iso_administrator", username=name) for name in ("first", "second"))
    page = visit(first, "/users/")
    page.get_by_label("User name").fill("floor")
    page.get_by_label("E-mail address").fill("floor@example.com")
    page.get_by_label("Role").select_option("auctioneer")
    page.get_by_role("button", name="Invite").click()
    expect(page.get_by_text("It awaits one of second")).to_be_visible()

    page = visit(second, "/users/approvals/")
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Approved and done")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()

    [invitation] = (mail for mail in mailoutbox if mail.to == ["floor@example.com"])
    page.goto(urlsplit(re.search(r"http\S+", invitation.body)[0]).path)
    for field in page.get_by_label("New password").all():
        field.fill(PASSWORD)
    page.get_by_role("button", name="Set the password").click()
    page.get_by_label("User name").fill("floor")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    key = b32decode(page.locator("#key").inner_text().replace(" ", ""))
    page.get_by_label("Six-digit code").fill(f"{totp(key):06}")
    page.get_by_role("button", name="Confirm and sign in").click()
    expect(page.locator("#codes li")).to_have_count(10)
    page.get_by_role("link", name="Continue").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
