"""Qualification for the prompt auction, and deactivation notices."""

from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest
import time_machine
from django.test import Client
from django.urls import reverse

from fca.loaders.setup import planned_case
from fca.models import Auction, DeactivationNotice
from fca.operations import preparing
from fca.tables import auction_from
from market.calendar import EASTERN
from market.faults import Conflict, Refusal
from market.tables import read_uploads
from market.units import mw
from qualification.models import Filing
from qualification.operations import figures, filing, periods
from qualification.output.files import result_files
from qualification.rules.calendar import Step, calendar_faults, default_calendar
from qualification.rules.qualify import qualify
from qualification.tables import TABLES, qualification_from
from qualification.verification import qualification_findings
from tests.fca.live import uploaded
from tests.qualification import live
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import Api, fields

SETTINGS = "name,value\nperiod,2028\nnet_icr_mw,1000\ncone,16\nnet_cone,10"
RESOURCES = """resource,participant,zone,type,status,qualified_mw,commercial,cnr_mw
BASE,BIGCO,ROP,generator,existing,900,,
OLD,Alpha,ROP,generator,existing,90,,
LATER,Alpha,ROP,generator,existing,20,,
UNIT,Beta,ROP,generator,existing,40,,35
UNBUILT,Beta,ROP,generator,existing,10,no,"""
CASE = {name: live.TABLES[name] for name in ("zones", "demand_curves")} | {
    "settings": SETTINGS,
    "resources": RESOURCES,
}


def qualified(**tables):
    files = {f"{name}.csv": text.replace(" ", "") for name, text in (CASE | tables).items()}
    return qualify(qualification_from(read_uploads(files, TABLES)))


def test_only_what_operates_is_deliverable_and_stays_qualifies():
    notices = "resource,notified_on,deactivates_on\nOLD,2027-06-01,2029-05-31\n"
    notices += "LATER,2027-06-01,2029-06-01"
    result = qualified(deactivations=notices, bids="resource,kind,price,mw\nUNIT,offer,7,0")
    assert {name: each.qualified for name, each in result.entrants.items()} == {
        "BASE": mw(900),
        "LATER": mw(20),
        "UNIT": mw(35),
    }
    for name, words in {"OLD": "deactivates on", "UNIT": "CNR", "UNBUILT": "Commercial"}.items():
        assert any(words in reason.text for reason in result.figures[name].reasons)
    files = {n: text for n, text in result_files(result).items() if "determinations" not in n}
    del files["pivotal_suppliers.csv"]
    assert auction_from(uploaded(files)) == result.auction
    assert list(result.auction.deactivations) == ["LATER"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"settings": SETTINGS + "\ndynamic_delist_threshold,4"}, "no Dynamic De-List Bids"),
        ({"bids": "resource,kind,price,mw\nOLD,static,9,0"}, "no Static De-List Bid"),
        ({"settings": live.TABLES["settings"]}, "only the prompt auction uses this"),
    ],
)
def test_what_an_edition_has_no_use_for_is_refused(tables, words):
    with pytest.raises(Refusal, match=words):
        qualified(**tables)


def test_the_calendar_runs_up_to_a_month_before_the_period():
    calendar = default_calendar(2028, is_prompt=True)
    assert set(Step) - calendar.keys() == {Step.DE_LIST_BIDS, Step.DEPOSITS, Step.RETIREMENTS}
    assert not list(calendar_faults(calendar))
    # The auction is on Monday 1 May 2028.
    assert calendar[Step.RESULTS].astimezone(EASTERN).date() == date(2028, 4, 17)
    late = calendar | {Step.DETERMINATIONS: datetime(2028, 4, 20, tzinfo=UTC)}
    assert [fault.column for fault in calendar_faults(late)] == [Step.RESULTS]


