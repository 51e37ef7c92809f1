"""Mitigation of Supply Offers in real time (III.A.5)."""

import random
from datetime import timedelta

import pytest

from dasi.declaration import REAL_TIME
from market.faults import CheckFailed, Refusal
from tests.dasi.mitigation_cases import Ran, at, no_reserves, pocket

UNITS = "asset,eco_min_mw,eco_max_mw,start_fee,no_load_fee;A,0,100,0,0;B,{},100,{},{}"


def commitments(b_from="10:00", b_until="20:00", flags="no,no"):
    day = "2025-07-01T"
    head = "asset,start,end,self_scheduled,for_reliability"
    return f"{head};A,{day}10:00,{day}20:00,no,no;B,{day}{b_from},{day}{b_until},{flags}"


def demand(loads, location="HUB"):
    rows = (f"{location},{at(12 + n // 12, n % 12 * 5)},{mw}" for n, mw in enumerate(loads))
    return {
        "demand": ";".join(["location,interval_start,mw", *rows]),
        "requirements": no_reserves(*range(12, 13 + (len(loads) - 1) // 12)),
    }


def dispatched(loads=(150,), offer=200, level=40, **tables):
    """A and B have 100 MW each at the Hub, so both are pivotal above 100 MW of load."""
    given = {
        "locations": "location,kind;HUB,hub",
        "assets": "asset,kind,location;A,generator,HUB;B,generator,HUB",
        "ownership": "asset,participant,share;A,PA,1;B,PB,1",
        "unit_offers": UNITS.format(0, 0, 0),
        "energy_offers": f"asset,mw,price;A,100,20;B,100,{offer}",
        "reference_levels": f"asset,mw,price;B,100,{level}",
        "commitments": commitments(),
        **demand(loads),
        **tables,
    }
    return Ran(REAL_TIME, {name: text for name, text in given.items() if text})


def in_pocket(loads=(80,), **tables):
    """B is never pivotal: the margin is above its 100 MW."""
    return Ran(REAL_TIME, pocket(**{"commitments": commitments(), **demand(loads, "IN"), **tables}))


def test_a_pivotal_offer_that_fails_conduct_and_impact_is_mitigated():
    ran = dispatched()
    assert (ran.lmps(), ran.mitigated()) == ([40], ["B"])
    assert ran.numbers("III.A.5.2.1", "PB") == [(100, 200, 50, True)]
    assert ran.numbers("III.A.5.5.1.2") == [(200, 40, 140, True)]
    assert ran.numbers("III.A.5.5.1.3") == [(200, 40, 120, True)]
    assert "(III.A.5.5.1)" in ran.explained("B")
    assert ran.rows("energy_offers", "hour_start", "price", market="rt") == [(at(12), "40.000")]


@pytest.mark.parametrize(
    ("offer", "level", "lmp"),
    [(140, 40, 140), (140.01, 40, 40), (84, 21, 84), (84.01, 21, 21), (160, 59.99, 59.99)],
)
def test_general_conduct_allows_the_lower_of_300_percent_and_100_dollars(offer, level, lmp):
    assert dispatched(offer=offer, level=level).lmps() == [lmp]


@pytest.mark.parametrize(("offer", "lmp"), [(24.99, 24.99), (25, 2)])
def test_a_block_under_25_dollars_is_exempt(offer, lmp):
    offers = f"asset,mw,price;A,100,1;B,100,{offer}"
    assert dispatched(level=2, energy_offers=offers).lmps() == [lmp]


@pytest.mark.parametrize(("other", "lmp"), [(100, 200), (99.99, 99.99)])
def test_impact_is_measured_from_the_lmp_at_reference_levels(other, lmp):
    assert dispatched(energy_offers=f"asset,mw,price;A,100,{other};B,100,200").lmps() == [lmp]


def test_a_failing_block_that_is_above_both_prices_and_unused_has_no_impact():
    ran = dispatched(
        [120],
        energy_offers="asset,mw,price;A,50,20;A,100,200;B,50,20;B,100,900",
        reference_levels="asset,mw,price;A,100,40;B,50,20;B,100,50",
    )
    assert (ran.lmps(), ran.mitigated()) == ([40], ["A"])
    assert ran.numbers("III.A.5.5.1.3") == [(200, 40, 120, False)]


@pytest.mark.parametrize(("reserve", "mitigated"), [(0, ""), (1, "B")])
def test_the_reserve_requirement_narrows_the_margin(reserve, mitigated):
    needs = no_reserves(12).removesuffix("0") + str(reserve)
    assert dispatched([100], requirements=needs).mitigated() == [mitigated]


def test_an_import_widens_the_margin():
    ran = dispatched(
        locations="location,kind;HUB,hub;NY,external",
        energy_bids=f"bid,participant,location,kind,hour_start,mw;I,X,NY,import,{at(12)},50",
    )
    assert (ran.lmps(), ran.mitigated()) == ([200], [""])


@pytest.mark.parametrize(("lead", "mitigated"), [("", ""), ("asset,participant;B,PA", "B")])
def test_the_supplier_is_the_lead_participant_or_else_the_largest_owner(lead, mitigated):
    owners = "asset,participant,share;A,PA,1;B,PA,0.4;B,PB,0.6"
    assert dispatched([100], ownership=owners, lead_participants=lead).mitigated() == [mitigated]


def test_mitigation_lasts_until_a_whole_hour_has_passed_without_being_pivotal():
    ran = dispatched([100, 150, *[100] * 11, 150, *[100] * 14])
    assert ran.lmps() == [200, *[40] * 25, 200, 200]
    assert ran.rows("mitigation_periods", "start", "end") == [(at(12, 5), at(14, 10))]


@pytest.mark.parametrize("reference", ["HUB", "IN"])
def test_a_constrained_area_has_the_tighter_thresholds(reference):
    ran = in_pocket([80, *[30] * 13], settings=f"name,value;reference_location,{reference}")
    assert (ran.lmps("IN")[:2], ran.mitigated()) == ([40, 20], [*"B" * 13, ""])
    assert ran.numbers("III.A.5.5.2.3") == [(90, 40, 60, True)]


def test_the_export_side_of_a_limit_is_not_a_constrained_area():
    assert in_pocket(reference_levels="asset,mw,price;A,500,5").mitigated() == [""]


@pytest.mark.parametrize(("start_fee", "mitigated"), [(1900, ""), (1900.01, "B")])
def test_a_pivotal_commitment_may_cost_three_times_its_level(start_fee, mitigated):
    ran = dispatched(
        offer=135,
        unit_offers=UNITS.format(10, start_fee, 100),
        commitments=commitments("12:00", "14:00"),
        reference_fees="asset,fee,level;B,start_fee,700;B,no_load_fee,50",
    )
    # At its levels: $700, and two hours of $50 and 10 MW at $40.
    [(offered, *numbers)] = ran.numbers("III.A.5.5.4.2")
    assert offered == pytest.approx(start_fee + 2 * (100 + 1350))
    assert (numbers, ran.mitigated()) == ([1600, 4800, bool(mitigated)], [mitigated])


@pytest.mark.parametrize(("offer", "lmp"), [(50, 50), (50.01, 40)])
def test_a_commitment_in_a_constrained_area_may_cost_a_quarter_more(offer, lmp):
    ran = in_pocket(
        unit_offers="asset,eco_min_mw,eco_max_mw,initial_mw;A,0,500,50;B,10,100,30",
        energy_offers=f"asset,mw,price;A,500,20;B,100,{offer}",
        commitments=commitments("12:00"),
    )
    assert ran.lmps("IN") == [lmp]


@pytest.mark.parametrize(("offer", "mitigated"), [(44, ""), (44.01, "B")])
def test_a_reliability_commitment_is_mitigated_for_its_commitment_period(offer, mitigated):
    terms = {"unit_offers": UNITS.format(10, 0, 0)}
    ran = dispatched([50] * 4, offer, commitments=commitments("12:05", "12:15", "no,yes"), **terms)
    assert ran.mitigated() == ["", mitigated, mitigated, ""]


def test_a_fast_start_is_tested_over_its_minimum_run_time_and_priced_on_its_levels():
    head = "asset,eco_min_mw,eco_max_mw,start_fee,min_run_hours,claim10_mw,initial_mw"
    ran = dispatched(
        offer=130,
        commitments="",
        unit_offers=f"{head};A,0,100,0,4,0,100;B,50,100,300,0.5,100,0",
        reference_fees="asset,fee,level;B,start_fee,100",
    )
    assert ran.numbers("III.A.5.5.4.2") == [(300 + 25 * 130, 100 + 25 * 40, 3300, True)]
    assert ran.lmps() == [40 + 100 / (100 * 0.5)]


def test_fees_are_tested_whoever_the_supplier_is():
    fees = "asset,fee,level;B,no_load_fee,10"
    ran = dispatched([100], unit_offers=UNITS.format(0, 0, 31), reference_fees=fees)
    assert (ran.lmps(), ran.numbers("III.A.5.5.7.2")) == ([40], [(31, 10, 30, True)])


def test_a_level_verifies_an_offer_above_1000_dollars():
    ran = dispatched(offer=1500, level=1450)
    assert (ran.lmps(), ran.mitigated()) == ([1450], [""])
    assert ran.rows("unit_offers", "reference_level", market="rt") == [("1450.000",)]


@pytest.mark.parametrize("seed", range(4))
def test_the_mitigated_offers_give_the_same_prices_and_then_pass(seed):
    draw = random.Random(seed)
    tops = sorted(draw.sample(range(1, 100), 2))
    levels = ";".join(f"B,{mw},{30 + n * draw.randint(3, 5)}" for n, mw in enumerate([*tops, 100]))
    tables = {"loads": [draw.randint(101, 199)], "reference_levels": f"asset,mw,price;{levels}"}
    first = dispatched(offer=draw.randint(200, 900), **tables)
    files = first.output.files()
    again = dispatched(**tables, **{n: files[f"{n}.csv"] for n in ("unit_offers", "energy_offers")})
    assert (first.mitigated(), again.mitigated(), again.lmps()) == (["B"], [""], first.lmps())


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"lead_participants": "asset,participant;B,PA"}, "not among the owners of B"),
        ({"commitments": commitments(flags="yes,yes")}, "line 3.*Self-Schedule"),
    ],
)
def test_contradictions_are_refused(tables, words):
    with pytest.raises(Refusal, match=words):
        dispatched(**tables)


