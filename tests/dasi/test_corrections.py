"""A published day changes only by III.2.9B's correction."""

from datetime import date, datetime

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from billing.loaders.runs import inputs_of, stale_inputs
from billing.operations.running import run_now
from billing.verification import billing_findings
from dasi import queries
from dasi.cases import ON_SERVER
from dasi.loaders.published import published_with_offers
from dasi.models import CorrectedPublication, MarketDay, ResultNotice
from dasi.operations import publishing, submitting
from dasi.operations.notices import post_notice
from dasi.rules.finality import Finality, NoticeKind, Posted, Results
from dasi.verification import day_ahead_findings
from energy.loaders.exporting import case_files
from energy.loaders.series import stored_series
from energy.operations.loading import UPLOADED, load_inputs
from market.calendar import EASTERN, day_hours
from market.faults import Conflict, Refusal
from market.tables import read_uploads
from registry.models import AuditEntry, Notice
from tests.billing.live import issue
from tests.dasi import live
from tests.dasi.live import DAY, bids, hourly, offers, submit
from tests.energy import live as energy
from tests.registry.builders import triggers_off

PROVISIONAL, ERROR, NO_ERROR, FILING = NoticeKind
STATEMENT = {"error": "The spinning requirement was mistyped.", "method": "The day was run again."}


def eastern(text):
    return datetime.fromisoformat(text).replace(tzinfo=EASTERN)


def on(text):
    return time_machine.travel(eastern(text).timestamp(), tick=False)


@pytest.mark.parametrize(
    ("day", "correction", "filing"),
    [
        ("2019-01-09", "2019-01-15", "2019-01-17"),  # a Wednesday: Monday's end, and Wednesday's
        ("2019-01-12", "2019-01-17", "2019-01-19"),  # a Saturday
        ("2019-07-03", "2019-07-10", "2019-07-12"),  # the eve of a holiday
        ("2019-03-08", "2019-03-14", "2019-03-16"),  # the clocks go forward on the Sunday
    ],
)
def test_the_limits_count_business_days_from_the_close_of_the_day(day, correction, filing):
    results = Results(date.fromisoformat(day), [Posted(PROVISIONAL)])
    assert results.notice_deadline == eastern(f"{day}T00:01")
    assert results.correction_deadline == eastern(correction)
    assert results.filing_deadline == eastern(filing)


@pytest.mark.parametrize(
    ("posted", "when", "finality", "allowed"),
    [
        ([], "2019-01-09T00:00:59", "final", [PROVISIONAL]),
        ([], "2019-01-09T00:01", "final", []),
        ([PROVISIONAL], "2019-01-08T15:00", "provisional", [ERROR, NO_ERROR, FILING]),
        ([PROVISIONAL], "2019-01-14T23:59:59", "provisional", [ERROR, NO_ERROR, FILING]),
        ([PROVISIONAL], "2019-01-15T00:00", "final", [FILING]),
        ([PROVISIONAL, NO_ERROR], "2019-01-10", "final", []),
        ([PROVISIONAL, ERROR], "2019-01-14T23:59:59", "being_corrected", [FILING]),
        ([PROVISIONAL, ERROR], "2019-01-15T00:00", "final", [FILING]),
        ([PROVISIONAL, ERROR], "2019-01-17T00:00", "final", []),
        ([PROVISIONAL, FILING], "2019-02-08T23:59", "provisional", [ERROR, NO_ERROR]),
        ([PROVISIONAL, FILING, ERROR], "2019-02-09T00:00", "final", []),
    ],
)
def test_what_can_be_posted_and_when(posted, when, finality, allowed):
    notices = [Posted(kind, date(2019, 2, 8) if kind is FILING else None) for kind in posted]
    results, now = Results(DAY, notices), eastern(when)
    assert results.finality(now) == finality
    assert [kind for kind in NoticeKind if not results.notice_fault(kind, now)] == allowed


def test_only_a_filing_has_a_last_day_and_it_extends_the_time():
    results, now = Results(DAY, [Posted(PROVISIONAL)]), eastern("2019-01-16T09:00")
    for kind, day in ((FILING, None), (FILING, 14), (FILING, 15), (ERROR, 20)):
        assert results.until_fault(Posted(kind, day and DAY.replace(day=day)), now)
    assert not results.until_fault(Posted(FILING, DAY.replace(day=16)), now)


