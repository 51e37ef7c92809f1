"""Bad input, and the tables that real time takes from day-ahead and hands to settlement."""

from io import StringIO

import pytest

from dasi.declaration import REAL_TIME
from dasi.output.real_time.published import result_files
from dasi.output.real_time.terminal import show_result, warnings_of
from market.faults import Refusal
from market.progress import no_progress
from market.tables import read_uploads
from tests.dasi.clearing_cases import bid, unit
from tests.dasi.real_time.cases import Dispatched, at, files, run

UNITS = {"A": unit(100, 20, min_down_hours=1), "OUT": unit(0, 20), "L": {"kind": "load"}}
UNITS["COLD"] = unit(10, 30, eco_min_mw=1, min_down_hours=4, initial_hours=1)
SCHEDULED = {"participant": "P", "location": "HUB", "kind": "generation", "mwh": 1, "asset": "A"}
TRIP = {"asset": "A", "start": at(0), "eco_max_mw": 0}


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
        ({"commitments": [run("COLD", 0)]}, 2, "down time lasts until .*T03:00"),
        ({"day_ahead": [SCHEDULED | {"hour_start": 48}]}, 2, "no hour of 2025-07-01"),
        ({"energy_bids": [bid("increment", 5, 10)]}, 2, "only for the day-ahead"),
        ({"energy_bids": [bid("fixed", 5)]}, 2, "belongs in the table demand"),
        ({"zonal_requirements": [{"reserve_zone": "X", "hour_start": 0, "mw": 1}]}, 2, "Zone"),
        ({"redeclarations": [{"asset": "OUT", "start": at(0), "eco_max_mw": 5}]}, 2, "re-offer"),
        ({"redeclarations": [TRIP | {"declared_at": at(1)}]}, 2, "after the start"),
        ({"initial_state": [{"asset": "A", "online": "no", "mw": 5}]}, 2, "not online"),
        ({"capacity_zones": [{"reserve_zone": "X", "zone": "Y"}]}, 2, "must be a Reserve Zone"),
        ({"resource_assets": [{"resource": "R", "participant": "P"}]}, 2, "give an asset"),
        ({"resource_assets": [{"resource": "R", "participant": "P", "location": "HUB"}]}, 2, "ext"),
    ],
)
def test_bad_input_names_its_place_and_cause(tables, line, message):
    with pytest.raises(Refusal, match=message) as refused:
        REAL_TIME.run(read_uploads(files(UNITS, [10], **tables), REAL_TIME.tables), no_progress)
    assert [(each.table, each.line) for each in refused.value.faults] == [(*tables, line)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"commitments": [run("A", 1440)]}, "no row of this table reaches"),
        ({"redeclarations": [TRIP | {"start": at(1440)}]}, "no row of this table reaches"),
        ({"commitments": [run("A")], "redeclarations": [TRIP]}, "redeclared unavailable"),
    ],
)
def test_a_commitment_or_an_outage_that_changes_nothing_is_a_warning(tables, message):
    read = read_uploads(files(UNITS, [10], **tables), REAL_TIME.tables)
    REAL_TIME.run(read, no_progress)
    assert [message in each.message for each in read.warnings] == [True]


def written(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, content in tables.items():
        whole = content.encode() if isinstance(content, str) else content
        (folder / name).write_bytes(whole if isinstance(whole, bytes) else b"".join(whole))
    return folder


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
