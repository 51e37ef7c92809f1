"""Mitigation of Supply Offers in the day-ahead market (III.A.5), and Reference Levels (III.A.7)."""

from datetime import date, datetime, timedelta

import pytest

from dasi.declaration import DAY_AHEAD
from dasi.rules.supply_mitigation.levels import Block
from dasi.rules.supply_mitigation.reference import (
    AcceptedBlock,
    EnergyCost,
    FeeCost,
    FuelPrice,
    OperatingHour,
    UnitRecord,
)
from energy.declaration import ENERGY
from market.calendar import EASTERN
from market.faults import Refusal
from tests.dasi.mitigation_cases import Ran, at, no_reserves, pocket, run

DAY = date(2025, 7, 1)


def cleared(loads=(80,), **tables):
    hours = range(12, 12 + len(loads))
    bids = [f"D,L,IN,fixed,{at(hour)},{mw}" for hour, mw in zip(hours, loads, strict=True)]
    head = "bid,participant,location,kind,hour_start,mw"
    given = pocket(requirements=no_reserves(*hours), energy_bids=";".join([head, *bids]), **tables)
    return Ran(DAY_AHEAD, {name: text for name, text in given.items() if text})


def test_an_offer_is_mitigated_only_in_the_hours_that_its_area_is_constrained():
    ran = cleared([80, 30])
    assert (ran.lmps("IN"), ran.mitigated()) == ([40, 20], ["B", ""])
    assert ran.numbers("III.A.5.2.2") == [(90, 20, 45, True)]
    assert ran.numbers("III.A.5.5.2.2") == [(90, 40, 60, True)]
    assert ran.numbers("III.A.5.5.2.3") == [(90, 20, 30, True)]
    assert "90.000 against 40.000, with a limit of 60.000" in ran.explained("B")


def test_a_dual_fuel_units_level_follows_the_fuel_of_each_hour():
    hours = f"B,0,100,{at(12)},gas;B,0,100,{at(13)},oil"
    ran = cleared(
        [80, 80],
        unit_offers=f"asset,eco_min_mw,eco_max_mw,hour_start,fuel_type;A,0,500,,;{hours}",
        reference_levels="",
        energy_costs="asset,mw,heat_rate;B,100,10",
        fuel_prices=f"asset,day,price,oil_price;B,{DAY},4,8",
    )
    # $90 is too far above 10 x $4, but not above 10 x $8.
    assert (ran.lmps("IN"), ran.mitigated()) == ([40, 90], ["B", ""])


def test_a_case_with_no_levels_is_not_tested():
    ran = cleared(reference_levels="")
    assert (ran.lmps("IN"), ran.record["runs"]) == ([90], 1)
    assert "supply_mitigation" not in ran.record


@pytest.mark.parametrize(
    ("offer", "level", "lmp"),
    [
        (45, 10, 45),
        (45.001, 10, 10),
        (60, 40, 60),
        (60.001, 40, 40),
        (125, 100, 125),
        (126, 100, 100),
    ],
)
def test_only_more_than_a_threshold_fails(offer, level, lmp):
    offers = f"asset,mw,price;A,500,20;B,100,{offer}"
    ran = cleared(energy_offers=offers, reference_levels=f"asset,mw,price;B,100,{level}")
    assert ran.lmps("IN") == [lmp]


def test_levels_need_not_have_the_blocks_of_the_offer():
    ran = cleared(reference_levels="asset,mw,price;B,10,40;B,35,70;B,100,85")
    assert ran.lmps("IN") == [70]


@pytest.mark.parametrize(("obligation", "lmp"), [("A,500", 90), ("B,20", 90), ("B,20.001", 40)])
def test_only_the_blocks_with_an_obligation_are_reviewed(obligation, lmp):
    offers = "asset,mw,price;A,500,20;B,20,40;B,100,90"
    ran = cleared(energy_offers=offers, supply_obligations=f"asset,mw;{obligation}")
    assert ran.lmps("IN") == [lmp]