@pytest.fixture
def m(db, monkeypatch):
    monkeypatch.setattr(live, "PERIOD", 2028)
    with time_machine.travel(datetime(2027, 11, 10, 14, tzinfo=UTC)):
        people = {role: make_user(role) for role in ("auctioneer", "reviewer", "monitor")}
        people |= {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta")}
        periods.load_tables(actor=None, upload=live.upload(**CASE))
        figures.notify_figures(actor=None, period=2028)
        yield SimpleNamespace(**people)


def notice(day):
    return {"deactivation": [{"deactivates_on": day}]}


def test_a_notice_by_form_or_api_takes_its_resource_out_from_its_date(m):
    api = Api(m.alpha, "qualification/periods/2028/filings/deactivation/")
    early = api.post("submit/", {"resource": "LATER", "content": notice("2028-11-09")}, 400)
    assert fields(early) == ["content.deactivation[0].deactivates_on"]
    api.post("submit/", {"resource": "LATER", "content": notice("2029-06-01")}, 201)
    form = {"resource": "OLD", "deactivation-1-deactivates_on": "2028-11-10", "action": "submit"}
    sign_in(Client(), m.alpha).post(reverse("filing-form", args=[2028, "deactivation"]), form)
    queue = sign_in(Client(), m.reviewer).get(reverse("qualification-queue", args=[2028]))
    assert all(words in queue.text for words in ("Deactivation notice", "OLD", "LATER"))

    for each in Filing.objects.all():
        accepted = live.decide(m, each)
    with pytest.raises(Conflict, match="binding"):
        filing.withdraw(actor=m.alpha, filing=accepted)
    with pytest.raises(Conflict, match="binding"):
        live.submit(m.alpha, "deactivation", accepted.resource, notice("2031-06-01"))
    assert figures.notify_figures(actor=None, period=2028) == 1
    live.publish(m)
    assert list(planned_case(Auction.objects.get()).resources) == ["BASE", "LATER", "UNIT"]
    assert list(qualification_findings()) == []

    DeactivationNotice.objects.filter(resource="OLD").delete()
    assert "notice of OLD is not" in str(*qualification_findings())


def test_a_notice_after_publication_counts_until_the_auction_starts(m):
    live.publish(m)
    auction = Auction.objects.get()
    filed = live.decide(m, live.submit(m.alpha, "deactivation", "OLD", notice("2029-01-01")))
    assert list(planned_case(auction).deactivated) == ["OLD"]
    live.decide(m, filed, "rejected")
    assert not planned_case(auction).deactivations

    waiting = live.submit(m.alpha, "deactivation", "OLD", notice("2029-02-01"))
    preparing.start_auction(actor=m.auctioneer, auction=auction)
    with pytest.raises(Refusal, match="until 2029-06-01"):
        live.decide(m, waiting)
    live.decide(m, live.submit(m.alpha, "deactivation", "OLD", notice("2029-06-01")))
    assert DeactivationNotice.objects.get().deactivates_on == date(2029, 6, 1)


def test_a_project_must_already_operate_and_posts_no_deposit(m):
    def package(day):
        return live.PACKAGE | {"milestones": [{"milestone": "commercial_operation", "due": day}]}

    with pytest.raises(Refusal, match="only what already operates"):
        live.package(m, m.beta, "NEW", package("2028-01-03"))
    filed = live.decide(m, live.submit(m.beta, "package", "NEW", package("2027-09-01")))
    live.review(m, filed)
    live.publish(m)
    assert planned_case(Auction.objects.get()).resources["NEW"].qualified == mw(50)


def test_the_clocks_filings_and_steps_are_not_offered(m):
    for kind, content in {
        "de_list": live.DE_LIST,
        "retirement": {"retirement": [{"mw": "1"}]},
    }.items():
        with pytest.raises(Refusal, match="The 2028 rules have no"):
            live.submit(m.alpha, kind, "OLD", content)
    with pytest.raises(Refusal, match="no such step"):
        periods.set_calendar(actor=None, period=2028, times={Step.DEPOSITS: datetime.now(UTC)})
    client = sign_in(Client(), m.alpha)
    pages = [
        reverse("qualification", args=[2028]),
        reverse("filing-upload", args=[2028, "deactivation"]),
    ]
    text = "".join(client.get(each).text for each in pages)
    assert "Deactivation notice" in text
    assert not any(words in text for words in ("De-list", "Retirement", "FCM Deposit"))
