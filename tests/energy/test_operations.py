from datetime import date

import pytest

from billing.loaders.runs import stale_inputs
from billing.models import Job
from billing.operations import running
from billing.queries.lines import lines_for
from billing.verification import billing_findings
from energy.calculator import gather
from energy.loaders.cases import case_of
from energy.loaders.series import versions
from energy.rules.inputs import CongestionYear
from market.calendar import days_of_month
from market.faults import Refusal
from registry.models import AuditEntry
from tests.billing.live import issue
from tests.energy.live import JANUARY, hourly, load, market, run

pytestmark = pytest.mark.django_db
HOURS = 31 * 24
HOUR = "2019-01-09T17:00:00-05:00"


def test_a_corrected_reading_resettles_its_hour_and_nothing_else():
    m = market()
    first = run(m)
    assert issue(m, first)["Alpha"].cents == 2_778_00 * HOURS
    assert first.funds == {"congestion": 494_00 * HOURS}

    load(m, meters=f"asset,hour_start,mwh\nG1,{HOUR},103")
    assert stale_inputs(first) == ["meters of 2019-01-09"]
    second = run(m)
    # One more MWh at $39, which comes out of the loss revenue of 70 and 30 MWh of load.
    bills = {name: each.cents for name, each in issue(m, second).items()}
    assert bills == {"Alpha": 39_00, "Beta": -27_30, "Gamma": -11_70}

    first.refresh_from_db()
    lines = lines_for(m.alpha, first, m.alpha.participant)
    assert len(lines) == 5 * HOURS
    assert not list(billing_findings())


def test_days_settled_twice_or_out_of_order_give_the_same_lines():
    m = market()
    whole = run(m)
    job = running.request_run(actor=m.analyst, market="energy", month=JANUARY)
    days = running.advance(job.pk)
    for day in [*days[:9:-1], *days[8:12]]:
        running.settle_part(job.pk, day)
    # A reading that arrives meanwhile belongs to the next run.
    load(m, meters="asset,hour_start,mwh\nG1,2019-01-02T00:00:00-05:00,1")
    assert running.advance(job.pk) == days[:8]
    for day in days[:8]:
        running.settle_part(job.pk, day)
    running.advance(job.pk)
    digests = [dict(j.parts.values_list("name", "digest")) for j in Job.objects.all()]
    assert len(digests[0]) == 32
    assert digests[0] == digests[1]
    assert whole.version == 1


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"meters": f"asset,hour_start,mwh\nG9,{HOUR},1"}, "G9"),
        ({"meters": f"asset,hour_start,mwh\nG1,{HOUR},1\nG1,{HOUR},2"}, "line 2 covers the same"),
        ({"meters": "asset,hour_start,mwh\nG1,2019-11-03T01:00,1"}, "twice|ambiguous"),
        (
            {"meters": f"asset,hour_start,mwh\nG1,{HOUR},1\nG1,2019-01-09T19:00,1"},
            "G1 has a gap at 2019-01-09T18:00",
        ),
        ({"ownership": "asset,participant,share\nG1,Alpha,0.9"}, "add up to 90%"),
        ({"assets": "asset,kind,location\nG1,generator,ZONE"}, "keeps its kind and location"),
    ],
)
def test_a_file_with_a_fault_stores_nothing(tables, words):
    m = market([JANUARY])
    before = AuditEntry.objects.count(), versions(JANUARY, date(2020, 1, 1))
    with pytest.raises(Refusal, match=words):
        load(m, **tables)
    assert (AuditEntry.objects.count(), versions(JANUARY, date(2020, 1, 1))) == before


@pytest.mark.one_database
def test_a_month_with_a_day_missing_names_it():
    with pytest.raises(Refusal, match="2019-01-02, or for 29 more"):
        run(market([JANUARY]))


@pytest.mark.one_database
def test_a_congestion_fund_that_ends_the_year_negative_is_carried_into_january():
    december, m = date(2018, 12, 1), market()
    load(m, **hourly(days_of_month(december)), settings="name,value\ncongestion_fund,-400000")
    issue(m, run(m, december))
    # December's 744 hours each add $494.
    assert case_of(gather(JANUARY), {}).year == CongestionYear(-400_000_00 + 494_00 * HOURS)
