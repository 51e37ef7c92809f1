import io
import re
from dataclasses import replace

import numpy as np
import pytest
from django.core.management import call_command

from benchmarks import day_ahead_eight_zones as eight_zones
from benchmarks import day_ahead_real_day as real_day
from benchmarks.site import ROOT
from dasi.rules.clearing import Bounds, clear_once
from dasi.rules.market import clear_day_ahead
from dasi.rules.mitigation import conduct_tests
from dasi.samples import sample_files
from dasi.tables.declarations import TABLES
from dasi.tables.reading import read_day_ahead
from market.grid.terms import MWH
from tests.dasi import clearing_cases

DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is not here")


def test_the_sample_is_seeded_and_fills_every_table():
    files = sample_files(2)
    assert files["assets.csv"].count(",generator,") == 380
    assert files["assets.csv"].count(",demand_response,") == 20
    assert all(files[f"{table.name}.csv"].count("\n") > 1 for table in TABLES)
    assert sample_files(2, small=True) == sample_files(2, small=True) != sample_files(3, small=True)


def test_the_sample_grows_in_units_and_load(tmp_path):
    call_command("sample", "day-ahead", str(tmp_path), "--small", "--scale=2", stdout=io.StringIO())
    case = read_day_ahead(tmp_path)
    assert len(case.fleet.names) == 42
    assert max(each[0] for each in case.requirements) == 2_400 * MWH


def test_a_forecast_of_ten_new_englands_is_admitted():
    case = clearing_cases.case({"G": clearing_cases.unit(100, 20)}, [50], needs=[240_000])
    assert case.requirements[0][0] == 240_000 * MWH


def test_the_small_sample_has_offers_that_fail_conduct_and_its_night_clears(tmp_path):
    call_command("sample", "day-ahead", str(tmp_path), "--small", stdout=io.StringIO())
    tests = conduct_tests(read_day_ahead(tmp_path))
    assert 0 < sum(bool(test.failed) for test in tests) < len(tests) / 4
    for path in tmp_path.glob("*.csv"):
        path.write_text(re.sub(r"(?m)^.*T(?!0[0-2])\d\d:00.*\n", "", path.read_text()))
    result = clear_day_ahead(read_day_ahead(tmp_path))
    assert not any(mw.any() for mw in result.clearing.schedule.shortages.values())
    assert len(result.case.hours) == 3
    assert result.clearing.schedule.awards.any()


@needs_data
def test_each_of_the_eight_zones_is_priced_at_the_cost_of_one_more_mw(tmp_path):
    eight_zones.build(DATA / "eight-zone", DATA / "hourly", tmp_path / "case", hours=3)
    case = read_day_ahead(tmp_path / "case")
    assert (len(case.fleet.names), len(case.grid.lines)) == (76, 12)
    found = clear_day_ahead(case, Bounds(gap=0.01)).clearing
    assert not any(mw.any() for mw in found.schedule.shortages.values())
    room = {
        n: eight_zones.limit_mw(n) - abs(mw).max() / MWH for n, mw in found.schedule.flows.items()
    }
    assert min(room.values()) == pytest.approx(0, abs=1e-5) == room["NEMA-NH"]
    assert len({own[0].lmp for own in found.lmps.values()}) >= 7

    on, terms = found.schedule.on.astype(np.int64), case.fleet.terms
    terms = {**terms, "must_run": on, "eco_max_mw": terms["eco_max_mw"] * on}
    committed = replace(case, fleet=replace(case.fleet, terms=terms))
    for n, bid in enumerate(case.bids):
        bids = [*case.bids[:n], bid._replace(mw=bid.mw + MWH // 10), *case.bids[n + 1 :]]
        more = clear_once(replace(committed, bids=bids), Bounds(gap=0))
        price = found.lmps[bid.location][bid.hour].lmp
        # Costs are rounded to the cent, and prices to a tenth of one.
        assert more.total_cost - found.total_cost == pytest.approx(price / 100, abs=1.05), bid


@needs_data
def test_the_real_day_becomes_a_sound_case_without_the_published_prices(tmp_path):
    offers = DATA / "offers" / "hbdayaheadenergyoffer_20250624.csv"
    reserves = DATA / "ancillary" / "daasreservedata_day_20250624.json"
    published = real_day.build(offers, reserves, tmp_path / "case")
    case = read_day_ahead(tmp_path / "case")
    assert (len(case.fleet.names), len(published), case.strikes) == (366, 24, [])
    assert case.fleet.terms["eco_max_mw"][:, 17].sum() == 25_629_300_000
    assert [bid.mw for bid in case.bids if bid.hour == 19] == [25_310 * MWH, 3_000 * MWH]
    assert {offer.prices for offer in case.ancillary_offers} == {(2_520,) * 4}