def published(**tables):
    m = live.market(**tables)
    live.load_real_time(m)
    submit(m, m.alpha, **offers())
    submit(m, m.beta, **bids())
    publishing.publish(actor=m.staff, run=live.cleared(m))
    return m


def post(m, kind, when, **terms):
    with on(when):
        return post_notice(actor=m.staff, day=m.day, kind=kind, text="A reason", **terms)


def spinning(mw):
    return hourly("spinning_mw,ten_minute_mw,minimum_total_mw,total_mw", ",".join([str(mw)] * 4))


def bills(m, **terms):
    run = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    return run, {name: each.cents for name, each in issue(m, run, **terms).items()}


def test_a_correction_is_told_verified_and_resettles_a_billed_month(db):
    m = published()
    first_run = m.day.runs.get()
    with on("2019-01-08T20:00"), pytest.raises(PermissionDenied):
        post_notice(actor=m.alpha, day=m.day, kind=PROVISIONAL, text="Mine")
    post(m, PROVISIONAL, "2019-01-08T20:00")
    with on("2019-01-10"), pytest.raises(Conflict, match="first post the finding"):
        live.load(m, requirements=spinning(20))
    post(m, ERROR, "2019-01-10")
    post(m, FILING, "2019-01-16", until=date(2019, 2, 8))

    with on("2019-02-04"):
        billed, cents = bills(m)
        # 240 MWh at $5, less a close-out of $2. Load is 70 to 30.
        assert cents == {"Alpha": 720_00, "Beta": -504_00, "Gamma": -216_00}
        with pytest.raises(Conflict, match="made after the day was published"):
            publishing.publish_correction(actor=m.staff, run=first_run, **STATEMENT)
        with pytest.raises(Refusal, match="what the participant submitted for Homes"):
            live.load(
                m, energy_bids=hourly("bid,participant,location,kind,mw", "Homes,Beta,ZONE,fixed,9")
            )
        # The ISO's own column of an offer is the ISO's to mend.
        own = "asset,eco_min_mw,eco_max_mw,initial_mw,reference_level\nG1,0,200,100,45"
        live.load(m, requirements=spinning(20), unit_offers=own)
        run = live.cleared(m)
        day = queries.day_named(str(DAY))
        assert queries.outcome_for(m.staff, day) == run.outcome
        assert queries.outcome_for(m.alpha, day) == first_run.outcome
        with pytest.raises(Conflict, match="as its correction"):
            publishing.publish(actor=m.staff, run=run)
        assert stale_inputs(billed) == []
        publishing.publish_correction(actor=m.staff, run=run, **STATEMENT)

        assert stale_inputs(billed) == ["ancillary awards of 2019-01-09"]
        # The requirement doubles, and so do the awards.
        assert bills(m, iso_error=False)[1] == cents
        with pytest.raises(Conflict, match="have been corrected"):
            live.cleared(m)

    day = queries.day_named(str(DAY))
    assert {row["mwh"] for row in queries.own_awards(m.alpha, day)["ancillary"]} == {"20.000000"}
    for as_of, mwh in ((billed.job.as_of, 10), (AuditEntry.objects.count(), 20)):
        awards = published_with_offers(DAY, as_of).awards
        assert awards[day_hours(DAY)[0]]["G1", "tmsr"] == mwh * 10**6
    told = Notice.objects.filter(participant=m.gamma.participant, subject__contains="III.2.9B")
    assert told.count() == 4
    assert STATEMENT["error"] in told.latest("id").body
    assert [*day_ahead_findings(), *billing_findings()] == []
    for model, change in ((ResultNotice, {"text": "x"}), (CorrectedPublication, {"method": "x"})):
        with pytest.raises(IntegrityError), transaction.atomic():
            model.objects.update(**change)
    with triggers_off():
        CorrectedPublication.objects.update(method="Another")
        ResultNotice.objects.filter(kind=FILING).update(until=date(2019, 3, 1))
    assert len(list(day_ahead_findings())) == 2


