"""Actions that are each in order, and that together must still leave a period to publish."""

from datetime import date

import pytest
from django.test import Client

from market.faults import Conflict, Refusal
from qualification.loaders.assembly import assemble
from qualification.loaders.workings import project_progress
from qualification.operations import filing
from tests.qualification import live
from tests.registry.builders import sign_in

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def package(position, **elections):
    project = live.PACKAGE["project"][0] | {"queue_position": str(position)}
    return live.PACKAGE | {"project": [project], "elections": [elections]}


def accept(m, kind, code, content, user=None):
    return live.decide(m, live.submit(user or m.alpha, kind, code, content))


def challenge(mw):
    return {"challenge": [{"summer_mw": mw, "winter_mw": mw, "grounds": "Audited."}]}


def test_filings_follow_a_figure_that_moves():
    m = live.market(resources=live.TABLES["resources"].replace("BIGCO", "Alpha"))
    accept(m, "retirement", "OLD", {"retirement": [{"mw": "50"}]})
    pairs = [{"kind": "static", "price": "9", "mw": "30"}]
    live.review(m, accept(m, "de_list", "OLD", live.DE_LIST | {"pairs": pairs}))
    accept(m, "self_supply", "OLD", {"self_supply": [{"mw": "30"}]})
    accept(m, "challenge", "OLD", challenge("70"))
    accept(m, "challenge", "BASE", challenge("950"))
    accept(m, "self_supply", "BASE", {"self_supply": [{"mw": "950"}]})
    case = assemble(live.current()).case()
    assert [(bid.kind, bid.mw) for bid in case.bids] == [("retirement", 20_000)]
    assert [case.resources[name].self_supply for name in ("OLD", "BASE")] == [20_000, 950_000]
    assert live.publish(m).is_published


def test_a_site_keeps_its_order():
    m, filed = live.market(), {}
    for n, (code, ahead) in enumerate((("P", ""), ("Q", "P"), ("R", "Q")), start=1):
        content = package(n, replaces="OLD", yields_to=ahead)
        filed[code] = live.decide(m, live.package(m, m.alpha, code, content))
    with pytest.raises(Refusal, match="must stay ahead"):
        live.submit(m.alpha, "package", "P", package(9, replaces="OLD"))
    filing.withdraw(actor=m.alpha, filing=filed["Q"])
    assert assemble(live.current()).case().resources["R"].yields_to == "P"
    assert live.package(m, m.beta, "ELSEWHERE").status == "submitted"
    for code in ("OLD", "NOTHING"):
        with pytest.raises(Refusal, match="no such generating project in this zone"):
            live.submit(m.beta, "package", "ELSEWHERE", package(9, yields_to=code))


def test_a_deposit_does_not_pass_with_an_identifier():
    m = live.market()
    first = live.package(m, m.alpha, "P")
    live.deposit(m, first)
    interest = live.current().filings.get(kind="show_of_interest")
    filing.withdraw(actor=m.alpha, filing=interest)
    second = live.decide(m, live.package(m, m.beta, "P"))
    assert assemble(live.current()).case().projects["P"].deposit == 0

    live.decide(m, second, "rejected")
    live.decide(m, second, "more_needed")
    with pytest.raises(Conflict, match="must be submitted again"):
        live.decide(m, second)


def test_progress_does_not_pass_with_an_identifier():
    m = live.market()
    live.decide(m, live.package(m, m.alpha, "P"))
    accept(m, "progress", "P", {"progress": [{"milestone": "permits", "expected": "2016-03-07"}]})
    assert project_progress(live.current())[0].milestones[0].expected == date(2016, 3, 7)
    filing.withdraw(actor=m.alpha, filing=live.current().filings.get(kind="show_of_interest"))
    live.package(m, m.beta, "P")
    assert project_progress(live.current())[0].milestones[0].expected == date(2016, 1, 4)


def test_the_reviewer_is_told_when_a_rejection_leaves_a_queue_out_of_order():
    """Q moves from behind P to behind LATE. Without Q, R (3) stands behind LATE (5)."""
    m, filed = live.market(), {}
    for code, position, ahead in (("P", 1, ""), ("Q", 2, "P"), ("LATE", 5, "")):
        content = package(position, yields_to=ahead)
        filed[code] = live.decide(m, live.package(m, m.beta, code, content))
    live.decide(m, live.package(m, m.alpha, "R", package(3, yields_to="Q")))
    browser, overview = sign_in(Client(), m.reviewer), f"/qualification/{live.PERIOD}/"
    assert "R yields to" not in browser.get(overview).text

    moved = live.submit(m.beta, "package", "Q", package(6, yields_to="LATE"))
    rejection = {"revision": 2, "decision": "rejected", "reason": "Out of order."}
    page = browser.post(f"/qualification/filings/{moved.pk}/decide/", rejection, follow=True)
    told = "R yields to LATE, but is not later in the queue"
    assert told in page.text
    assert told in browser.get(overview).text
    with pytest.raises(Conflict, match=told):
        live.publish(m)

    live.decide(m, filed["LATE"], "rejected")
    assert told not in browser.get(overview).text
