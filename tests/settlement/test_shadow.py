"""One participant's capacity lines, from its own books."""

from random import Random

import pytest
from hypothesis import given, settings

from settlement.declaration import CAPACITY
from settlement.output.records import pool_files, result_files, result_record
from settlement.tables.own_books import own_books
from tests.settlement import cases
from tests.settlement.cases import paid, read, readings, refused, settle, short
from tests.settlement.pay_for_performance.test_random import draw, settled
from tests.settlement.shadowing import settle_files, shadow_settle
from tests.settlement.test_properties import years

TWO_LOADS = {"peak_contributions": "A,ROP,30,30 L,ROP,70,70"}


@settings(max_examples=3)
@given(years())
def test_each_participant_of_a_2014_summer_gets_its_lines(year):
    assert "LOAD_CHARGE" in shadow_settle(read("2018-06", "last_month,2018-08", **year[0]))


def test_each_participant_in_random_scarcity_gets_its_lines(monkeypatch):
    monkeypatch.setattr(cases, "settle", read)
    for seed in range(4):
        assert "PERFORMANCE_REALLOCATION" in shadow_settle(settled(draw(Random(seed))))


def test_load_pays_its_share_of_the_pool_and_not_of_its_own_supply():
    own = settle_files(own_books(read(**TWO_LOADS), "A") | pool_files(settle(**TWO_LOADS)))
    assert paid(own, "LOAD_CHARGE") == {"A": -1_200_000}  # 30% of 400 MW at $10/kW-month
    assert "pool_totals.csv" not in result_files(own)


def test_todays_items_follow_customers_who_move_during_the_month():
    case = read(
        files={"settings.csv": "name,value\nmonth,2025-11"},
        obligations="G1,fca,100,10 G2,fca,290,10 G2,reconfiguration,7,3,2025-11",
        daily_peak_contributions="#participant,zone,day,prior_year_mw A,ROP,2025-11-02,47",
        demonstrated_output="#resource,mw G2,280",
        hqiccs="#participant,zone,mw L,ROP,11",
        load_bilaterals="#transferring,acquiring,zone,mw L,T,ROP,9",
        **TWO_LOADS,
    )
    items = {"MONTHLY_RECONFIGURATION_CHARGE", "HQICC_CHARGE", "FAILURE_TO_COVER_ADJUSTMENT"}
    assert shadow_settle(case) > items


def test_without_the_totals_shared_codes_are_listed_and_not_guessed():
    record = result_record(settle_files(own_books(read(**TWO_LOADS), "A")))
    assert record["totals"] == {"A": {"FCA_PAYMENT": "1000000.00"}}
    assert "LOAD_CHARGE" in record["not_computed"]


def test_neither_books_nor_totals_hold_anothers_figures():
    tables = {
        "resources": "G1,A,ROP,generator,100 G2,B,ROP,generator,317 G3,C,ROP,generator,519",
        "obligations": "G1,fca,100,10 G2,fca,217,10 G3,fca,419,10 "
        "G2,bilateral,-13,7.77 G3,bilateral,13,7.77",
        "peak_contributions": "A,ROP,30,30 Lamplight,ROP,641,641",
        "shortages": short("2018-07-20", "17:00-18:00"),
        "availability": readings(["2018-07-20"], [17], G1=0, G2=293, G3=401),
        "supplemental_bilaterals": "G2,G1,2018-07-20T00:00,2018-07-21T00:00,25",
    }
    files = own_books(read(**tables), "A") | pool_files(settle(**tables))
    cells = {cell for text in files.values() for line in text.split() for cell in line.split(",")}
    figures = {cell.rstrip("0").rstrip(".") for cell in cells}
    assert {"G1", "G2", "25"} <= figures
    assert not figures & {"G3", "C", "Lamplight", "317", "217", "7.77", "641", "293", "401"}
    assert paid(settle_files(files), "AVAILABILITY_PENALTY") == {"A": -450_000}


def test_a_shared_station_shows_only_its_own_part_of_the_common_cost():
    case = read(
        obligations="G1,fca,100,12,,reliability G2,fca,300,12,,reliability",
        retention_terms="#resource,station,going_forward_cost G1,S,2000000 G2,S,4000000",
        station_costs="#station,common_cost S,400",
        network_load="#participant,region,mw L,ROP,10",
    )
    assert "S,100.00," in own_books(case, "A")["station_costs.csv"]
    assert "RELIABILITY_CHARGE" in shadow_settle(case)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("2018-07", "2018-08", "are for 2018-08"), (",2014,", ",2018,", "under the 2018 rules")],
)
def test_totals_of_another_month_or_edition_are_refused(old, new, cause):
    totals = pool_files(settle())["pool_totals.csv"].replace(old, new)
    with refused(cause):
        settle_files(own_books(read(), "A") | {"pool_totals.csv": totals})


def test_one_partys_books_need_the_setting():
    own = {
        "obligations": "G1,fca,100,10 G1,bilateral,-5,9 G2,bilateral,5,9",
        "peak_contributions": "A,ROP,30,30",
    }
    with refused("add the setting participant"):
        CAPACITY.run(read(**own), progress=None)
    whole = CAPACITY.run(read(settings="whole_market,yes", **own), progress=None)
    assert whole.record()["balance"] == "0.00"
    with refused("no row of the case names this participant"):
        settle(settings="participant,Nobody", **own)
