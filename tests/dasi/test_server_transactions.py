"""What settlement on the server takes from beside a published day's awards."""

import json
from datetime import timedelta

import pytest

from billing.loaders.runs import stale_inputs
from billing.operations.running import run_now
from dasi.operations import publishing
from dasi.rules.ancillary.codes import FER_CREDIT
from market.faults import Refusal
from market.grid.offers import UNIT_OFFERS
from registry.loaders.offers import unit_rows
from tests.dasi import live
from tests.dasi.live import DAY, bids, hourly, offers, submit
from tests.energy import live as energy
from tests.fcm.commands import settled_again, stored_totals

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_import_offers_and_capacity_exports_are_loaded_with_energys_inputs(tmp_path, monkeypatch):
    """Gamma imports 20 MW day-ahead, and nothing flows. EIR meets the forecast at $3."""
    needs = "forecast_mw,spinning_mw,ten_minute_mw,minimum_total_mw,total_mw"
    locations = energy.GRID["locations"] + "\nNY,external"
    m = live.market(locations=locations, requirements=hourly(needs, "110,10,10,10,10"))
    submit(m, m.alpha, **offers() | {"ancillary_offers": hourly("asset,mw,tmsr,eir", "G1,50,5,3")})
    submit(m, m.beta, **bids())
    submit(m, m.gamma, energy_bids=hourly("bid,location,kind,mw,price", "In,NY,import,20,10"))
    live.load_real_time(m)
    publishing.publish(actor=m.staff, run=live.cleared(m))
    first = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    assert FER_CREDIT.name not in stored_totals(first)["Gamma"]

    with pytest.raises(Refusal, match="an import is at an external node"):
        energy.load(m, import_offers=hourly("participant,location,mwh", "Gamma,HUB,15"))
    energy.load(
        m,
        import_offers=hourly("participant,location,mwh", "Gamma,NY,15"),
        external_schedules=hourly("participant,location,kind,mwh", "Alpha,NY,export,-100"),
        capacity_exports=hourly("participant,mwh", "Alpha,-100"),
    )
    assert {"import_offers", "capacity_exports"} <= set(stale_inputs(first))
    totals = stored_totals(run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY))
    # 24 hours of 15 MWh at $3, and half of 24 hours of 10 MWh of reserve at $5.
    assert totals["Gamma"]["FER_CREDIT"] == "1080.00"
    assert totals["Alpha"]["RESERVE_CHARGE"] == "-600.00"
    assert settled_again(tmp_path, "ancillary", energy.JANUARY) == totals

    # A grant waits for a resettlement. Alpha's exports then bear half of it.
    header = "asset,market,hour_start,amount,product,billed,requested,filed"
    dates = ",".join(str(DAY + timedelta(days)) for days in (45, 46, 50))
    grant = f"G1,da,{DAY}T08:00-05:00,100,tmsr,{dates}"
    energy.load(m, cost_recovery=f"{header}\n{grant}")
    held = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    assert stored_totals(held) == totals
    monkeypatch.setattr("energy.ancillary.calculator.issued_runs", lambda *_: [held])
    totals = stored_totals(run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY))
    assert [totals["Alpha"][n] for n in ("ANCILLARY_RECOVERY", "RESERVE_CHARGE")] == [
        "100.00",
        "-650.00",
    ]
    (tmp_path / "again").mkdir()
    assert settled_again(tmp_path / "again", "ancillary", energy.JANUARY) == totals


def test_staff_load_an_external_nodes_limit_and_the_run_keeps_its_solver():
    limits = "location,import_limit_mw\nNY,15"
    m = live.market(locations=energy.GRID["locations"] + "\nNY,external", external_limits=limits)
    with pytest.raises(Refusal, match="only the ISO loads this table"):
        submit(m, m.gamma, external_limits=limits)
    submit(m, m.alpha, **offers())
    submit(m, m.beta, **bids())
    submit(m, m.gamma, energy_bids=hourly("bid,location,kind,mw,price", "In,NY,import,20,10"))
    record = json.loads(live.cleared(m).outcome.record)
    hour = record["hours"][0]
    assert [each["cleared_mw"] for each in hour["bids"]] == ["100.000", "15.000"]
    assert (hour["lmp"]["NY"], record["solver"][:6]) == ("30.000", "HiGHS ")


def test_an_unverified_offer_reaches_ncpc_with_the_level_that_it_cleared_on():
    m = live.market()
    submit(m, m.alpha, **offers() | {"energy_offers": "asset,mw,price\nG1,200,1900"})
    submit(m, m.beta, **bids())
    publishing.publish(actor=m.staff, run=live.cleared(m))
    assert [row["reference_level"] for row in unit_rows(UNIT_OFFERS, DAY, DAY)] == [1_000_000]
