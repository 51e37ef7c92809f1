from datetime import date, timedelta
from unittest.mock import patch

import pytest
import time_machine
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, transaction
from django.utils import timezone

from fca.loaders.setup import planned_case
from fca.models import Auction
from fca.operations import preparing
from fcm.registering.owners import change_owner
from market.calendar import add_months, day_bounds, operating_day
from market.faults import Conflict, Refusal
from market.resources import BidKind, Composite
from market.units import mw, price
from qualification.loaders.obstacles import Obstacle, obstacles
from qualification.loaders.workings import project_progress, workings
from qualification.models import (
    Attachment,
    Determination,
    Filing,
    Purpose,
    Qualification,
    Revision,
    Run,
)
from qualification.operations import figures, filing, periods, publishing, reminding
from qualification.queries import filings as queries
from qualification.queries.own import duties_for
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind
from qualification.verification import qualification_findings
from registry import audit
from registry.models import AuditEntry, CommercialOperation, Notice, QualifiedCapacity, Resource
from registry.operations import set_profile
from registry.outbox import send_waiting
from tests.qualification.live import (
    DE_LIST,
    INTEREST,
    PACKAGE,
    PDF,
    PERIOD,
    current,
    decide,
    deposit,
    market,
    package,
    publish,
    review,
    submit,
    upload,
)
from tests.registry.builders import triggers_off

pytestmark = pytest.mark.django_db
one_database = pytest.mark.one_database


@pytest.fixture
def m():
    return market()


def opening():
    return planned_case(Auction.objects.get())


def figure(m, code):
    found = queries.figures_for(m.reviewer, current()).get(resource=code)
    return found.summer, found.winter, found.qualified


def amended(content, section, **cells):
    return {**content, section: [{**next(iter(content.get(section, [{}]))), **cells}]}


def test_what_is_accepted_is_what_the_auction_opens_with(m):
    project = review(m, decide(m, package(m, m.beta, "NEW")))
    deposit(m, project)
    review(m, decide(m, submit(m.alpha, "de_list", "OLD", DE_LIST)))
    decide(m, submit(m.beta, "retirement", "UNIT", {"retirement": [{"mw": "15"}]}))
    decide(m, submit(m.alpha, "self_supply", "SPARE", {"self_supply": [{"mw": "8"}]}), "rejected")
    publish(m)

    case = opening()
    assert {n: r.qualified for n, r in case.resources.items()} == {
        "BASE": mw(900),
        "NEW": mw(50),
        "OLD": mw(90),
        "SPARE": mw(20),
        "UNIT": mw(40),
    }
    assert case.resources["NEW"].offer_floor == price(5)
    assert case.resources["SPARE"].self_supply == 0
    assert [(b.resource, b.kind, b.price, b.mw) for b in case.bids] == [
        ("OLD", BidKind.STATIC, price(6), 0),
        ("UNIT", BidKind.RETIREMENT, price(16), mw(25)),
    ]
    own = queries.own_result(m.alpha, current())
    assert (own["pivotal"], list(own["bids"]), own["offers"]) == (["ROP"], ["OLD"], {})
    assert list(qualification_findings()) == []
    assert not [e for e in AuditEntry.objects.all() if "6480000" in e.details]


def test_publication_waits_for_every_window_and_determination(m):
    bid = submit(m.alpha, "de_list", "OLD", DE_LIST)
    with pytest.raises(Conflict, match=r"last window closes(.|\n)*no final determination: 1"):
        publishing.publish(actor=m.reviewer, period=PERIOD)
    decide(m, bid)
    with pytest.raises(Conflict, match="monitor has not reviewed: 1"):
        publish(m)
    assert not QualifiedCapacity.objects.exists()

    review(m, bid, monitor_price="7.5")
    publish(m)
    assert opening().bids[0].price == price("7.5")
    with pytest.raises(Conflict, match="has been published"):
        decide(m, bid, "rejected")

    publishing.reopen(actor=m.reviewer, period=PERIOD)
    assert not QualifiedCapacity.objects.exists()
    decide(m, bid, "accepted_in_part", accepted_mw="30")
    publish(m)
    assert opening().bids[0].mw == mw(60)
    preparing.start_auction(actor=m.auctioneer, auction=Auction.objects.get())
    with pytest.raises(Conflict, match="has started"):
        publishing.reopen(actor=m.reviewer, period=PERIOD)