@pytest.mark.one_database
def test_a_correction_that_is_late_leaves_the_results_standing(db):
    m = published()
    first = m.day.runs.get()
    post(m, PROVISIONAL, "2019-01-09T00:00:59")
    post(m, ERROR, "2019-01-10")
    with on("2019-01-14T23:59"):
        live.load(m, requirements=spinning(20))
        run = live.cleared(m)
    with on("2019-01-15"):
        with pytest.raises(Conflict, match=r"results stand.*Jan 15, 2019, 00:00"):
            publishing.publish_correction(actor=m.staff, run=run, **STATEMENT)
        day = queries.day_named(str(DAY))
        assert queries.outcome_for(m.staff, day) == first.outcome
        assert ON_SERVER.export(day=str(DAY)).title.endswith(f"run {first.pk}")


@pytest.mark.one_database
def test_a_day_in_a_billed_month_cannot_be_cleared_and_published(db):
    m = live.market()
    live.load_real_time(m)
    submit(m, m.alpha, **offers())
    submit(m, m.beta, **bids())
    energy.load(m, **energy.hourly(energy.days_of_month(energy.JANUARY)))
    run = live.cleared(m)
    issue(m, billed := energy.run(m))
    for deed in (
        lambda: publishing.publish(actor=m.staff, run=run),
        lambda: live.cleared(m),
        lambda: live.load(m, requirements=spinning(20)),
        lambda: submitting.open_day(actor=m.staff, day=date(2019, 1, 10)),
    ):
        with pytest.raises(Conflict, match="January 2019 has been billed"):
            deed()
    assert stale_inputs(billed) == []


@pytest.mark.one_database
def test_results_that_were_unavailable_are_published_within_the_limit(db):
    m = live.market()
    submit(m, m.alpha, **offers())
    submit(m, m.beta, **bids())
    post(m, PROVISIONAL, "2019-01-08T23:00")
    with pytest.raises(Conflict, match="no published results"):
        post(m, ERROR, "2019-01-09")
    with on("2019-01-10"):
        publishing.publish(actor=m.staff, run=live.cleared(m))
    post(m, NO_ERROR, "2019-01-11")
    assert MarketDay.objects.get().results.finality(eastern("2019-01-11")) is Finality.FINAL


def test_no_upload_changes_a_published_day(db):
    m = published()
    hour, before = "2019-01-09T17:00", AuditEntry.objects.count()
    prices = "market,location,interval_start,minutes,energy,congestion,loss\n"
    schedules = "participant,location,kind,hour_start,mwh,asset\n"
    for tables in (
        {"prices": f"{prices}da,ZONE,{hour},60,31,0,0"},
        {"prices": f"{prices}da,ZONE,{hour},60,30,0,1"},
        {"day_ahead": f"{schedules}Beta,ZONE,load,{hour},-99,"},
        {"day_ahead": f"{schedules}Gamma,HUB,load,{hour},-1,"},
        {"energy_offers": "asset,mw,price,day\nG1,200,99,2019-01-09"},
    ):
        with pytest.raises(Refusal, match=r"has published 2019-01-09.*III\.2\.9B"):
            energy.load(m, **tables)
    assert AuditEntry.objects.count() == before
    assert set(stored_series(DAY, DAY)["da_energy"].row("ZONE")) == {30_000}
    # What was published can be repeated, and real time and other days can change.
    rows = [f"da,ZONE,{hour},60,30,0,0", f"rt,ZONE,{hour},60,41,0,0"]
    energy.load(m, prices=prices + "\n".join(rows))
    energy.load(m, **energy.hourly([date(2019, 1, 10)]))
    # A location that is new since the publication can be priced, and that price mended.
    energy.load(m, locations="location,kind\nNEW,node")
    for dollars in (3, 30):
        energy.load(m, prices=f"{prices}da,NEW,{hour},60,{dollars},0,0")


@pytest.mark.one_database
def test_a_month_with_a_published_day_can_be_exported_and_loaded_again(db):
    m = published()
    energy.load(m, **energy.hourly([d for d in energy.days_of_month(energy.JANUARY) if d != DAY]))
    run = energy.run(m)
    exported = case_files(inputs_of(run.job))
    files = {n: c if isinstance(c, str | bytes) else b"".join(c) for n, c in exported.items()}
    load_inputs(actor=m.analyst, upload=read_uploads(files, UPLOADED))
    assert [name for name in stale_inputs(run) if str(DAY) in name] == []
