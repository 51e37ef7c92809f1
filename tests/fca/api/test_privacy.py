"""Who sees what, and what it costs to see it."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from registry.api.public import document
from tests.fca import live
from tests.registry.builders import make_user
from tests.registry.test_api_client import ROOT, Api, bids, clients

pytestmark = pytest.mark.django_db
WALKED_APART = (
    "qualification",
    "bilaterals",
    "reconfigurations",
    "settlement",
    "billing",
    "energy",
    "day-ahead",
    "real-time",
    "mitigation",
    "registry",
)


def paths(m, *methods, submission=1):
    """From the document, so that a new endpoint is covered as soon as it exists."""
    values = {"auction_id": m.auction.pk, "number": 1, "submission_id": submission}
    values |= dict.fromkeys(("correction_id", "notice_id", "webhook_id"), 1)
    return [
        (method, "/" + path.removeprefix(ROOT).format(**values))
        for path, operations in document()["paths"].items()
        for method in operations
        if method in methods and not path.removeprefix(ROOT).startswith(WALKED_APART)
    ]


def test_nothing_that_a_participant_can_read_speaks_of_another():
    m = live.market()
    [beta] = clients(m, "beta")
    live.announce(m)
    live.proxy(m, m.alpha, OLD=[("1.234", 0)])
    theirs = live.bid(m, m.alpha, SOLAR=[("13.579", 40)])
    for step in (live.close, live.publish, live.finalise, lambda _: None):
        for _, path in paths(m, "get", submission=theirs.pk):
            text = beta.send("get", path).content.decode()
            secrets = ("Alpha", "SOLAR", "OLD", '"13.579"', '"1.234"', '"supply_mw"', "set_by")
            assert (path, [each for each in secrets if each in text]) == (path, [])
        step(m)


def test_what_belongs_to_another_looks_like_what_does_not_exist():
    m = live.market()
    [beta] = clients(m, "beta")
    live.announce(m)
    theirs = live.bid(m, m.alpha)
    assert beta.get(f"submissions/{theirs.pk}/", 404) == beta.get("submissions/999999/", 404)
    assert beta.items("submissions/?participant=Alpha") == []
    real, unreal = (beta.post("rounds/1/bids/", bids(**{n: []}), 400) for n in ("SOLAR", "NONE"))
    assert real == unreal


def test_staff_see_no_bid_before_the_close_and_no_proxy_curve():
    m = live.market()
    staff, monitor = clients(m, "auctioneer", "monitor")
    live.announce(m)
    live.proxy(m, m.alpha, OLD=[("1.234", 0)])
    sealed = live.bid(m, m.alpha, SOLAR=[("13.579", 40)])

    def seen():
        answers = [staff.send("get", path) for _, path in paths(m, "get", submission=sealed.pk)]
        text = "".join(each.content.decode() for each in answers)
        return {price for price in ("13.579", "1.234") if f'"{price}"' in text}

    assert seen() == set()
    assert monitor.get("submissions/")["count"] == 2
    live.close(m)
    assert seen() == {"13.579"}


@pytest.mark.one_database
def test_those_who_only_read_are_refused_every_write():
    m = live.market()
    live.announce(m)
    readers = [Api(each) for each in (m.monitor, m.settlement_analyst, make_user("viewer", "Beta"))]
    readers += [Api(each, scope="read") for each in (m.auctioneer, m.reviewer, m.alpha)]
    writes = paths(m, "post", "put")
    assert len(writes) > 15
    assert {api.send(*write).status_code for api in readers for write in writes} == {403}
    [alpha] = clients(m, "alpha")
    allowed = [path for method, path in writes if alpha.send(method, path).status_code != 403]
    assert [path.split("/")[-2] for path in allowed] == ["bids", "proxies", "entries"]


def test_a_list_is_cut_into_pages():
    [staff] = clients(live.market(), "auctioneer")
    first = staff.get("/participants/?page_size=2")
    last = staff.get("/" + first["next"].partition(ROOT)[2])
    assert (first["count"], first["previous"], last["next"]) == (3, None, None)
    names = {each["name"] for each in first["results"] + last["results"]}
    assert names == {"Alpha", "BIGCO", "Beta"}
    staff.get("/participants/?page=2", 404)


@pytest.mark.one_database
@pytest.mark.slow
def test_no_query_count_grows_with_the_market():
    def counts(size):
        extra = [
            f"{owner}{n} {owner if owner == 'Alpha' else f'Co{n}'} ROP generator existing 1"
            for n in range(size)
            for owner in ("Alpha", "R")
        ]
        m = live.market(live.FLEET + extra, [f"R{n} static 13 0" for n in range(size)])
        people, found = clients(m, "alpha", "monitor"), []
        live.announce(m)
        for _ in range(size):
            receipt = live.bid(m, m.alpha, SOLAR=[("13", 40)])
        for steps in ([live.close], [live.publish, live.finalise]):
            for step in steps:
                step(m)
            for _, path in paths(m, "get", submission=receipt.pk):
                for api in people:
                    api.send("get", path)
                    with CaptureQueriesContext(connection) as queries:
                        api.send("get", path)
                    found.append(len(queries))
        return found

    def undone(size):
        with transaction.atomic():
            found = counts(size)
            transaction.set_rollback(True)
        return found

    assert undone(8) == undone(1)
