"""External Transactions when supply is short or in excess."""

from tests.dasi.clearing_cases import bid, unit
from tests.dasi.real_time.cases import Dispatched
from tests.dasi.real_time.test_interface_bids import tables

PLACES = {"locations": tables()["locations"]}
SUPPORT = {"bid": "S", "participant": "L", "asset": "G", "unobligated_mw": 20}


def exported(load, support=SUPPORT, must_run="yes", **more):
    units = {"G": unit(100, 40, initial_mw=90, must_run=must_run)}
    bids = [bid("export", 20, name=name, location="NY") for name in "SU"]
    done = Dispatched(units, [load], bids=bids, export_support=[support], **PLACES, **more)
    return done.bids()["S"], done.bids()["U"], done.short().get("energy", 0)


def test_a_supported_export_is_cut_only_with_load():
    assert exported(80) == (20, 0, 0)
    # 100 MW for 105 of load and 20 of export is four fifths of each.
    assert exported(105) == (16, 0, 21)
    assert exported(105, must_run="no") == (0, 0, 5)
    assert exported(105, SUPPORT | {"unobligated_mw": 19}) == (0, 0, 5)
    limit = {"location": "NY", "hour_start": 0, "export_limit_mw": 15}
    assert exported(50, external_limits=[limit]) == (15, 0, 0)


def test_an_expected_emergency_withholds_what_did_not_clear_day_ahead():
    short = [{"hour_start": 0, "kind": "export"}]
    assert exported(50) == (20, 20, 0)
    assert exported(50, expected_emergencies=short) == (20, 0, 0)
    cleared = {"participant": "L", "location": "NY", "kind": "export", "hour_start": 0, "mwh": -27}
    assert exported(50, expected_emergencies=short, day_ahead=[cleared]) == (20, 7, 0)


def test_it_withholds_interface_bids_only_in_the_direction_that_worsens_it():
    excess = [{"hour_start": 0, "kind": "import"}]
    units = {"G": unit(200, 40, initial_mw=100)}
    done = Dispatched(units, [100] * 12, expected_emergencies=excess, **tables())
    assert done.mw("G") == [100] * 6 + [112] * 3 + [100] * 3


def test_an_import_that_needs_a_supported_export_is_cut_with_it():
    # The node may import nothing net, so all 100 MW go to load, which is cut by a fifth.
    units = {"G": unit(100, 40, initial_mw=90, must_run="yes")}
    bids = [bid("export", 20, name="S", location="NY"), bid("import", 30, location="NY")]
    limit = {"location": "NY", "hour_start": 0, "import_limit_mw": 0}
    more = {"export_support": [SUPPORT], "external_limits": [limit]}
    assert Dispatched(units, [125], bids=bids, **more, **PLACES).short()["energy"] == 25
