"""The types of supported export, and their part in local commitment and costs."""

import pytest

from dasi.output.real_time.published import result_files
from dasi.rules.real_time.slow_units import with_slow_units
from tests.dasi.clearing_cases import bid, unit
from tests.dasi.real_time.cases import Dispatched, case

CLEARED = [{"participant": "L", "location": "NY", "kind": "export", "hour_start": 0, "mwh": -18}]
SUPPORT = {"bid": "S", "participant": "L", "asset": "G", "unobligated_mw": 20}
FCA = {"cleared_export_mw": 20}


def places(node, inside="ROS"):
    rows = ("HUB", "node", "ROS"), ("IN", "node", inside), ("NY", "external", node)
    return [dict(zip(("location", "kind", "reserve_zone"), row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("node", "at", "facts", "expected"),
    [
        ("CT", "HUB", FCA | {"through_constrained_zone": "yes"}, "through_import_constrained_zone"),
        ("CT", "HUB", FCA, "fca_cleared"),
        ("CT", "HUB", FCA | {"late": "yes"}, None),
        ("CT", "HUB", {"cleared_export_mw": 19}, None),
        ("CT", "IN", FCA, "same_reserve_zone"),
        ("CT", "IN", {"unobligated_mw": 19}, None),
        ("ROS", "IN", {}, "unconstrained"),
        ("ROS", "IN", {"separated": "yes"}, None),
    ],
)
def test_an_export_has_the_first_type_that_it_meets(node, at, facts, expected):
    done = Dispatched(
        {"G": unit(100, 40, initial_mw=90, must_run="yes", at=at)},
        [50] * 2,
        bids=[bid("export", 20, name="S", location="NY")],
        locations=places(node, "CT"),
        export_support=[SUPPORT | facts],
        day_ahead=CLEARED,
    )
    files = result_files(done.result)
    rows = [line.split(",") for line in files.get("supported_exports.csv", "").split()[1:]]
    assert [row[3] for row in rows] == [expected] * bool(expected)
    # The 18 MW that cleared day-ahead, for ten minutes.
    shared = [
        float(line.split(",")[2]) for line in files.get("capacity_exports.csv", "").split()[1:]
    ]
    assert shared == [-3] * (expected in ("through_import_constrained_zone", "fca_cleared"))


@pytest.mark.parametrize(
    ("at", "facts", "needed", "started"),
    [("HUB", FCA, 35, True), ("HUB", {}, 35, False), ("HUB", {}, 60, True), ("IN", {}, 75, True)],
)
def test_only_a_capacity_export_calls_for_local_commitment(at, facts, needed, started):
    """The zone has 50 MW of load behind a 100 MW interface, which leaves 50 without the export.

    With it, 32 are left. A unit inside adds its 40 MW, less the 20 that it holds for the export.
    """
    lines = [("A", "HUB", "IN"), ("B", "IN", "NY")]
    units = {
        "BIG": unit(300, 10, initial_mw=60, must_run="yes"),
        "G": unit(40, 40, initial_mw=20, must_run="yes", at=at),
        "SLOW": unit(50, 60, eco_min_mw=10, no_load_fee=100, at="IN"),
    }
    found = case(
        units,
        [{"IN": 50}],
        bids=[bid("export", 20, name="S", location="NY")],
        locations=places("CT", "CT"),
        lines=[
            {"line": n, "from_location": a, "to_location": b, "reactance": 1} for n, a, b in lines
        ],
        interfaces=[{"interface": "I", "line": "A", "limit_mw": 100}],
        zonal_requirements=[
            {"reserve_zone": "CT", "hour_start": 0, "mw": needed, "interface": "I"}
        ],
        export_support=[SUPPORT | facts],
        day_ahead=CLEARED,
    )
    assert with_slow_units(found).plan.on[found.hourly.fleet.names.index("SLOW"), 0] == started
