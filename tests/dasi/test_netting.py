"""NCPC counts the FER credit and an award's margin as day-ahead revenue, and never a close-out."""

from pathlib import Path

import pytest

from dasi.output.ancillary import result_files
from energy.ancillary import TABLES
from energy.ancillary.settling import inputs_from, settle
from energy.rules.settle import settle_energy
from energy.tables import TABLES as ENERGY
from energy.tables.reading import energy_from
from market.faults import Refusal
from market.tables import read_uploads
from tests.fcm.commands import fcm

CASE = Path(__file__).parents[1] / "cases" / "ncpc" / "day-ahead-make-whole"
FIRST, SECOND = "2018-07-05T17:00", "2018-07-05T18:00"


def short_unit(fer=1, offer="", hub=40, **more):
    """The unit is $400 short on 150 MWh, and sells 10 MWh of TMSR at $5."""
    tables = {path.stem: path.read_text() for path in CASE.glob("*.csv")}
    tables["prices"] += f"rt,HUB,{FIRST},60,{hub},0,0\n"
    return tables | {
        "strikes": f"hour_start,strike\n{FIRST},50",
        "ancillary_awards": f"asset,hour_start,product,mwh,offer_price\nG1,{FIRST},tmsr,10,{offer}",
        "ancillary_prices": "hour_start,tmsr,tmnsr,tmor,fer\n"
        f"{FIRST},5,0,0,{fer}\n{SECOND},0,0,0,{fer}",
        **more,
    }


def read(tables, declared=ENERGY):
    return read_uploads({f"{name}.csv": text for name, text in tables.items()}, declared)


def credits(tables, code="DA_NCPC_CREDIT"):
    totals = settle_energy(energy_from(read(tables))).totals
    return sum(codes.get(code, 0) for codes in totals.values())


@pytest.mark.parametrize(
    ("fer", "offer", "hub", "dollars"),
    [(0, 5, 40, 400), (1, 5, 40, 250), (1, 2, 40, 220), (1, 2, 80, 220), (1, 7, 40, 250)],
)
def test_the_fer_credit_and_the_margin_count_and_a_close_out_does_not(fer, offer, hub, dollars):
    tables = short_unit(fer, offer, hub)
    assert credits(tables) == 100 * dollars

    written = result_files(settle(*inputs_from(read(tables, TABLES))))
    tables["ancillary_revenues"] = written["ancillary_revenues.csv"]
    assert credits(tables) == 100 * dollars
    del tables["ancillary_prices"], tables["ancillary_awards"]
    assert credits(tables) == 100 * dollars


def test_an_award_with_no_offer_price_takes_that_of_its_offer():
    offers = f"asset,hour_start,mw,tmsr\nG1,{FIRST},10,4"
    assert credits(short_unit(ancillary_offers=offers)) == 240_00
    assert credits(short_unit(offer=2, ancillary_offers=offers)) == 220_00


def test_an_unknown_margin_is_refused_only_if_the_credit_depends_on_it():
    assert credits(short_unit(fer=9)) == 0
    with pytest.raises(Refusal, match="G1's NCPC depends on the margin"):
        credits(short_unit())


def test_an_hour_with_no_fer_price_on_a_day_that_has_them_is_refused():
    prices = f"hour_start,tmsr,tmnsr,tmor,fer\n{FIRST},5,0,0,1"
    with pytest.raises(Refusal, match="no prices for the hour"):
        credits(short_unit(offer=5, ancillary_prices=prices))


@pytest.mark.parametrize("value", ["yes", "no"])
def test_the_removed_setting_is_named_and_changes_nothing(value):
    tables = short_unit(offer=2, settings=f"name,value\nnet_ancillary_revenues,{value}")
    [warning] = read(tables).warnings
    assert "has been removed" in warning.message
    assert credits(tables) == 220_00


GRID = {
    "locations": "location,kind\nHUB,hub\nNY,external",
    "assets": "asset,kind,location\nG1,generator,HUB\nL1,load,HUB",
    "ownership": "asset,participant,share\nG1,Seller,1\nL1,Buyer,1",
}


@pytest.mark.parametrize(("fer", "dollars"), [(0, 500), (3, 200), (5, 0)])
def test_an_import_s_fer_credit_counts_in_both_markets(fer, dollars):
    """100 MWh offered at $30 clear at an LMP of $25."""
    places = [f"{m},{at},{FIRST},60,25,0,0" for m in ("da", "rt") for at in ("HUB", "NY")]
    tables = GRID | {
        "prices": "\n".join(
            ["market,location,interval_start,minutes,energy,congestion,loss", *places]
        ),
        "day_ahead": "participant,location,kind,hour_start,mwh\n"
        f"Seller,NY,import,{FIRST},100\nBuyer,HUB,load,{FIRST},-100",
        "meters": f"asset,hour_start,mwh\nG1,{FIRST},0\nL1,{FIRST},-100",
        "external_schedules": "participant,location,kind,hour_start,mwh\n"
        f"Seller,NY,import,{FIRST},100",
        "external_offers": "participant,transaction,location,kind,hour_start,price,"
        f"day_ahead_mwh,real_time_mwh\nSeller,T1,NY,import,{FIRST},30,100,100",
        "ancillary_prices": f"hour_start,tmsr,tmnsr,tmor,fer\n{FIRST},0,0,0,{fer}",
    }
    assert credits(tables) == 100 * dollars
    assert credits(tables, "RT_NCPC_CREDIT") == 0


def test_a_unit_that_clears_at_the_lmp_plus_the_fer_price_is_paid_just_its_offer(tmp_path):
    """100 MW at $30, a forecast of 120 and EIR at $5 give an LMP of $25 and an FER price of $5."""
    tables = GRID | {
        "unit_offers": "asset,eco_min_mw,eco_max_mw,initial_mw\nG1,0,200,100",
        "energy_offers": "asset,mw,price\nG1,200,30",
        "ancillary_offers": f"asset,hour_start,mw,eir\nG1,{FIRST},50,5",
        "energy_bids": "bid,participant,location,kind,hour_start,mw,price\n"
        f"B,Buyer,HUB,fixed,{FIRST},100,",
        "requirements": "hour_start,forecast_mw,spinning_mw,ten_minute_mw,minimum_total_mw,"
        f"total_mw\n{FIRST},120,0,0,0,0",
        "strikes": f"hour_start,strike,expected_close_out\n{FIRST},50,5",
        "meters": f"asset,hour_start,mwh\nG1,{FIRST},100\nL1,{FIRST},-100",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    fcm("clear_day_ahead", tmp_path, "--out", tmp_path / "out")
    for path in (tmp_path / "out").glob("*.csv"):
        path.replace(tmp_path / path.name)
    (tmp_path / "ancillary_offers.csv").unlink()
    with (tmp_path / "prices.csv").open("a") as prices:
        prices.write(f"rt,HUB,{FIRST},60,25,0,0\n")

    energy, ancillary = (
        fcm(command, tmp_path, "--json")["totals"]["Seller"]
        for command in ("settle_energy", "settle_ancillary")
    )
    assert energy == {"DA_ENERGY": "2500.00"}
    assert ancillary == {"FER_CREDIT": "500.00", "ANCILLARY_CREDIT": "100.00"}
