"""What the server brings to a month's settlement from other months."""

from datetime import date

import pytest

from billing.loaders.runs import inputs_of
from tests.billing.live import TABLES, issue, load, market, run
from tests.settlement.test_caps import outage

pytestmark = pytest.mark.django_db
STANDING = ("settings", "zones", "resources", "obligations", "peak_contributions")


def without_g1(text):
    return "\n".join(line for line in text.splitlines() if "G1," not in line)


def test_a_resource_that_sits_out_a_period_keeps_its_history():
    m = market(shortages="zone,start,end", availability="resource,hour_start,available_mw")
    standing = {name: TABLES[name] for name in STANDING}
    history = "resource,period,score,failed_events\nG1,2017,0.25,4"
    load(m, date(2019, 5, 1), **standing, performance_history=history)
    issue(m, run(m, date(2019, 5, 1)))
    load(m, date(2020, 5, 1), **{name: without_g1(text) for name, text in standing.items()})
    issue(m, run(m, date(2020, 5, 1)))
    load(m, date(2020, 6, 1), **standing)
    files = inputs_of(run(m, date(2020, 6, 1)).job).files
    assert "G1,2017,0.250000,4" in files["performance_history.csv"]


QUIET = {"shortages": "zone,start,end", "availability": "resource,hour_start,available_mw"}
LEDGER = "resource,source,mw,price"


def dollars(settled, code):
    return settled.totals.get(participant__name="Alpha", code=code).cents / 100


@pytest.mark.parametrize(
    ("first", "second", "change"),
    [
        (date(2018, 7, 1), date(2018, 8, 1), ("obligations", "G1,fca,100", "G1,fca,40")),
        (date(2019, 5, 1), date(2019, 6, 1), ("zones", ",10,", ",4,")),
    ],
)
def test_the_cap_on_a_short_outage_reads_next_months_payment(first, second, change):
    m, standing = market(**QUIET), {name: TABLES[name] for name in STANDING}
    days = [f"{first:%Y-%m}-30", f"{first:%Y-%m}-31"]
    rows = outage(days)
    load(
        m,
        first,
        **standing,
        **{name: "\n".join([QUIET[name], *rows[name]]) for name in QUIET},
        forced_outages=f"resource,start,end\nG1,{days[0]}T00:00,{second}T12:00",
    )
    table, old, new = change
    load(m, second, **standing | {table: TABLES[table].replace(old, new)})
    assert dollars(run(m, first), "AVAILABILITY_PENALTY") == -1_750_000


def demand_market(kind, **tables):
    resources = (
        f"resource,participant,zone,type,status,qualified_mw\nD,Alpha,ROP,{kind},existing,108"
    )
    return market(**QUIET, resources=resources, obligations=f"{LEDGER}\nD,fca,54,10", **tables)


def test_an_earlier_event_is_measured_against_its_own_months_obligation():
    m = demand_market(
        "real_time_demand_response",
        demand_audits="resource,month,mw\nD,2018-06,50",
        demand_hours="resource,hour_start,mw,instructed_mw\nD,2018-07-05T17:00,50,50",
    )
    september = date(2018, 9, 1)
    load(m, september, obligations=f"{LEDGER}\nD,fca,108,10")
    # Each summer month is worth 54 MW with losses, which is half of September's obligation.
    assert dollars(run(m, september), "DEMAND_PENALTY") == -540_000


def test_seasonal_peak_demand_can_rest_on_the_summer_of_the_period_before():
    earlier = [f"D,2017-{month:02},10" for month in (6, 7, 8)]
    rows = ["resource,month,mw", *earlier, "D,2018-07,40", "D,2018-08,40"]
    m = demand_market("seasonal_peak_demand", demand_reductions="\n".join(rows))
    # June has last summer's 10 MW, so the season has 30 MW, and 32.4 MW with losses.
    assert dollars(run(m, date(2018, 9, 1)), "DEMAND_PENALTY") == -216_000


def test_a_held_resources_terms_last_for_the_period():
    m, standing = market(**QUIET), {name: TABLES[name] for name in STANDING}
    terms = "resource,retirement,cost_of_service,capital_cost\nG1,yes,1500000,80000"
    network = "participant,region,mw\nAlpha,ROP,10"
    load(m, date(2019, 6, 1), **standing, retention_terms=terms, network_load=network)
    settled = run(m, date(2019, 8, 1))
    assert dollars(settled, "RELIABILITY_PAYMENT") == 500_000
    assert dollars(settled, "RELIABILITY_CHARGE") == -580_000
