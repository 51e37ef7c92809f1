"""Every distinct page of the site, as the server draws it for the roles of each app's scene."""

import re
from contextlib import contextmanager
from html import unescape
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.template.loader import render_to_string
from django.test import Client
from django.urls import reverse

from registry.accounts.links import set_password_link
from registry.models import Mail
from registry.pages.documents import TEMPLATES
from tests.billing import live as billing
from tests.dasi import live as day_ahead
from tests.fca.builders import files
from tests.fca.live import FLEET, market
from tests.fcm.asking import ask
from tests.fcm.walk import ANYTHING, client_of, scenes
from tests.registry.builders import PASSWORD, make_user, sign_in


class Page(NamedTuple):
    name: str
    html: str
    templates: set[str]


class _Shapes(HTMLParser):
    """Each kind of element, whatever its text: its tag, its classes and its attributes' names."""

    def __init__(self, html):
        super().__init__()
        self.found = set()
        self.feed(html[html.index("<main") :])

    def handle_starttag(self, tag, attrs):
        self.found.add((tag, dict(attrs).get("class"), *sorted(name for name, _ in attrs)))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Album:
    """Keeps a page if it shows a kind of element that its template has not shown before."""

    def __init__(self):
        self.pages, self._seen, self._no_page = [], set(), set()

    def add(self, name, html, templates):
        whole = next((each for each in templates if each in WHOLE_PAGES), templates[0])
        shapes = {(whole, shape) for shape in _Shapes(html).found}
        is_new = not shapes <= self._seen
        if is_new:
            self._seen |= shapes
            self.pages.append(Page(f"{name} ({whole})", html, set(templates)))
        return is_new

    def add_response(self, name, response):
        is_page = response.templates and response.content.startswith(b"<!doctype html>")
        return is_page and self.add(name, response.text, [each.name for each in response.templates])

    def visit(self, name, client, address, query=None):
        """The page, and then what each of its forms answers when it is sent empty."""
        response = ask(client, "GET", address, query)
        if self.add_response(name, response):
            main = response.text[response.text.index("<main") :]
            for form in sorted(set(re.findall(r'<form[^>]* method="post"[^>]*>', main))):
                action = re.search(r' action="([^"]+)', form)
                here = f"{address}?{response.request['QUERY_STRING']}"
                target = urljoin(here, unescape(action[1])) if action else here
                with undone():
                    self.add_response(f"{name}, with {target} sent empty", client.post(target))
        return response

    def fill(self):
        for add in (self._add_the_start, self._add_a_published_day, self._add_a_job):
            with undone():
                add()
        for scene in scenes().values():
            for stage in scene.stages:
                with undone():
                    self._walk(scene, scene.build(stage, 0), stage)

    def _walk(self, scene, setting, stage):
        acting = [each.user for each in setting.visitors if each.may == ANYTHING]
        routes = [route for method, route in scene.requests() if method == "GET"]
        for user in dict.fromkeys([setting.owner, *setting.readers, *acting]):
            client = client_of(user)
            client.raise_request_exception = True
            for route in routes:
                pattern, is_ours = route.pattern, scene.owns(route) or route.pattern == "/"
                if not is_ours or pattern.startswith("/api/") or pattern in self._no_page:
                    continue
                name = f"{user.role} at {stage}: {pattern}"
                response = self.visit(name, client, route.address(setting.values), setting.query)
                if response.status_code == 405 or "html" not in response.get("Content-Type", ""):
                    self._no_page.add(pattern)

    def _add_a_published_day(self):
        m = day_ahead.market(monitor_inputs="asset,avoidable_input_cost\nG1,1")
        day_ahead.submit(m, m.alpha, **day_ahead.offers())
        day_ahead.submit(m, m.beta, **day_ahead.bids())
        staff, page = sign_in(Client(), m.staff), f"/day-ahead/{day_ahead.DAY}/"
        one_hour = f"asset,hour_start,mw,tmsr\nG1,{day_ahead.DAY}T01:00,50,5"
        day_ahead.submit(m, m.alpha, ancillary_offers=one_hour)
        self.visit("an hourly offer", sign_in(Client(), m.alpha), f"{page}unit/", {"asset": "G1"})
        day_ahead.submit(m, m.alpha, **day_ahead.offers())
        day_ahead.mitigate(m)
        run = day_ahead.cleared(m)
        self.visit("the tests of offers", staff, "/mitigation/", {"day": day_ahead.DAY})
        self.visit("a cleared day", staff, page)
        staff.post(page, {"publish": run.pk, "sure": "on"})
        for client in (staff, sign_in(Client(), m.alpha)):
            for part in ("", "prices/", "awards/", "hours/", "monitor/"):
                self.visit(f"a published day: {part}", client, page + part)
        page += "corrections/"
        with time_machine.travel(day_ahead.DEADLINE):
            staff = sign_in(Client(), m.staff)
            for kind in ("provisional", "error"):
                self.visit(f"before the notice: {kind}", staff, page)
                staff.post(page, {"kind": kind, "text": "A reason", "sure": "on"})
            run = day_ahead.cleared(m)
            self.visit("a correction to review", staff, page)
            staff.post(page, {"run": run.pk, "error": "A slip", "method": "A run", "sure": "on"})
            self.visit("a corrected day", staff, page)

    def _add_a_job(self):
        m = billing.market()
        client, month = sign_in(Client(), m.analyst), f"{billing.JULY:%Y-%m}"
        started = client.post(reverse("billing-start"), {"market": "capacity", "month": month})
        self.visit("a run that waits", client, started.url)

    def _add_the_start(self):
        """Signing in, setting up, and the server's own errors."""
        m, office = market(start=False), make_user("iso_administrator")
        staff = sign_in(Client(), m.auctioneer)
        for name in ("console", "console-amend"):
            self.visit("setting up", staff, reverse(name, args=[m.auction.pk]))
        for text in (files(FLEET), {"resources.csv": "nonsense"}):
            chosen = [SimpleUploadedFile(name, each.encode()) for name, each in text.items()]
            staff.post(reverse("import-discard"))
            self.add_response("an import", staff.post("/import/", {"files": chosen}, follow=True))
        desk = sign_in(Client(), office)
        desk.post(reverse("user-role", args=[m.alpha.pk]), {"role": "viewer"})
        Mail.objects.update(state=Mail.State.FAILED, error="550 No such user")
        pages = [reverse(name) for name in ("users", "approvals", "unsent-mail", "authenticator")]
        for address in (*pages, reverse("user", args=[m.alpha.pk])):
            self.visit("the ISO's administrator", desk, address)
        self.add_response("recovery codes", desk.post(pages[-1], {"password": PASSWORD}))

        invitation = Client().get(urlsplit(set_password_link(m.beta)).path, follow=True)
        self.visit("an invitation", invitation.client, invitation.request["PATH_INFO"])
        for user in (m.auctioneer, m.alpha):
            client = Client()
            self.visit("the public", client, reverse("sign-in"))
            asked = client.post("/sign-in/", {"username": user.username, "password": PASSWORD})
            self.visit("a second factor", client, asked.url)
        for name in ("400", "403_csrf", "429", "500", "503"):
            self.add("an error", render_to_string(f"{name}.html"), [f"{name}.html"])


def _whole_pages():
    """The templates that extend the site's frame, and that no other extends."""
    parents = {
        path.relative_to(TEMPLATES).as_posix(): found[1]
        for path in TEMPLATES.rglob("*.html")
        if (found := re.match(r'{% extends "?([^" ]+)', path.read_text()))
    }
    return set(parents) - set(parents.values())


WHOLE_PAGES = _whole_pages()
