"""Bad input, and the tables that real time takes from day-ahead and hands to settlement."""

from io import StringIO

import pytest

import fcm
from dasi.output.real_time.published import result_files
from dasi.output.real_time.terminal import show_result, warnings_of
from market.faults import Refusal
from tests.dasi.clearing_cases import bid, files_of, unit
from tests.dasi.real_time.cases import Dispatched, at, case, files, run
from tests.fcm.commands import call_command

UNITS = {"A": unit(100, 20, min_down_hours=1), "OUT": unit(0, 20), "L": {"kind": "load"}}


def demand(*minutes):
    return {"demand": [{"location": "HUB", "interval_start": at(n), "mw": 1} for n in minutes]}


@pytest.mark.parametrize(
    ("tables", "line", "message"),
    [
        (demand(0, 15), 3, "HUB is missing from 2025-07-01T00:05-04:00 until 2025-07-01T00:15"),
        (demand(0, 7), 3, "start of a five-minute interval"),
        (demand(55, 60), 3, "its hour is not in requirements"),
        ({"commitments": [run("X")]}, 2, "assets"),
        ({"commitments": [run("L")]}, 2, "it has no offer"),
        ({"commitments": [run("OUT")]}, 2, "unavailable throughout"),
        ({"commitments": [run("A", 10, 10)]}, 2, "after the start"),
        ({"commitments": [run("A"), run("A", 0)]}, 3, "already committed"),
        ({"commitments": [run("A", -90, -30), run("A", 0)]}, 3, "down time lasts until .*T00:30"),
        ({"energy_bids": [bid("increment", 5, 10)]}, 2, "only for the day-ahead"),
        ({"energy_bids": [bid("fixed", 5)]}, 2, "belongs in the table demand"),
        ({"zonal_requirements": [{"reserve_zone": "X", "hour_start": 0, "mw": 1}]}, 2, "Zone"),
        ({"redeclarations": [{"asset": "OUT", "start": at(0), "eco_max_mw": 5}]}, 2, "re-offer"),
    ],
)
def test_bad_input_names_its_place_and_cause(tables, line, message):
    with pytest.raises(Refusal, match=message) as refused:
        case(UNITS, [10], **tables)
    assert [(each.table, each.line) for each in refused.value.faults] == [(*tables, line)]


def written(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, content in tables.items():
        whole = content.encode() if isinstance(content, str) else content
        (folder / name).write_bytes(whole if isinstance(whole, bytes) else b"".join(whole))
    return folder


def test_one_set_of_offers_runs_from_day_ahead_to_settlement(tmp_path):
    quiet = {"stdout": StringIO(), "stderr": StringIO()}
    units = {"A": unit(100, 20, eco_min_mw=10, owner="GEN"), "L": {"kind": "load", "owner": "L"}}
    offered = written(tmp_path / "da", files_of(units, [60]))
    call_command("clear_day_ahead", offered, "--out", tmp_path / "cleared", **quiet)
    schedule = {"day_ahead.csv": (tmp_path / "cleared" / "day_ahead.csv").read_text()}
    inputs = files(units, [60] * 6 + [90] * 6, (0, 0, 20, 20)) | schedule
    folder = written(tmp_path / "rt", inputs)
    call_command("dispatch_real_time", folder, "--out", tmp_path / "out", **quiet)
    out = {path.name: path.read_text() for path in (tmp_path / "out").glob("*.csv")}
    assert out["dispatch.csv"].splitlines()[1] == "A,2025-07-01T00:00:00-04:00,75.000000"
    assert out["scarcity.csv"].splitlines()[1] == "ROP,2025-07-01T00:30:00-04:00,90.000,20.000"

    shared = {name: inputs[name] for name in ("locations.csv", "assets.csv", "ownership.csv")}
    offers = {name: inputs[name] for name in ("unit_offers.csv", "energy_offers.csv")}
    shared["meters.csv"] = f"asset,hour_start,mwh\nA,{at(0)},75\nL,{at(0)},-75\n"
    prices = (tmp_path / "cleared" / "prices.csv").read_text() + out["prices.csv"].split("\n", 1)[1]
    energy = shared | offers | schedule
    energy |= {"prices.csv": prices, "dispatch.csv": out["dispatch.csv"]}
    settled = fcm.settle_energy(written(tmp_path / "energy", energy)).to_dict()
    # 15 MWh beyond its schedule, at the mean of $20 and $1,020.
    assert settled["totals"]["GEN"]["RT_ENERGY"] == "7800.00"
    reserves = shared | {name: text for name, text in out.items() if name.startswith("reserve")}
    paid = fcm.settle_reserves(written(tmp_path / "reserves", reserves)).to_dict()
    # 10 MW for half an hour at $1,000.
    assert paid["totals"]["GEN"]["RT_RESERVE_CREDIT"] == "5000.00"


def test_with_no_reserve_and_no_scarcity_the_tables_are_only_headers(tmp_path):
    folder = written(tmp_path, result_files(Dispatched({"A": unit(100, 20)}, [100]).result))
    for name in ("scarcity", "reserve_designations"):
        assert len((folder / f"{name}.csv").read_text().splitlines()) == 1


def test_a_price_and_a_dispatch_are_explained_and_a_shortage_is_a_warning():
    result, stream = Dispatched({"A": unit(100, 20)}, [90], (30, 0, 0, 0)).result, StringIO()
    show_result(result, stream, explain=["HUB", "A"])
    assert "Offer $20.00 + opportunity cost $0.00 + penalty $50.00" in stream.getvalue()
    assert "It is designated 10.000 MW of TMSR" in stream.getvalue()
    (warning,) = warnings_of(result)
    assert warning.message.startswith("spinning reserve is short by up to 20.000 MW, in 1 of")
