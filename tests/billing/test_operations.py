from collections import Counter
from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

import pytest
import time_machine
from django.db import DatabaseError, IntegrityError, transaction
from django.utils import timezone

from billing.loaders.changes import input_changes
from billing.loaders.runs import inputs_of, stale_inputs
from billing.models import InputFile, Invoice, InvoiceItem, Job, LineBlock, Run, Total
from billing.operations import adjusting, running
from billing.queries.bills import requests_for
from billing.queries.lines import changed_lines_for, lines_for
from billing.queries.runs import billed_totals, progress, totals_for
from billing.rules import Ground
from billing.verification import billing_findings
from market.faults import Conflict, Refusal
from market.units import mw
from registry.cases import REGISTERED
from settlement import cases
from settlement.calculator import CAPACITY
from settlement.operations import clear_input
from tests.billing.live import AUGUST, CORRECTED, JULY, issue, load, market, run
from tests.fca import live as auction
from tests.registry.builders import make_user, triggers_off

pytestmark = pytest.mark.django_db
one_database = pytest.mark.one_database


@pytest.fixture
def m():
    return market()


def dollars(invoice):
    return {item.code: item.cents // 100 for item in invoice.items.all()}


def test_a_resettlement_bills_only_the_difference_and_names_its_cause(m):
    first = run(m)
    assert not totals_for(m.alpha)
    assert not len(lines_for(m.alpha, first, m.alpha.participant))
    bills = issue(m, first)
    assert dollars(bills["Alpha"]) == {
        "FCA_PAYMENT": 1_000_000,
        "PER_ADJUSTMENT": -25_000,
        "AVAILABILITY_PENALTY": -240_000,
        "AVAILABILITY_CREDIT": 40_000,
    }
    assert (str(bills["Gamma"]), bills["Gamma"].cents) == ("Invoice 000003", -3_900_000_00)

    load(m, availability=CORRECTED)
    assert stale_inputs(first) == ["availability"]
    second = run(m)
    bills = issue(m, second)
    assert {name: each.cents for name, each in bills.items()} == {
        "Alpha": 200_000_00,
        "Beta": -200_000_00,
    }
    (change,) = input_changes(first.job, second.job)
    assert (change.removed, change.added) == tuple(
        (f"G1,2018-07-05T17:00:00-04:00,{each}.000",) for each in (60, 100)
    )
    second = Run.objects.get(version=2)
    moved = changed_lines_for(m.alpha, second, m.alpha.participant)
    assert [(each["code"], each["after"]) for each in moved] == [
        ("AVAILABILITY_CREDIT", 0),
        ("AVAILABILITY_PENALTY", 0),
    ]
    assert not len(lines_for(m.beta, second, m.alpha.participant))
    billed = Counter()
    for item in InvoiceItem.objects.select_related("invoice"):
        billed[item.invoice.participant_id, item.code] += item.cents
    standing = billed_totals(m.analyst).values_list("participant", "code", "cents")
    assert billed == Counter({(who, code): cents for who, code, cents in standing})
    assert list(billing_findings()) == []


def test_history_cannot_change_unnoticed(m):
    issue(m, run(m))
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        Total.objects.update(cents=0)
    copy = Run.objects.get()
    copy.pk, copy.version, copy.held = None, 2, 1
    copy.job = running.request_run(actor=None, market="capacity", month=JULY)
    with pytest.raises(IntegrityError, match="run_balances"), transaction.atomic():
        copy.save()
    for model, change in (
        (Total, {"cents": 0}),
        (LineBlock, {"data": b""}),
        (Run, {"funds": {"rounding": 0}}),
        (Invoice, {"cents": 1}),
        (InvoiceItem, {"code": "LOAD_CHARGE"}),
        (InputFile, {"packed": InputFile.objects.first().packed}),
    ):
        with transaction.atomic():
            with triggers_off():
                model.objects.update(**change)
            assert next(billing_findings(), None), model
            transaction.set_rollback(True)


def test_an_interrupted_or_repeated_job_leaves_one_whole_run(m, django_capture_on_commit_callbacks):
    job = running.request_run(actor=m.analyst, market="capacity", month=JULY)
    assert running.request_run(actor=m.analyst, market="capacity", month=JULY) == job
    dying = patch.object(Total.objects, "bulk_create", side_effect=SystemExit)
    with dying, pytest.raises(SystemExit):
        running.advance(job.pk)
    assert (Run.objects.count(), LineBlock.objects.count()) == (0, 0)

    later = time_machine.travel(timezone.now() + running.STALLED_AFTER + timedelta(seconds=1))
    with later, django_capture_on_commit_callbacks(execute=True):
        running.resume_stalled()
    running.advance(job.pk)
    assert (Run.objects.get().job, LineBlock.objects.count()) == (job, 3)
    assert progress(Job.objects.get()) == (2, 2)


@one_database
def test_a_run_that_lacks_an_input_or_does_not_balance_is_not_stored(m):
    load(m, availability="resource,hour_start,available_mw\nG1,2018-07-05T17:00,60")
    with pytest.raises(Refusal, match="G2 has no row for the shortage hour"):
        run(m)
    clear_input(actor=m.analyst, table="shortages", month=JULY)
    lopsided = replace(CAPACITY, finish=lambda *a: replace(CAPACITY.finish(*a), funds={"x": 1}))
    on_server = cases.ON_SERVER._replace(calculator=lopsided)
    with patch.dict(REGISTERED, capacity=on_server), pytest.raises(Refusal, match="balance"):
        run(m)
    assert not Run.objects.exists()
    with pytest.raises(Refusal, match=r"line 2.*no such resource"):
        load(m, availability="resource,hour_start,available_mw\nG9,2018-07-05T17:00,60")


@one_database
def test_only_a_fresh_run_is_issued_and_each_month_follows_the_last(m):
    july = run(m)
    with pytest.raises(Refusal, match="issue July 2018 first"):
        run(m, AUGUST)
    load(m, availability=CORRECTED.replace(",100", ",50"))
    with pytest.raises(Conflict, match="out of date"):
        issue(m, july)
    issue(m, july := run(m))
    with pytest.raises(Conflict, match="already been issued"):
        issue(m, Run.objects.get(pk=july.pk))
    load(m, AUGUST, shortages="zone,start,end\nROP,2018-08-20T10:00,2018-08-20T10:10")
    assert stale_inputs(july) == []
    carried = inputs_of(run(m, AUGUST).job).files["carried.csv"]
    assert "G1,300000.00,25000.00" in carried


@one_database
def test_after_the_correction_limit_a_resettlement_needs_a_granted_request(m):
    def ask(ground, **more):
        return adjusting.request_adjustment(
            actor=m.alpha, market="capacity", month=JULY, ground=ground, description="Wrong", **more
        )

    with time_machine.travel("2018-08-10T12:00:00Z"):
        issue(m, run(m))
    load(m, availability=CORRECTED)
    # 101 days after July 31 is November 9.
    with time_machine.travel("2018-11-09T23:59:00-05:00"):
        adjusting.withdraw_adjustment(actor=m.alpha, request_id=ask(Ground.DATA_CORRECTION).pk)
    with time_machine.travel("2018-11-10T00:00:00-05:00"):
        for ground in (Ground.DATA_CORRECTION, Ground.SETTLEMENT_ERROR):
            with pytest.raises(Conflict, match="too late"):
                ask(ground)
        with pytest.raises(Refusal, match="at least 1,000 MWh"):
            ask(Ground.METER_DATA_ERROR, error_mw=mw(999))
        with pytest.raises(Conflict, match="Correction Limit"):
            issue(m, run(m), iso_error=False)
        request = ask(Ground.METER_DATA_ERROR, error_mw=mw(1000))
        adjusting.decide_adjustment(
            actor=m.analyst, request_id=request.pk, granted=True, reason="So"
        )
        issue(m, run(m), iso_error=False)
    assert requests_for(m.alpha).first().settled_in.run.version == 3
    assert not requests_for(m.beta)


def test_a_final_auction_settles_with_nothing_typed_again():
    m = auction.market()
    auction.proxy(m, m.beta, PEAKER=[(9, 0)])
    auction.finalise(m)
    m.analyst, june = m.settlement_analyst, JULY.replace(month=6)
    make_user("viewer", "Gamma")
    load(
        m,
        june,
        settings="name,value\nrules,2014",
        peak_contributions="participant,zone,two_years_prior_mw,prior_year_mw\nGamma,ROP,1,1",
    )
    with pytest.raises(Refusal, match="Peak Energy Rent"):
        run(m, june)
    months = [f"{2017 + (n + 5) // 12}-{(n + 5) % 12 + 1:02}" for n in range(12)]
    load(m, june, monthly_per="\n".join(["zone,month,per", *(f"ROP,{each},0" for each in months)]))
    paid = run(m, june).totals.filter(code="FCA_PAYMENT").values_list("cents", flat=True)
    assert 0 < sum(paid) == sum(m.auction.awards.values_list("monthly_payment", flat=True))
