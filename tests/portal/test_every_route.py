"""Every route, as every role. The routes come from the URL resolver, so a new one is covered."""

import json
import re
from collections import Counter

import pytest
from django.core.cache import cache
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver

from fca.models import Submission
from fca.operations import outcomes
from market.units import price
from registry.models import AuditEntry, TokenGrant, User
from tests.fca.builders import base
from tests.fca.live import announce, bid, close, finalise, market, proxy, publish
from tests.registry.builders import make_user, sign_in, token_for

pytestmark = pytest.mark.django_db

FLEET = [
    base(1000),
    "OWN Alpha ROP generator new 50",
    "HIDDENPLANT Beta ROP generator new 70.321",
    "HIDDENPROXY Beta ROP generator new 20",
    "HIDDENUNIT Beta ROP generator existing 40",
]
SEALED = ["13.777", "13777", "41.234", "41234", "9.888", "9888", "12.666", "12666"]
"""Beta's bid by hand, its proxy, and its bid from qualification."""
PRIVATE = [
    *SEALED,
    "70.321",
    "HIDDENPROXY",
    "HIDDENUNIT",
    "beta-bidder",
    "hidden token",
    "hidden reason",
]
STAGES = [*(pytest.param(s, marks=pytest.mark.one_database) for s in ("open", "closed")), "final"]


def staged_market(stage, fleet=FLEET):
    m = market(fleet, ["HIDDENUNIT static 12.666 0"])
    token_for(m.beta)
    TokenGrant.objects.update(name="hidden token")
    proxy(m, m.beta, HIDDENPROXY=[("9.888", 0)])
    announce(m)
    m.submission = bid(m, m.beta, HIDDENPLANT=[("13.777", "41.234")])
    if stage != "open":
        close(m)
        outcomes.decide_reliability(
            actor=m.reviewer,
            auction=m.auction,
            number=1,
            resource="HIDDENUNIT",
            kind="static",
            price=price("12.666"),
            retained=True,
            reason="hidden reason",
        )
    if stage == "final":
        publish(m)
        finalise(m)
    return m


def patterns(resolver=None, prefix=""):
    for each in (resolver or get_resolver()).url_patterns:
        route = prefix + str(each.pattern)
        yield from patterns(each, route) if isinstance(each, URLResolver) else [route]


def addresses(m):
    """Each route, aimed at Beta's records. A new kind of parameter fails until it has a value."""
    values = {
        "auction_id": m.auction.pk,
        "number": 1,
        "submission_id": m.submission.pk,
        "code": "HIDDENPLANT",
        "user_id": m.beta.pk,
        "token_id": TokenGrant.objects.get(name="hidden token").pk,
        "uidb64": "x",
        "token": "x",
    }
    for route in patterns():
        # An unnamed group or a bare expression is a catch-all for unknown paths.
        filled = re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(values[found[1]]), route)
        yield "/" + filled.replace("^", "").replace("$", "")


def visitor(user):
    client = Client()
    if user:
        sign_in(client, user)
        client.defaults["HTTP_AUTHORIZATION"] = token_for(user)
    return client


def visit(client, method, address, m):
    """What came back, and which actions were logged. Nothing that it did is kept."""
    aim = {
        "resource": "HIDDENPLANT",
        "code": "HIDDENPLANT",
        "participant": m.beta.participant_id,
        "q": "HIDDEN",
    }
    bids = {"bids": [{"resource": "HIDDENPLANT", "pairs": [{"price": "14", "mw": "0"}]}]}
    form = {**aim, "number": 1, "key": "k", "text": "t", "reason": "r", "role": "viewer"}
    cache.clear()
    cookies, last = client.cookies.copy(), AuditEntry.objects.count()
    with transaction.atomic():
        if method == "GET":
            response = client.get(address, {} if address.startswith("/api/") else aim)
        elif address.startswith("/api/"):
            body = bids if re.search("bids|proxies", address) else {}
            response = client.generic(method, address, json.dumps(body), "application/json")
        else:
            response = client.post(address, form)
        text = b"".join(response).decode(errors="replace")
        actions = list(AuditEntry.objects.filter(number__gt=last).values_list("action", "subject"))
        theirs = [
            list(Submission.objects.filter(participant=m.beta.participant).values_list("pk")),
            list(User.objects.filter(participant=m.beta.participant).values()),
            TokenGrant.objects.filter(name="hidden token").count(),
        ]
        transaction.set_rollback(True)
    client.cookies = type(client.cookies)(cookies)
    return response.status_code, text, actions, theirs


