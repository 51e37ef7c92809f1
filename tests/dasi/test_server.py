"""A day on the server, from offers to what settlement reads."""

import json

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from billing.operations.running import run_now
from dasi.loaders.cases import case_files
from dasi.models import Outcome, Part, Receipt
from dasi.operations import clearing, publishing, submitting
from dasi.verification import day_ahead_findings
from energy.loaders.series import stored_series
from energy.operations.leads import designate_lead
from market.faults import Conflict, Refusal
from market.grid.offers import ENERGY_OFFERS
from registry.loaders.offers import unit_rows
from tests.billing.live import issue
from tests.dasi import live
from tests.dasi.live import DAY, bids, hourly, offers, submit
from tests.energy import live as energy
from tests.registry.builders import triggers_off

pytestmark = pytest.mark.django_db


def test_a_published_day_is_settled_with_no_retyping():
    m = live.market()
    live.load_real_time(m)
    submit(m, m.alpha, **offers())
    submit(m, m.beta, **bids(mw=40))
    submit(m, m.beta, **bids())
    with live.at(live.MORNING), pytest.raises(Conflict, match="open until"):
        live.cleared(m)
    stale = live.cleared(m)
    live.load(m, monitor_inputs="asset,reference_level\nG1,45")
    with pytest.raises(Conflict, match="Run it again"):
        publishing.publish(actor=m.staff, run=stale)
    run = live.cleared(m)
    clearing.clear(run.pk)
    assert Outcome.objects.count() == 2
    # 80 MWh at $17.77, 20 at $30, and 10 of reserve at $5, for 24 hours.
    assert json.loads(run.outcome.record)["total_cost"] == "49718.40"
    with pytest.raises(PermissionDenied):
        publishing.publish(actor=m.alpha, run=run)
    publishing.publish(actor=m.staff, run=run)
    with pytest.raises(Conflict, match="has been published"):
        publishing.publish(actor=m.staff, run=run)

    series = stored_series(DAY, DAY)
    assert set(series["da_energy"].row("ZONE")) == {30_000}
    assert set(series["da_congestion"].row("ZONE")) == {0}
    cleared = series["day_ahead"]
    assert dict(zip(cleared.names, cleared.values.sum(axis=1) // 10**6, strict=True)) == {
        "Alpha\tGEN\tgeneration\tG1": 2_400,
        "Beta\tZONE\tload\t": -2_400,
        "Gamma\tZONE\tload\t": 0,
    }
    assert [row["price"] for row in unit_rows(ENERGY_OFFERS, DAY, DAY)] == [17_770, 30_000]
    # 240 MWh at $5, less a close-out of $2. Load is 70 to 30.
    settled = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    bills = {name: each.cents for name, each in issue(m, settled).items()}
    assert bills == {"Alpha": 720_00, "Beta": -504_00, "Gamma": -216_00}

    assert not list(day_ahead_findings())
    with pytest.raises(IntegrityError), transaction.atomic():
        Part.objects.update(rows=[])
    with triggers_off():
        Part.objects.filter(table="energy_offers").update(rows=[])
    assert "receipt" in next(day_ahead_findings())


@pytest.mark.one_database
def test_a_submission_is_its_lead_owner_s_on_time_and_within_the_rules():
    shared = energy.GRID["ownership"].replace("G1,Alpha,1", "G1,Alpha,0.6\nG1,Beta,0.4")
    ineligible = "asset,eco_min_mw,eco_max_mw,reserve_eligible\nG1,0,90,no"
    m = live.market(
        ownership=shared, unit_offers=ineligible, energy_offers="asset,mw,price\nG1,9,9"
    )
    designate_lead(actor=m.staff, asset="G1", participant="Alpha")
    submit(m, m.alpha, **offers())
    before = case_files(m.day)
    assert before["unit_offers.csv"].splitlines()[1] == "G1,0.000000,200.000000,100.000000,no"
    unit = "asset,eco_min_mw,eco_max_mw"
    for user, tables, words in (
        (m.beta, {"unit_offers": f"{unit}\nG1,0,9"}, "line 2.*no such asset"),
        (m.alpha, {"unit_offers": f"{unit},reference_level\nG1,0,99,5"}, "only the ISO or"),
        (m.alpha, {"unit_offers": f"{unit}\nG1,0,9"}, r"stored for G1.*III\.1\.8\.1\(b\)"),
        (m.alpha, {"energy_offers": "asset,mw,price\nG1,9,-151"}, "Offer Floor"),
        (m.alpha, {"energy_offers": "asset,mw,price,day\nG1,9,1,2019-01-10"}, "Operating Day"),
        (m.alpha, {"strikes": hourly("strike", "1")}, "only the ISO loads"),
        (m.alpha, {"offers": "asset\nG1"}, "name each file"),
        (
            m.beta,
            {"energy_bids": hourly("bid,location,kind,mw,price", "V,HUB,increment,1,2001")},
            "2,000",
        ),
        (
            m.beta,
            {"energy_bids": hourly("bid,participant,location,kind,mw", "D,Gamma,HUB,fixed,1")},
            "only for Beta",
        ),
    ):
        with pytest.raises(Refusal, match=words):
            submit(m, user, **tables)
    with pytest.raises(Conflict, match="closed at Jan 8, 2019, 10:30"):
        submit(m, m.beta, when=live.DEADLINE, **bids())
    with live.at(live.MORNING):
        with pytest.raises(Refusal, match="no such offer"):
            submitting.withdraw(actor=m.beta, day=m.day, name="G1", is_bid=False)
        assert (Receipt.objects.count(), case_files(m.day)) == (2, before)
        submitting.withdraw(actor=m.alpha, day=m.day, name="G1", is_bid=False)
    assert not any("offers" in name for name in case_files(m.day))
