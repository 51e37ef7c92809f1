"""From offers to settlement, from files and from Python, with no table edited on the way."""

import json
from decimal import Decimal
from io import StringIO

import pandas as pd
import pytest

import fcm
from market.faults import Refusal
from tests.dasi.clearing_cases import bid, files_of, unit
from tests.dasi.real_time.cases import at, files, run
from tests.dasi.real_time.one_day import CAPACITY, OFFERS, REAL_TIME, TOTALS
from tests.fcm.commands import call_command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOAD = {"kind": "load", "owner": "L"}
NODES = [{"location": "HUB", "kind": "hub"}, {"location": "NY", "kind": "external"}]


def written(folder, tables):
    folder.mkdir()
    for name, content in tables.items():
        (folder / name).write_bytes(content)
    return folder


def rows(frame, *columns):
    return [tuple(row) for row in frame[list(columns)].itertuples(index=False)]


def command(*arguments):
    printed = StringIO()
    call_command(*arguments, stdout=printed, stderr=StringIO())
    return printed.getvalue()


@pytest.fixture
def dispatch(tmp_path):
    def dispatched(*given, **more):
        return fcm.dispatch_real_time(written(tmp_path / "case", files(*given, **more)))

    return dispatched


def test_a_day_runs_from_its_offers_to_every_settlement(tmp_path):
    cleared, dispatched = tmp_path / "cleared", tmp_path / "dispatched"
    command("clear_day_ahead", OFFERS, "--out", cleared)
    command("dispatch_real_time", OFFERS, cleared, REAL_TIME, "--out", dispatched)
    for market, totals in TOTALS.items():
        parts = [CAPACITY] if market == "capacity" else [OFFERS, cleared]
        found = json.loads(command(f"settle_{market}", *parts, dispatched, "--simulated", "--json"))
        assert found["totals"] == totals
        assert "this is a study" in str(found["warnings"])


def test_real_readings_are_settled_and_never_replaced_or_joined_by_simulated_ones(tmp_path):
    units = {"A": unit(100, 20, eco_min_mw=10, owner="GEN"), "L": LOAD}
    offers = written(tmp_path / "offers", files_of(units, [60]))
    today = written(tmp_path / "today", {"demand.csv": files(units, [75] * 12)["demand.csv"]})
    cleared = fcm.clear_day_ahead(offers)
    parts = offers, cleared, fcm.dispatch_real_time(offers, cleared, today)
    read = {"meters": pd.DataFrame({"asset": ["A", "L"], "hour_start": at(0), "mwh": [70, -70]})}

    def earned(*more, **options):
        return fcm.settle_energy(*parts, *more, **options).to_dict()["totals"]["GEN"]["RT_ENERGY"]

    assert (earned(read), earned(simulated=True)) == ("200.00", "300.00")
    with pytest.raises(Refusal, match="meters: the table is missing"):
        earned()
    with pytest.raises(Refusal, match=r"meters: .* never replace"):
        earned(read, simulated=True)
    with pytest.raises(Refusal, match="no simulated tables"):
        fcm.settle_energy(offers, cleared, simulated=True)
    with pytest.raises(Refusal, match="no folder or workbook at"):
        earned(tmp_path / "missing", read)


def test_an_import_is_scheduled_and_scored_and_its_offer_is_handed_on(dispatch):
    resources = [
        {"resource": "Tie", "participant": "L", "location": "NY"},
        *({"resource": "Plant", "asset": name} for name in "AB"),
    ]
    offered = [bid("import", 30, 10, location="NY"), bid("export", 6, location="NY")]
    units = {"A": unit(50, 20), "B": unit(50, 25)}
    tables = {"locations": NODES, "energy_bids": offered, "resource_assets": resources}
    done = dispatch(units, [14] * 11 + [120], (0, 10, 10, 10), **tables)
    assert rows(done.external_schedules, "kind", "mwh") == [
        ("export", -5.5),  # it gives way to reserve in the last interval
        ("import", round(Decimal(11 * 20 + 30) / 12, 6)),
    ]
    assert rows(done.import_offers, "mwh") == [(30,)]
    provided = rows(done.simulated_performance, "resource", "energy_mw", "reserve_mw")
    assert provided == [("Plant", 90, 10), ("Tie", 30, 0)]
    assert done.simulated_meters.empty, "no asset meters the load"


def test_loads_share_demand_as_they_cleared_net_of_reductions_and_what_was_shed(dispatch):
    units = {"A": unit(70, 20), "R": unit(10, 90, kind="demand_response"), "X": LOAD, "Y": LOAD}
    cleared = [
        {"participant": "L", "location": "HUB", "kind": "load", "hour_start": 0}
        | {"mwh": mwh, "asset": name}
        for name, mwh in (("X", -40), ("Y", -30))
    ]
    done = dispatch(units, [100] * 12, day_ahead=cleared, commitments=[run("A"), run("R")])
    metered = rows(done.simulated_meters, "asset", "mwh")
    assert metered == [("A", 70), ("R", 10), ("X", -40), ("Y", -30)]


def test_a_reserve_zone_makes_only_its_own_capacity_zone_scarce(dispatch):
    places = [{"location": name, "kind": "node", "reserve_zone": name} for name in ("CT", "SWCT")]
    done = dispatch(
        {"A": unit(100, 20)},
        [{"CT": 30, "SWCT": 20}],
        locations=[NODES[0], *places],
        zonal_requirements=[{"reserve_zone": z, "hour_start": 0, "mw": 5} for z in ("CT", "SWCT")],
        capacity_zones=[{"reserve_zone": "CT", "zone": "Connecticut"}],
    )
    assert rows(done.scarcity, "zone", "load_mw") == [("Connecticut", 30)]


@pytest.mark.parametrize(("own", "credit"), [(False, "600.00"), (True, None)])
def test_ncpc_pays_for_the_iso_s_commitment_and_not_a_self_schedule(tmp_path, own, credit):
    units = {"A": unit(100, 20), "B": unit(20, 50, eco_min_mw=20, owner="B"), "L": LOAD}
    stated = [run("A"), run("B", 0, 60, self_scheduled=own)]
    folder = written(tmp_path / "case", files(units, [60] * 12, commitments=stated))
    totals = fcm.settle_energy(folder, fcm.dispatch_real_time(folder), simulated=True).to_dict()
    assert totals["totals"]["B"].get("RT_NCPC_CREDIT") == credit


def test_the_log_has_a_trip_and_an_emergency_but_no_planned_outage(dispatch):
    units = {name: unit(100, 20, eco_min_mw=30, initial_mw=30) for name in "ABC"}
    out = {"start": at(5), "eco_max_mw": 0}
    changes = [out | {"asset": "A"}, out | {"asset": "B", "declared_at": at(0)}]
    done = dispatch(units, [50, 50], redeclarations=changes)
    assert rows(done.shutdowns, "asset", "at") == [("A", "2025-07-01T00:05:00-04:00")]
    assert rows(done.declarations, "kind") == [("minimum_generation",)]


def test_out_leaves_no_offers_of_an_earlier_result(tmp_path):
    units, out = {"A": unit(100, 20)}, tmp_path / "out"
    for own in (True, False):
        stated = files(units, [60], commitments=[run("A", self_scheduled=own)])
        command("dispatch_real_time", written(tmp_path / str(own), stated), "--out", out)
        assert (out / "unit_offers.csv").exists() == own