def walk(client, m):
    for address in addresses(m):
        for method in ("GET", "POST", *(("PUT", "PATCH", "DELETE") if "/api/" in address else ())):
            yield f"{method} {address}", *visit(client, method, address, m)


@pytest.mark.parametrize("stage", STAGES)
def test_nobody_reaches_another_participant_s_data(stage):
    m = staged_market(stage)
    viewer, administrator = make_user("viewer", "Alpha"), make_user("administrator", "Alpha")
    staff = [m.auctioneer, m.reviewer, m.settlement_analyst]
    powerless = [None, viewer, m.settlement_analyst, m.monitor]
    unseen = dict.fromkeys((None, viewer, m.alpha, administrator), PRIVATE)
    # Staff never see a proxy's pair before its round, or any bid while its round is open.
    unseen |= {
        user: {"open": SEALED, "closed": ["9.888", "9888"], "final": []}[stage] for user in staff
    }
    *_, untouched = visit(Client(), "GET", "/healthz", m)

    wrong = []
    for user, secrets in (unseen | {m.monitor: []}).items():
        for request, status, text, actions, theirs in walk(visitor(user), m):
            wrong += [f"{user}: {request} shows {secret}" for secret in secrets if secret in text]
            if status >= 500:
                wrong.append(f"{user}: {request} gives {status}")
            if theirs != untouched:
                wrong.append(f"{user}: {request} changes Beta's records")
            in_auction = [action for action, subject in actions if subject.startswith("auction")]
            allowed = ["bids.submitted"] if user in (m.alpha, administrator) else []
            if (user in powerless or user not in staff) and set(in_auction) - set(allowed):
                wrong.append(f"{user}: {request} did {in_auction}")
    assert wrong == []


def test_the_walk_would_notice_a_leak():
    m = staged_market("final")
    seen = "".join(text for _, _, text, _, _ in walk(visitor(m.beta), m))
    assert [
        secret
        for secret in ("13.777", "41.234", "9.888", *PRIVATE[len(SEALED) :])
        if secret not in seen
    ] == []


def test_a_password_alone_opens_no_more_than_the_public_sees():
    m = staged_market("final")
    half = Client()
    half.force_login(m.beta, backend="django.contrib.auth.backends.ModelBackend")
    seen = "".join(text for _, _, text, _, _ in walk(half, m))
    assert [secret for secret in PRIVATE if secret in seen and secret != "beta-bidder"] == []


@pytest.mark.one_database
@pytest.mark.parametrize("stage", STAGES)
def test_no_page_s_query_count_grows_with_the_market(stage):
    def counts(extra):
        more = [f"N{n} {'Beta' if n % 2 else f'P{n}'} ROP generator new 0.1" for n in range(extra)]
        found = Counter()
        with transaction.atomic():
            m = staged_market(stage, [*FLEET, *more])
            for user in (m.beta, m.auctioneer, m.monitor):
                client = visitor(user)
                for route, address in zip(patterns(), addresses(m), strict=True):
                    client.get(address)
                    with CaptureQueriesContext(connection) as queries:
                        client.get(address)
                    found[user.role, route] = len(queries)
            transaction.set_rollback(True)
        return found

    assert counts(80) - counts(4) == Counter()