@one_database
def test_a_project_without_its_whole_deposit_stays_out(m):
    project = review(m, decide(m, package(m, m.beta, "NEW"), "accepted_in_part", accepted_mw="30"))
    assert project_progress(current())[0].required == 2 * 30_000 * 100
    deposit(m, project, 59_999)
    run = publish(m)
    assert "NEW" not in opening().resources
    assert "$59,999.00 of its $60,000.00" in str(run.result["resources"]["NEW"]["reasons"])


@one_database
def test_a_late_filing_is_refused_but_an_answer_to_a_question_is_not(m):
    bid = submit(m.alpha, "de_list", "OLD", DE_LIST)
    with time_machine.travel(current().calendar[Step.DE_LIST_BIDS], tick=False):
        with pytest.raises(Conflict, match="too late"):
            submit(m.alpha, "de_list", "OLD", DE_LIST)
        decide(m, bid, "more_needed", "Which year are the costs from?")
        again = submit(m.alpha, "de_list", "OLD", DE_LIST)
        with pytest.raises(Conflict, match="Read revision 2"):
            decide(m, bid)
        decide(m, again)
    late = time_machine.travel(current().calendar[Step.DETERMINATIONS])
    with late, pytest.raises(Conflict, match="too late"):
        filing.withdraw(actor=m.alpha, filing=again)
    history = [(d.revision.number, d.decision) for d in queries.determinations_of(again)]
    assert history == [(1, "more_needed"), (2, "accepted")]


@one_database
def test_an_upheld_challenge_changes_the_figure_until_it_is_withdrawn(m):
    claim = {"challenge": [{"summer_mw": "100", "winter_mw": "99", "grounds": "A new audit"}]}
    filed = submit(m.alpha, "challenge", "OLD", claim)
    decide(m, filed, "accepted_in_part", summer_mw="100", winter_mw="95")
    assert figure(m, "OLD") == (mw(100), mw(95), mw(95))
    assert figures.notify_figures(actor=m.reviewer, period=PERIOD) == 0

    filing.withdraw(actor=m.alpha, filing=filed)
    assert figure(m, "OLD") == (mw(100), mw(90), mw(90))
    assert Obstacle.STALE_FIGURES in obstacles(current(), timezone.now())
    assert figures.notify_figures(actor=m.reviewer, period=PERIOD) == 0


def challenge(m, summer, winter):
    row = {"summer_mw": str(summer), "winter_mw": str(winter), "grounds": "A new audit"}
    return submit(m.alpha, "challenge", "OLD", {"challenge": [row]})


@one_database
def test_part_of_a_challenge_lies_between_the_figure_and_the_claim(m):
    filed = decide(m, challenge(m, 5, 99))
    for summer, winter, column in ((480, 95, "summer"), (4, 95, "summer"), (50, 100, "winter")):
        with pytest.raises(Refusal, match="must be between the ISO's") as refusal:
            decide(m, filed, "accepted_in_part", summer_mw=str(summer), winter_mw=str(winter))
        assert [fault.column for fault in refusal.value.faults] == [f"{column}_mw"]
    decide(m, filed, "accepted_in_part", summer_mw="50", winter_mw="95")
    assert figure(m, "OLD") == (mw(50), mw(95), mw(50))


@one_database
@pytest.mark.parametrize("reversal", ["rejected", "more_needed", "revised"])
def test_a_challenge_that_is_no_longer_upheld_gives_the_figure_back(m, reversal):
    filed = decide(m, challenge(m, 120, 110))
    decide(m, filed, "accepted_in_part", summer_mw="110", winter_mw="105")
    assert figure(m, "OLD") == (mw(110), mw(105), mw(105))
    if reversal == "revised":
        challenge(m, 130, 110)
    else:
        decide(m, filed, reversal)
    assert figure(m, "OLD") == (mw(100), mw(90), mw(90))
    assert list(qualification_findings()) == []


@one_database
def test_a_filing_submitted_again_untouched_keeps_its_determination(m):
    filed = decide(m, challenge(m, 120, 110))
    content = filed.revision.content
    filing.save_draft(
        actor=m.alpha, period=PERIOD, kind=Kind.CHALLENGE, resource="OLD", content=content
    )
    again = submit(m.alpha, "challenge", "OLD", content)
    assert (again.status, again.revision.number, again.draft) == ("accepted", 1, None)
    assert figure(m, "OLD") == (mw(120), mw(110), mw(110))
    decide(m, filed, "more_needed")
    assert submit(m.alpha, "challenge", "OLD", content).revision.number == 2