@pytest.mark.parametrize(("fee", "cost", "mitigated"), [(300, 2800, ""), (300.01, 2300, "B")])
def test_a_fee_above_three_times_its_level_sets_the_whole_offer_to_its_levels(fee, cost, mitigated):
    ran = cleared(
        [80, 30],
        unit_offers=f"asset,eco_min_mw,eco_max_mw,no_load_fee;A,0,500,0;B,0,100,{fee}",
        energy_offers="asset,mw,price;A,500,20;B,100,30",
        reference_levels="asset,mw,price;B,100,20",
        reference_fees="asset,fee,level;B,no_load_fee,100",
    )
    # 80 MWh from A at $20, and 30 from B. In the second hour B is off, and so is not tested.
    assert (float(ran.record["total_cost"]), ran.mitigated()) == (cost, [mitigated, ""])


def test_settlement_is_given_the_mitigated_offer_for_that_hour_and_market_alone():
    ran = cleared(
        [80, 30],
        unit_offers="asset,eco_min_mw,eco_max_mw,start_fee;A,0,500,0;B,0,100,200",
        reference_fees="asset,fee,level;B,start_fee,100",
    )

    def given(table, column):
        rows = ran.rows(table, "hour_start", "market", column, asset="B")
        return {(hour, market or "da"): float(value) for hour, market, value in rows}

    scopes = [("", "da"), (at(12), "da"), (at(12), "rt")]
    assert given("energy_offers", "price") == dict(zip(scopes, [90, 40, 90], strict=True))
    assert given("unit_offers", "start_fee") == dict(zip(scopes, [200, 100, 200], strict=True))


def test_ncpc_pays_the_mitigated_offer():
    units = "asset,eco_min_mw,eco_max_mw,start_fee;A,0,500,0;B,0,100,200"
    ran = cleared(unit_offers=units, reference_fees="asset,fee,level;B,start_fee,100")
    files, grid = ran.output.files(), pocket()
    tables = {name: files[f"{name}.csv"] for name in ("day_ahead", "unit_offers", "energy_offers")}
    prices = files["prices.csv"]
    tables |= {
        "locations": grid["locations"],
        "assets": grid["assets"] + ";D,load,IN",
        "ownership": grid["ownership"] + ";D,L,1",
        "prices": prices + prices.partition("\n")[2].replace("da,", "rt,"),
        "meters": f"asset,hour_start,mwh;A,{at(12)},50;B,{at(12)},30;D,{at(12)},-80",
    }
    # Its energy earns its level of $40, which leaves the start at its level.
    assert run(ENERGY, tables).record()["totals"]["PB"]["DA_NCPC_CREDIT"] == "100.00"


def test_levels_are_worked_out_from_history_and_costs():
    ran = cleared(
        reference_levels="",
        accepted_offers="asset,hour_start,mw,price;B,2025-06-30T12:00,100,33",
        energy_costs="asset,mw,heat_rate,variable_cost;B,100,8,2",
        fee_costs="asset,fee,fuel_use,other_cost;B,start_fee,100,50",
        fuel_prices="asset,day,price;B,2025-06-30,3;B,2025-07-01,4",
    )
    assert ran.lmps("IN") == [44]
    levels = ran.rows("mitigation_levels", "parameter", "level", "rule")
    assert levels == [("energy", "44.000", "III.A.7.3"), ("start_fee", "450.00", "")]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"reference_levels": "asset,mw,price;B,50,40;B,100,30"}, "line 3.*below the level"),
        ({"reference_levels": "asset,mw,price;Z,50,40"}, "reference_levels.*line 2"),
        ({"reference_levels": f"asset,mw,price,hour_start;B,9,4,{at(12, 5)}"}, "start of an hour"),
    ],
)
def test_bad_levels_are_refused(tables, words):
    with pytest.raises(Refusal, match=words):
        cleared(**tables)


def ago(days, hour=12):
    return datetime(2025, 7, 1, hour, tzinfo=EASTERN) - timedelta(days=days)


def level(offer=50_000, **record):
    [found] = UnitRecord(DAY, **record).energy_levels([Block(100, offer)], on_peak=True)
    return found.price, found.rule


