"""Why a unit has its dispatch, in cases small enough to see."""

from pathlib import Path

from dasi.declaration import REAL_TIME
from dasi.output.real_time.units import REASONS, read_reasons, reasons_text
from dasi.tables.real_time.declarations import TABLES
from market.tables import read_case
from tests.dasi.clearing_cases import unit
from tests.dasi.real_time.cases import FAST, Dispatched, at, run

TWO = {"A": unit(100, 20), "B": unit(100, 50)}


def days(units, *given, **more):
    text = reasons_text(Dispatched(units, *given, **more).result)
    return {name: read_reasons(text, name) for name in units}


def reasons(day):
    return [each.step.reason for each in day]


def test_limits_the_margin_and_a_trip():
    trip = [{"asset": "A", "start": at(10), "eco_max_mw": 0}]
    found = days(TWO, [60, 150, 80], redeclarations=trip)
    assert reasons(found["A"]) == ["marginal", "at_maximum", "unavailable"]
    assert reasons(found["B"]) == ["at_minimum", "marginal", "marginal"]
    assert found["A"][1].why == [
        "It is at its maximum of 100.000 MW, where its offer is $20.00. Its LMP is $50.00."
    ]


def test_ramps_in_both_directions():
    units = {"A": unit(100, 20, ramp_mw_per_min=2, initial_mw=30), "B": unit(200, 50)}
    up = days(units, [100])["A"][0]
    assert (up.label, up.step.desired) == ("Ramping up", 40 * 10**6)
    assert "from 30.000 MW" in up.why[0]
    units["B"] = unit(200, 5)
    assert reasons(days(units, [100])["A"]) == ["ramping_down"]


def test_a_cheap_unit_is_held_for_reserve():
    # B can hold only 10 MW of the 30, so A gives up 20 MW on which it would earn $30.
    units = {"A": unit(100, 20), "B": unit(200, 50, ramp_mw_per_min=1, initial_mw=70)}
    (held,) = days(units, [150], (30, 30, 30, 30))["A"]
    assert (held.label, held.step.desired) == ("Held for reserve", 80 * 10**6)
    assert "at $20.00, under its LMP of $50.00" in held.why[0]
    assert "TMSR at $30.00" in held.why[0]


def test_a_start_on_the_look_ahead_and_its_fees():
    fast = unit(50, 60, eco_min_mw=40, no_load_fee=500, **FAST)
    found = days({"A": unit(100, 20), "F": fast}, [120, 120])
    first, second = found["F"]
    assert first.commitment == "Look-ahead"
    assert "starts it now" in first.why[1]
    assert "counts as $70.00" in first.why[2]
    assert second.why[1] == "It has run 5 minutes of its Minimum Run Time of 60."
    assert reasons(found["A"]) == ["within_limits"] * 2


def test_a_units_reasons_do_not_depend_on_an_offer_that_sets_no_price():
    on = [run("A"), run("B")]
    files = [days(TWO | {"B": unit(100, price)}, [60], commitments=on) for price in (50, 77)]
    assert files[0]["A"] == files[1]["A"]
    assert files[0]["B"] != files[1]["B"]


def test_only_the_penalty_in_a_price_is_told():
    (short,) = days({"A": unit(100, 20)}, [90], (0, 30, 30, 30))["A"]
    assert short.step.lmp == 2_520_000
    assert short.why[-1] == "Reserve is short, and that is $2500.00 of its LMP (III.2.7A)."


def test_a_mitigated_unit_is_told_so_with_its_reference_level():
    case = read_case(Path(__file__).parents[2] / "cases/real-time/pivotal-offer-mitigated", TABLES)
    text = REAL_TIME.run(case, lambda stage: None).server_files()[REASONS]
    found = [each for row in case.rows("assets") for each in read_reasons(text, row["asset"])]
    (mitigated,) = (each for each in found if each.mitigation)
    assert "Reference Levels (III.A.5.5.1" in mitigated.why[-1]
    assert mitigated.step.offer == mitigated.step.lmp