def test_audits_and_output_give_the_figures_and_owners_are_told():
    summer = (date(2013, 6, 1) + timedelta(n) for n in range(122))
    winter = (date(2012, 10, 1) + timedelta(n) for n in range(243))
    rows = [f"WIND,{d}T{h}:00,7" for d in summer for h in range(13, 18)]
    rows += [f"WIND,{d}T{h}:00,11" for d in winter for h in (17, 18)]
    m = market(
        resources="""resource,participant,zone,type,status,qualified_mw
            WIND,Alpha,ROP,intermittent,existing,
            UNIT,Beta,ROP,generator,existing,""",
        ratings="resource,season,year,mw\nUNIT,summer,2011,40\nUNIT,winter,2011,50",
        hourly_output="\n".join(["resource,hour_start,mwh", *rows]),
    )
    assert figure(m, "WIND") == (mw(7), mw(11), mw(7))
    periods.load_tables(
        actor=m.reviewer, upload=upload(settings="name,value\nas_of,2013-12-31"), period=PERIOD
    )
    audit = {"resource": "UNIT", "kind": "seasonal", "season": "summer", "held_on": "2013-07-17"}
    with pytest.raises(Refusal, match="at least 80°F"):
        periods.record_audit(actor=m.reviewer, period=PERIOD, cells={**audit, "mw": "20"})
    periods.record_audit(
        actor=m.reviewer, period=PERIOD, cells={**audit, "mw": "20", "temperature_f": "88"}
    )
    assert figures.notify_figures(actor=m.reviewer, period=PERIOD) == 1
    assert figure(m, "UNIT") == (mw(30), mw(50), mw(30))
    told = Notice.objects.filter(participant=m.beta.participant).first().body
    assert told.startswith("UNIT: 30 MW, with a significant decrease.")
    publish(m)
    assert list(qualification_findings()) == []


@one_database
def test_another_s_winter_capacity_needs_its_consent(m):
    offer = {"lenders": [{"winter_resource": "SPARE", "mw": "6"}]}
    offer["lenders"].append({"winter_resource": "UNIT", "mw": "4"})
    with pytest.raises(Refusal, match=r"line 2.*must first consent"):
        submit(m.alpha, "composite", "OLD", offer)
    terms = {"borrowers": [{"summer_resource": "OLD", "mw": "4"}]}
    consent = decide(m, submit(m.beta, "winter_capacity", "UNIT", terms))
    decide(m, submit(m.alpha, "composite", "OLD", offer))
    run = publishing.run_tests(actor=m.monitor, period=PERIOD)
    assert run.result["resources"]["OLD"]["qualified_mw"] == "100.000"

    filing.withdraw(actor=m.beta, filing=consent)
    publish(m)
    assert opening().resources["OLD"].qualified == mw(96)
    assert opening().composites == (Composite("OLD", "SPARE", mw(6)),)


@one_database
def test_each_fault_names_its_section_row_and_field(m):
    package(m, m.beta, "FIRST")
    package(m, m.alpha, "NEW")
    decide(m, submit(m.alpha, "self_supply", "SPARE", {"self_supply": [{"mw": "8"}]}))
    rising = [*DE_LIST["pairs"], {"kind": "static", "price": "5", "mw": "30"}]
    attempts = [
        ("de_list", "UNIT", DE_LIST, ("", None, "resource")),
        ("de_list", "OLD", {"pairs": DE_LIST["pairs"]}, ("bid_costs", 1, "going_forward_cost")),
        ("de_list", "OLD", {**DE_LIST, "pairs": rising}, ("pairs", 2, "mw")),
        ("de_list", "OLD", amended(DE_LIST, "pairs", price="9.0001"), ("pairs", 1, "price")),
        ("de_list", "OLD", amended(DE_LIST, "pairs", kind="export"), ("pairs", 1, "interface")),
        ("de_list", "SPARE", DE_LIST, ("pairs", 1, "mw")),
        ("retirement", "OLD", {"retirement": [{"mw": "91"}]}, ("retirement", 1, "mw")),
        ("retirement", "OLD", {}, ("retirement", None, "")),
        ("show_of_interest", "first", INTEREST, ("", None, "resource")),
        ("show_of_interest", "unit", INTEREST, ("", None, "resource")),
        (
            "show_of_interest",
            "X",
            amended(INTEREST, "interest", zone="NY"),
            ("interest", 1, "zone"),
        ),
        *(
            ("package", "NEW", amended(PACKAGE, section, **{name: text}), (section, 1, name))
            for section, name, text in (
                ("project", "summer_mw", "61"),
                ("project", "site_control", "none"),
                ("elections", "price_lock_periods", "8"),
                ("elections", "replaces", "UNIT"),
            )
        ),
        ("package", "NEW", {**PACKAGE, "project_costs": []}, ("project_costs", None, "")),
        (
            "package",
            "NEW",
            amended(PACKAGE, "project", certification="sponsored_policy"),
            ("attachments", None, ""),
        ),
    ]
    before = Revision.objects.count(), Filing.objects.count()
    for kind, resource, content, place in attempts:
        with pytest.raises(Refusal) as refused:
            submit(m.alpha, kind, resource, content)
        assert [(f.table, f.line, f.column) for f in refused.value.faults] == [place]
    assert (Revision.objects.count(), Filing.objects.count()) == before