@pytest.mark.parametrize(("prices", "expected"), [((10, 20, 60), 20), ((10, 40, 40), 30)])
def test_the_offer_based_level_is_the_lower_of_mean_and_median(prices, expected):
    accepted = [AcceptedBlock(ago(n), 100, p) for n, p in zip((1, 2, 90), prices, strict=True)]
    uncounted = [AcceptedBlock(ago(n), 100, 999, in_merit=n != 3) for n in (0, 3, 91)]
    assert level(accepted=accepted + uncounted) == (expected, "III.A.7.3")


def test_the_lmp_based_level_is_the_cheapest_quarter_of_similar_hours():
    monday = [OperatingHour(ago(1, 7 + n), 1000 * (30 + n)) for n in range(8)]
    off_peak = [OperatingHour(ago(1, 6), 0), OperatingHour(ago(2), 0)]
    assert level(operated=monday + off_peak) == (30_500, "III.A.7.4")


@pytest.mark.parametrize(
    ("today", "offer", "expected"),
    [
        (FuelPrice(4000), 50_000, (48_000, "III.A.7.3")),
        (FuelPrice(4000, allowance_price=20_000), 50_000, (52_000, "III.A.7.2.2(a)")),
        (FuelPrice(4000), 1_000_001, (42_000, "III.A.7.2.2(e)")),
        (FuelPrice(4000, 0, 4500, 4200), 50_000, (44_000, "III.A.7.2.2(e)")),
    ],
)
def test_costs_supersede_history(today, offer, expected):
    record = {
        "accepted": [AcceptedBlock(ago(1), 100, 24_000)],
        "costs": [EnergyCost(100, 10 * 10**6, 500_000, 1500, 500)],
        "fuel_prices": {DAY: today, ago(1).date(): FuelPrice(2000)},
    }
    assert level(offer, **record) == expected
    assert level(offer, **record, costs_requested=True)[1] == "III.A.7.2.2(c)"


@pytest.mark.parametrize(("others", "rule"), [(3, "III.A.7.2.2(d)"), (4, "III.A.7.4")])
def test_half_its_hours_on_flagged_days_out_of_merit_put_a_unit_on_costs(others, rule):
    flagged = [OperatingHour(ago(1, 8 + n), 40, in_merit=n == 0, flagged=n == 1) for n in range(3)]
    ordinary = [OperatingHour(ago(4, 8 + n), 40, self_scheduled=n >= others) for n in range(9)]
    assert level(operated=flagged + ordinary, costs=[EnergyCost(100, variable_cost=9)])[1] == rule


def test_a_fee_is_its_fuel_emissions_and_other_costs():
    record = UnitRecord(DAY, fuel_prices={DAY: FuelPrice(4000, 20_000)})
    assert record.fee_level(FeeCost(100 * 10**6, 5 * 10**6, 3000, 50)) == 40_000 + 10_000 + 3050


@pytest.mark.parametrize(("b_claims", "mitigated"), [(50, ""), (51, "B")])
def test_a_resources_obligation_is_shared_by_claimed_capability(b_claims, mitigated):
    # B's part of 40 MW is 20 MW or just over, and only its block above 20 MW fails.
    shared = f"asset,mw,resource,claimed_mw;A,40,R,50;B,40,R,{b_claims}"
    offers = "asset,mw,price;A,500,20;B,20,40;B,100,90"
    assert cleared(supply_obligations=shared, energy_offers=offers).mitigated() == [mitigated]
    with pytest.raises(Refusal, match=r"line 3.*different obligation"):
        cleared(supply_obligations=shared.replace("B,40", "B,41"))


