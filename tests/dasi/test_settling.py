"""Ancillary settlement from tables. Each figure is worked out from III.3.2.1(q)."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dasi.output.ancillary import result_files
from dasi.rules.ancillary.codes import CODES
from energy.ancillary import TABLES
from energy.ancillary.settling import inputs_from, settle
from market.faults import Refusal
from market.sheet_output.records import json_chunks
from market.tables import read_uploads
from tests.amounts import Amounts, dollars_by_participant
from tests.energy import worked

AT = "2025-07-01T17:00-04:00"
HEADERS = worked.HEADERS | {
    "strikes": "hour_start,strike",
    "ancillary_awards": "asset,hour_start,product,mwh",
    "ancillary_prices": "hour_start,tmsr,tmnsr,tmor,fer",
    "import_offers": "participant,location,hour_start,mwh,submitted",
    "capacity_exports": "participant,hour_start,mwh",
    "cost_recovery": "asset,market,hour_start,amount,product,billed,requested,filed",
}
BASE = {
    "locations": "HUB,hub NY,external",
    "assets": "S1,generator,HUB L1,load,HUB",
    "ownership": "S1,S,1 L1,L,1",
    "meters": "S1,@,0 L1,@,-100",
    "prices": "rt,HUB,@,60,60,0,0",
    "strikes": "@,50",
    "ancillary_awards": "S1,@,tmsr,1",
    "ancillary_prices": "@,5,3,1,2",
}


def settled(**tables):
    """Spaces part the rows, and `@` is the hour."""
    files = {}
    for name, rows in (BASE | tables).items():
        header = HEADERS[name]
        full = (row + "," * (header.count(",") - row.count(",")) for row in rows.split())
        files[f"{name}.csv"] = "\n".join([header, *full]).replace("@", AT).encode()
    return settle(*inputs_from(read_uploads(files, TABLES)))


def cents(result, code):
    participants = result.sheets[0].energy.participants
    found = dollars_by_participant(result.totals, code, CODES, participants)
    return Amounts({name: int(100 * each) for name, each in found.items()}, participants)


@pytest.mark.parametrize(
    ("hub", "runs", "net"),
    [(25, 0, 5), (25, 1, 30), (50, 0, 5), (60, 0, -5), (200, 1, 55), (200, 0, -145)],
)
def test_the_option_caps_a_sellers_energy_at_the_strike_and_charges_its_failure(hub, runs, net):
    """A MWh sold at $5 with a strike of $50, together with its real-time energy."""
    tables = {"prices": f"rt,HUB,@,60,{hub},0,0", "meters": f"S1,@,{runs} L1,@,-100"}
    energy = worked.settle(AT, **{n: (BASE | tables)[n] for n in BASE if n in worked.HEADERS})
    earned = [*settled(**tables).totals["S"].values(), *energy.totals.get("S", {}).values()]
    assert sum(earned) == 100 * net


def test_the_close_out_is_on_the_hours_average_of_the_whole_price():
    # $20 and then $91 average $55.50. Interval by interval, it would be $20.50 a MWh.
    prices = worked.halves("rt,HUB,@,5,?,3,-1", 18, 89, AT)
    result = settled(prices=prices, ancillary_awards="S1,@,tmor,10")
    assert result.totals["S"] == {"ANCILLARY_CREDIT": 10_00, "ANCILLARY_CLOSE_OUT": -55_00}


@pytest.mark.parametrize(
    ("offer", "flowed", "paid", "warns"),
    [
        ("150", 0, 100, False),
        ("60", 20, 60, False),
        ("100,no", 0, 0, False),
        (None, 70, 70, True),
        (None, 120, 100, False),
        (None, 0, 0, True),
    ],
)
def test_an_import_earns_on_no_more_than_it_offered_in_real_time(offer, flowed, paid, warns):
    result = settled(
        day_ahead="I,NY,import,@,100",
        external_schedules=f"I,NY,import,@,{flowed}",
        import_offers=f"I,NY,@,{offer}" if offer else "",
    )
    assert cents(result, "FER_CREDIT")["I"] == 2_00 * paid
    assert bool(result.warnings) == warns


def test_who_shares_the_charges():
    """Storage and exports do not, but capacity exports share in the reserves. Load can move."""
    result = settled(
        assets="S1,generator,HUB L1,load,HUB P1,storage_load,HUB D1,demand_response,HUB",
        ownership="S1,S,1 L1,L,1 P1,P,1 D1,D,1",
        meters="S1,@,0 L1,@,-100 P1,@,-500 D1,@,0",
        day_ahead="D,HUB,demand_reduction,@,100,D1 X,NY,export,@,-5 V,HUB,decrement,@,-9",
        external_schedules="X,NY,export,@,-300",
        capacity_exports="X,@,-100",
        internal_bilaterals="rt,B,L,HUB,@,25,load",
        ancillary_awards="S1,@,tmsr,40 S1,@,eir,10",
    )
    assert cents(result, "RESERVE_CHARGE") == {"B": -25_00, "L": -75_00, "X": -100_00}
    assert cents(result, "RESERVE_CLOSE_OUT_CREDIT") == {"B": 50_00, "L": 150_00, "X": 200_00}
    # 105.5 MWh with avoided losses, and $20 of EIR, less the $10 that the export pays.
    assert cents(result, "FER_CREDIT") == {"D": 211_00}
    assert cents(result, "FER_CHARGE") == {"B": -55_25, "L": -165_75, "X": -10_00}
    assert cents(result, "EIR_CLOSE_OUT_CREDIT") == {"B": 25_00, "L": 75_00}
    # S1's offers are not given, so its margin is not known.
    revenues = result_files(result)["ancillary_revenues.csv"].splitlines()[1:]
    assert [row.split(",")[::2] for row in revenues] == [["D1", "211.00"], ["S1", ""]]


def test_the_repeated_hour_of_autumn_is_two_hours():
    def both(rows):
        return " ".join(rows.replace("@", f"2025-11-02T01:00-0{n}:00") for n in (4, 5))

    result = settled(**{name: both(rows) for name, rows in BASE.items() if "@" in rows})
    assert result.totals["S"] == {"ANCILLARY_CREDIT": 10_00, "ANCILLARY_CLOSE_OUT": -20_00}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"strikes": ""}, "no strike for the hour from 2025-07-01T17:00"),
        ({"ancillary_prices": "2025-07-01T18:00,1,1,1,1"}, "no prices for the hour from"),
        ({"prices": "rt,HUB,@,5,60,0,0"}, "no real-time price for 2025-07-01T17:05"),
        ({"meters": "S1,@,0 L1,@,0"}, "no real-time load to take RESERVE_CHARGE"),
        ({"meters": "S1,@,0"}, "L1 has no reading"),
        ({"locations": "HUB,node"}, "exactly one hub"),
        ({"ancillary_awards": "S1,@,eir,1 S1,@,eir,2"}, "line 3.*an earlier line gives its eir"),
        ({"ancillary_awards": "S1,2025-07-01T17:30,eir,1"}, "the start of an hour"),
        ({"ownership": "S1,S,1,2026-01-01 L1,L,1", "meters": "L1,@,-1"}, "S1 has no owner"),
        ({"capacity_exports": "L,@,-1"}, "more capacity exports than real-time exports"),
        ({"import_offers": "L,HUB,@,1"}, "external node"),
    ],
)
def test_what_is_refused(tables, words):
    with pytest.raises(Refusal, match=words):
        settled(**tables)


def four(places, most):
    return st.lists(st.decimals(0, most, places=places), min_size=4, max_size=4)


@settings(max_examples=25)
@given(four(6, 50_000), four(3, 100_000), four(3, 100_000), st.decimals(0, 1, places=6))
def test_each_line_is_rounded_once_and_they_balance(awards, prices, others, share):
    hub, strike, load, cleared = others
    products = zip(("tmsr", "tmnsr", "tmor", "eir"), awards, strict=True)
    result = settled(
        assets="S1,generator,HUB L1,load,HUB L2,load,HUB",
        ownership=f"S1,S,{share} S1,T,{1 - share} L1,L,1 L2,M,1",
        meters=f"S1,@,0 L1,@,-7 L2,@,{-load / 2}",
        day_ahead=f"S,HUB,generation,@,{cleared / 2},S1 X,NY,export,@,-3.3",
        prices=f"rt,HUB,@,60,{hub},0,0",
        strikes=f"@,{strike}",
        ancillary_awards=" ".join(f"S1,@,{name},{mwh}" for name, mwh in products),
        ancillary_prices=f"@,{','.join(map(str, prices))}",
    )
    for code, exact in {
        "ANCILLARY_CREDIT": sum(a * p for a, p in zip(awards, prices, strict=True)),
        "ANCILLARY_CLOSE_OUT": sum(awards) * max(0, hub - strike),
    }.items():
        expected = int(100 * Fraction(exact) * Fraction(share) + Fraction(1, 2))
        assert abs(cents(result, code)["S"]) == expected
    lines = json.loads("".join(json_chunks(result)))["lines"]
    assert sum(Fraction(line["amount"]) for line in lines) == 0


def test_an_owner_with_two_rows_of_ownership_has_one_line_rounded_once():
    """Each half of the award earns $2.505, and the whole $5.01."""
    result = settled(
        ownership="S1,S,0.5 S1,S,0.5,2025-01-01 S1,Old,0.5,,2025-01-01 L1,L,1",
        ancillary_prices="@,5.01,3,1,2",
    )
    assert cents(result, "ANCILLARY_CREDIT") == {"S": 5_01}


def test_a_grant_for_an_ancillary_offer_is_charged_as_its_product_is():
    dates = "2025-08-11,2025-08-12,2025-09-01"
    result = settled(
        ownership="S1,S,0.75 S1,T,0.25 L1,L,1",
        external_schedules="X,NY,export,@,-300",
        capacity_exports="X,@,-300",
        cost_recovery=f"S1,da,@,395,tmsr,{dates} S1,da,@,40,eir,{dates} S1,da,@,7,,{dates}",
    )
    assert cents(result, "ANCILLARY_RECOVERY") == {"S": 326_25, "T": 108_75}
    # $395 and the award's $5, over 100 MWh of load and 300 of capacity exports.
    assert cents(result, "RESERVE_CHARGE") == {"L": -100_00, "X": -300_00}
    assert cents(result, "FER_CHARGE") == {"L": -40_00}
    with pytest.raises(Refusal, match="only the Commission"):
        settled(cost_recovery="S1,da,@,1,tmsr,2025-08-11,2025-08-12")
