"""A real browser, signed in through the real forms."""

import os
import shutil

import pytest
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice
from playwright.sync_api import expect, sync_playwright

from tests.registry.builders import PASSWORD

# The headless shell has no toolbar to draw for each window, and so is much the quickest.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE = 30_000


@pytest.fixture
def chromium(live_server, transactional_db, monkeypatch):
    """Closed after each test: while Playwright's event loop runs, Django refuses to query."""
    path = os.environ.get("FCM_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not on PATH. Install it, or set FCM_CHROMIUM.")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def visit(chromium, live_server):
    """Gives a user's own window on a page. Any script, console or CSP error fails the test."""
    errors = []

    def open_window(user, path, **options):
        device = TOTPDevice.objects.create(user=user, name="app", confirmed=True)
        page = chromium.new_context(base_url=live_server.url, **options).new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.goto(path)
        page.get_by_label("User name").fill(user.username)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_label("Six-digit code").fill(f"{totp(device.bin_key):06}")
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    yield open_window
    assert errors == []