@pytest.mark.parametrize(
    ("column", "level", "within", "beyond", "rule", "limit"),
    [
        ("min_down_hours", 3, 5, 5.01, "III.A.6.1", 5),
        ("eco_min_mw", 10, 19.999, 20, "III.A.6.3", 20),
        ("eco_min_mw", 0, 0, 1, "III.A.6.3", 0),
        ("start_up_hours", 3, 5, 5.01, "III.A.6.1", 5),
        ("max_daily_starts", 4, 3, 2, "III.A.6.3", 2),
        ("ramp_mw_per_min", 8, 4.001, 4, "III.A.6.3", 4),
    ],
)
def test_a_physical_parameter_past_its_threshold_is_reported_once(
    column, level, within, beyond, rule, limit
):
    def found(value):
        own = {"eco_min_mw": 0, "eco_max_mw": 100, column: value}
        head, cells = ",".join(own), ",".join(map(str, own.values()))
        units = f"asset,{head};A,0,500{',' * (len(own) - 2)};B,{cells}"
        levels = f"asset,{column};B,{level}"
        ran = cleared([30, 30], unit_offers=units, reference_levels="", physical_levels=levels)
        assert ran.mitigated() == ["", ""]
        return ran.numbers(rule)

    assert (found(within), found(beyond)) == ([], [(beyond, level, limit, True)])


@pytest.mark.parametrize(("index", "least"), [(4, 4.4), (30, 32.5)])
def test_a_submitted_fuel_price_is_a_tenth_or_two_dollars_fifty_above_the_index(index, least):
    def submit(price):
        return cleared(fuel_prices=f"asset,day,price,submitted_price;B,{DAY},{index},{price:.3f}")

    assert submit(least).mitigated() == ["B"]
    with pytest.raises(Refusal, match=rf"at least \${least}"):
        submit(least - 0.001)


def test_a_mitigated_offer_is_one_that_could_have_been_submitted():
    head = "asset,eco_min_mw,eco_max_mw,start_fee,hot_to_intermediate_hours,hot_to_cold_hours"
    ran = cleared(
        unit_offers=f"{head};A,0,500,0,,;B,0,100,20,1,2",
        reference_levels="asset,mw,price;B,10,-400;B,100,40",
        reference_fees="asset,fee,level;B,hot_start_fee,50",
    )
    assert ran.rows("energy_offers", "price", hour_start=at(12), market="da") == [
        *(("-150.000",), ("40.000",))
    ]
    assert ran.rows("unit_offers", "hot_start_fee", hour_start=at(12), market="da") == [("20.00",)]
    again = {name: ran.output.files()[f"{name}.csv"] for name in ("unit_offers", "energy_offers")}
    assert cleared(reference_levels="", **again).lmps("IN") == ran.lmps("IN")


def test_a_late_fuel_price_counts_in_the_hours_that_follow_it():
    ran = cleared(
        [80, 80],
        reference_levels="",
        energy_costs="asset,mw,heat_rate;B,100,10",
        fuel_prices=f"asset,day,price,submitted_price,submitted_at;B,{DAY},4,5,{at(12, 5)}",
    )
    assert ran.lmps("IN") == [40, 50]


@pytest.mark.parametrize(
    ("prices", "lmp", "days", "words"),
    [
        # 8 MMBtu at the index of $5, and not at the $7 that was submitted for that day.
        ("B,2025-06-20,3,;B,2025-06-29,5,7;B,2025-07-02,9,", 40, 2, "takes that of 2025-06-29"),
        # The accepted $33 is scaled by 4/3, which is above its cost of $32.
        ("B,2025-06-20,3,;B,2025-07-01,4,", 44, 1, "2025-06-30, takes that of 2025-06-20"),
        ("B,2025-07-01,4,", 32, 1, "2025-06-30, gives no level"),
        ("B,2025-07-02,4,", 90, 2, "2025-07-01, gives no level"),
    ],
)
def test_a_day_with_no_fuel_price_takes_the_latest_earlier_index(prices, lmp, days, words):
    ran = cleared(
        reference_levels="",
        accepted_offers="asset,hour_start,mw,price;B,2025-06-30T12:00,100,33",
        energy_costs="asset,mw,heat_rate;B,100,8",
        fuel_prices=f"asset,day,price,submitted_price;{prices}",
    )
    assert (ran.lmps("IN"), ran.numbers("III.A.7")) == ([lmp], [(days, 2, 0, True)])
    assert words in ran.explained("B")