def queued(position, yields_to=""):
    content = amended(PACKAGE, "elections", yields_to=yields_to)
    return amended(content, "project", queue_position=str(position))


@one_database
def test_a_sponsor_cannot_find_another_s_queue_position_by_trying_its_own(m):
    decide(m, package(m, m.beta, "FIRST", queued(12)))
    early = package(m, m.alpha, "SECOND", queued(11, "FIRST"))
    with pytest.raises(Conflict, match="out of order with that of FIRST"):
        decide(m, early)
    decide(m, submit(m.alpha, "package", "SECOND", queued(13, "FIRST")))

    # Nor can the one ahead, by moving back.
    late = submit(m.beta, "package", "FIRST", queued(14))
    with pytest.raises(Conflict, match="out of order with that of SECOND"):
        decide(m, late)
    decide(m, submit(m.beta, "package", "FIRST", queued(10)))


@one_database
def test_a_sponsor_s_own_projects_must_be_in_order_when_it_submits(m):
    package(m, m.alpha, "FIRST", queued(12))
    package(m, m.alpha, "SECOND", queued(13, "FIRST"))
    for code, content in (("SECOND", queued(12, "FIRST")), ("FIRST", queued(13))):
        with pytest.raises(Refusal) as refused:
            submit(m.alpha, "package", code, content)
        assert [fault.column for fault in refused.value.faults] == ["queue_position"]


@one_database
def test_a_conditional_project_stands_alone_once_the_one_ahead_is_withdrawn(m):
    first = package(m, m.beta, "FIRST")
    behind = amended(
        amended(PACKAGE, "elections", yields_to="FIRST"), "project", queue_position="13"
    )
    second = review(m, decide(m, package(m, m.alpha, "SECOND", behind)), capital_cost="72000000")
    deposit(m, second)
    assert workings(second)["offer_floor"] == "6.000"
    filing.withdraw(actor=m.beta, filing=first)
    publish(m)
    entered = opening().resources["SECOND"]
    assert (entered.yields_to, entered.offer_floor) == (None, price(6))


def test_milestones_are_tracked_to_commercial_operation(m):
    deposit(m, review(m, decide(m, package(m, m.beta, "NEW"))))
    publish(m)
    assert [d.text for d in duties_for(m.beta, timezone.now())] == ["Report on permits for NEW"]
    for milestone in ("permits", "commercial_operation"):
        report = {"progress": [{"milestone": milestone, "achieved": "2018-04-02"}]}
        decide(m, submit(m.beta, "progress", "NEW", report))
    reached = [
        each.milestone for each in project_progress(current())[0].milestones if each.achieved
    ]
    assert reached == ["permits", "commercial_operation"]
    assert CommercialOperation.objects.get().day == date(2018, 4, 2)
    decide(m, Filing.objects.get(kind=Kind.PROGRESS), "rejected")
    assert CommercialOperation.objects.latest("pk").day is None
    milestones = project_progress(current())[0].milestones
    assert [each.milestone for each in milestones if each.achieved] == ["permits"]