def by_hand(mw=30, until="12:10", **tables):
    """A alone could serve the load, and B is never pivotal."""
    given = {
        "unit_offers": "asset,eco_min_mw,eco_max_mw;A,0,500;B,10,100",
        "manual_dispatch": f"asset,start,end,mw;B,{at(12, 5)},2025-07-01T{until},{mw}",
    }
    return dispatched([80] * 18, **{"offer": 44.01} | given | tables)


def test_manual_dispatch_above_the_lmp_allows_ten_percent():
    ran = by_hand()
    assert [float(step["dispatch"]["B"]["desired_mw"]) for step in ran.steps[:3]] == [10, 30, 10]
    assert ran.numbers("III.A.5.5.3.2") == [(44.01, 40, 44, True)]
    assert ran.mitigated() == ["", *"B" * 12, *[""] * 5]
    assert by_hand(until="13:20").mitigated() == ["", *"B" * 15, "", ""]
    in_merit = "asset,mw,price;A,500,50;B,100,45"
    for passing in ({"offer": 44}, {"mw": 10}, {"energy_offers": in_merit}):
        assert not any(by_hand(**passing).mitigated())
    with pytest.raises(Refusal, match=r"manual_dispatch.*not committed"):
        by_hand(commitments=commitments(b_until="12:05"))