def test_a_sponsor_reports_on_its_project_only_until_it_is_sold(m, time_machine):
    deposit(m, review(m, decide(m, package(m, m.beta, "NEW"))))
    publish(m)
    start = add_months(operating_day(timezone.now()).replace(day=1), 1)
    sold = {"resource": Resource.objects.get(code="NEW"), "participant": m.alpha.participant}
    change_owner(actor=m.reviewer, start=start, **sold)
    report = {"progress": [{"milestone": "permits", "expected": "2018-04-02"}]}
    decide(m, submit(m.beta, "progress", "NEW", report))
    time_machine.move_to(day_bounds(start)[0])
    with pytest.raises(Conflict, match="another owner now"):
        submit(m.beta, "progress", "NEW", amended(report, "progress", expected="2018-05-01"))


@one_database
def test_reminders_go_a_week_and_a_day_ahead_and_only_once(m):
    decide(m, submit(m.beta, "show_of_interest", "NEW", INTEREST))
    send_waiting()
    mail.outbox.clear()
    for hours in (200, 160, 150, 20, 10):
        with time_machine.travel(current().calendar[Step.PACKAGES] - timedelta(hours=hours)):
            reminding.remind()
    send_waiting()
    about = [each.to for each in mail.outbox if "package for NEW" in each.body]
    assert about == [[m.beta.email]] * 2


@one_database
def test_drafts_and_documents_stay_private(m):
    typed = amended(DE_LIST, "pairs", price="nine")
    draft = filing.save_draft(
        actor=m.alpha, period=PERIOD, kind=Kind.DE_LIST, resource="OLD", content=typed
    )
    given = {"filing": draft, "purpose": Purpose.COST_SUPPORT}
    document = filing.attach(actor=m.alpha, name="../costs.pdf", content=PDF, **given)
    assert (Filing.objects.get().draft, document.name) == (typed, "costs.pdf")
    for name, content in (("a.exe", b"MZ"), ("a.pdf", b"<html>"), ("a.pdf", PDF * 400_000)):
        with pytest.raises(Refusal):
            filing.attach(actor=m.alpha, name=name, content=content, **given)
    with pytest.raises(PermissionDenied):
        filing.attach(actor=m.beta, name="a.pdf", content=PDF, **given)

    def readers():
        people = (m.alpha, m.beta, m.reviewer, m.monitor, m.auctioneer)
        return [u for u in people if queries.attachments_for(u) and queries.filings_for(u)]

    assert readers() == [m.alpha]
    submit(m.alpha, "de_list", "OLD", DE_LIST)
    assert readers() == [m.alpha, m.reviewer, m.monitor]
    with pytest.raises(Conflict, match="stays on the record"):
        filing.detach(actor=m.alpha, attachment=document)


def test_history_cannot_change_unnoticed(m):
    deposit(m, review(m, decide(m, package(m, m.beta, "NEW"))))
    publish(m)
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        Determination.objects.update(reason="Another")
    for model, change in (
        (Revision, {"content": {}}),
        (Determination, {"reason": "Another"}),
        (Attachment, {"content": b"%PDF-"}),
        (Run, {"result": {}}),
        (QualifiedCapacity, {"offer_floor": 1}),
    ):
        with transaction.atomic():
            with triggers_off():
                model.objects.update(**change)
            assert list(qualification_findings()), model
            transaction.set_rollback(True)


@one_database
def test_marking_a_poor_performer_means_that_figures_must_be_told_again():
    m = market()
    resource = Resource.objects.create(code="OLD", first_owner=m.alpha.participant)
    facts = {"cnr_capability": None, "reserve_zone": ""}
    for poor, still_current in ((False, True), (True, False), (True, True), (False, False)):
        Qualification.objects.update(figures_are_current=True)
        facts |= {"settlement_only": False, "poorly_performing": poor}
        set_profile(actor=m.reviewer, resource=resource, **facts)
        assert current().figures_are_current is still_current


def test_a_batch_is_checked_before_any_of_it_is_logged_and_names_no_resource_twice(m):
    def send(*resources):
        contents = dict.fromkeys(resources, DE_LIST)
        return filing.file_many(
            actor=m.alpha, period=PERIOD, kind=Kind.DE_LIST, contents=contents, as_drafts=False
        )

    with patch.object(audit, "record") as record, pytest.raises(Refusal, match="given twice"):
        send("OLD", " OLD ")
    assert not record.called
    assert [each.revision.number for each in send("OLD", "SPARE")] == [1, 1]
    assert list(qualification_findings()) == []