def test_costs_give_the_level_after_a_late_reoffer():
    ran = dispatched(
        [150] * 13,
        reference_levels="",
        accepted_offers="asset,hour_start,mw,price;B,2025-06-30T12:00,100,45",
        energy_costs="asset,mw,variable_cost;B,100,30",
        late_reoffers=f"asset,day,submitted_at;B,2025-07-01,{at(12, 20)}",
    )
    assert ran.lmps() == [45] * 12 + [30]
    levels = ran.record["supply_mitigation"]["levels"]
    assert [(each["start"], each["end"], each["rule"]) for each in levels] == [
        (at(12), at(13), "III.A.7.3"),
        (at(13), at(14), "III.A.7.2.2(f)"),
    ]


@pytest.mark.parametrize(
    ("target", "defect", "given", "message"),
    [
        ("conduct.highest_allowed", lambda base, *_: base, {"offer": 100}, "wrong result"),
        ("real_time.highest_allowed", lambda base, *_: base * 9, {}, "is not mitigated"),
        ("real_time.HOUR", timedelta(minutes=55), {"loads": [150] + [50] * 13}, "wrong time"),
        (
            "real_time.RealTimeMonitor._test_fees",
            lambda self, supply: self._under("III.A.5.5.7"),
            {"loads": [50], "unit_offers": UNITS.format(0, 0, 31)},
            "fee that fails",
        ),
        (
            "real_time.RealTimeMonitor._test_fees",
            lambda self, supply: self._under("III.A.5.5.7").fill(1),
            {},
            "has not failed",
        ),
    ],
)
def test_the_checker_catches_a_defect_in_the_tests(monkeypatch, target, defect, given, message):
    monkeypatch.setattr(f"dasi.rules.supply_mitigation.{target}", defect)
    with pytest.raises(CheckFailed, match=message):
        dispatched(reference_fees="asset,fee,level;B,no_load_fee,10", **given)


@pytest.mark.parametrize(
    ("peak", "until", "mitigated"), [(100, "14:00", ""), (101, "14:00", "B"), (101, "13:00", "")]
)
def test_a_commitment_is_tested_if_its_supplier_is_pivotal_in_a_later_hour(peak, until, mitigated):
    # At 50 MW the margin is 150. At 101 MW it is 99, which B's 100 MW exceed.
    ran = dispatched(
        [*[50] * 13, peak],
        offer=121,
        unit_offers=UNITS.format(10, 0, 0),
        commitments=commitments("12:00", until),
    )
    assert ran.mitigated()[0] == mitigated
    # Two hours at 10 MW cost $2,420 as offered, and $800 at its level.
    assert ran.numbers("III.A.5.5.4.2") == [(2420, 800, 2400, True)] * len(mitigated)
