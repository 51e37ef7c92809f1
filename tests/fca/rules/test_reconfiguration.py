"""Reconfiguration auctions: examples worked by hand, an independent LP, and planted errors."""

import json
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fca.rules.reconfiguration.admission import iso_step_faults, step_faults, trimmed
from fca.rules.reconfiguration.auction import clear_reconfiguration
from fca.rules.reconfiguration.checker import verify
from fca.rules.reconfiguration.inputs import IsoStep, Reconfiguration, Side, Step
from fca.rules.reconfiguration.results import ledger_lines
from market.areas import Area, AreaKind, Areas
from market.faults import CheckFailed, Refusal
from market.positions.holders import Holder, Positions
from market.resources import ResourceType
from market.units import mw, price
from tests.fcm.commands import call_command

JULY, CAP = date(2018, 7, 1), price(15)
FLOOR, CEILING = AreaKind.IMPORT_CONSTRAINED, AreaKind.EXPORT_CONSTRAINED
POOL = Area("ROP", AreaKind.REST_OF_POOL)


def holder(name, zone, held, qualified, kind=ResourceType.GENERATOR):
    return Holder(name, f"{name} Co", zone, kind, qualified, qualified, (held,) * 12)


def market(floor=90, ceiling=110, **changes):
    """Each area has one resource that holds 100 MW, and another with 100 MW free."""
    areas = [POOL, Area("IMP", FLOOR, "ROP", mw(floor)), Area("EXP", CEILING, "ROP", mw(ceiling))]
    holders = {
        name: replace(holder(name, area.name, mw(held), mw(100)), **changes.get(name, {}))
        for area in areas
        for name, held in ((f"{area.name[0]}1", 100), (f"{area.name[0]}2", 0))
    }
    return Positions(2018, Areas(areas), holders)


def steps(text, kind=Step):
    rows = (each.split() for each in text.split(",") if each)
    return [kind(name, Side(side), price(at), mw(size)) for name, side, at, size in rows]


def clear(bids, iso="", positions=None, month=None):
    case = Reconfiguration(positions or market(), month, CAP, steps(bids), steps(iso, IsoStep))
    return clear_reconfiguration(case)


def outcome(result):
    awards = {name: each.mw / 1000 for name, each in result.awards.items() if each.mw}
    return awards, [result.areas[name].price / 1000 for name in ("ROP", "IMP", "EXP")]


@pytest.mark.parametrize(
    ("bids", "awards", "prices"),
    [
        ("", {}, [0, 0, 0]),
        ("R2 supply 5 10", {}, [0, 0, 0]),
        ("R1 demand 3 10, R2 supply 5 10", {}, [3, 3, 3]),
        # Any price from $2 to $5 would clear these.
        ("R1 demand 5 10, R2 supply 2 10", {"R1": -10, "R2": 10}, [2, 2, 2]),
        ("R1 demand 5 30, R2 supply 2 10, R2 supply 6 10", {"R1": -10, "R2": 10}, [5, 5, 5]),
        # It adds no surplus, but the most MW trade.
        ("R1 demand 4 10, R2 supply 4 30", {"R1": -10, "R2": 10}, [4, 4, 4]),
        # IMP can lose only 10 MW, so the rest of its bid meets the dear offer at home.
        (
            "I1 demand 9 30, I2 supply 7 50, R2 supply 2 50",
            {"I1": -30, "I2": 20, "R2": 10},
            [2, 7, 2],
        ),
        (
            "R1 demand 9 30, E2 supply 1 50, R2 supply 4 50",
            {"R1": -30, "E2": 10, "R2": 20},
            [4, 4, 1],
        ),
        # Pro rata, and then with EXP stopped at its limit.
        (
            "R1 demand 9 20, E2 supply 4 20, R2 supply 4 60",
            {"R1": -20, "E2": 5, "R2": 15},
            [4, 4, 4],
        ),
        (
            "R1 demand 9 60, E2 supply 4 20, R2 supply 4 60",
            {"R1": -60, "E2": 10, "R2": 50},
            [4, 4, 4],
        ),
        (
            "R1 demand 4 50, I1 demand 4 50, R2 supply 1 40",
            {"R1": -30, "I1": -10, "R2": 40},
            [4, 4, 4],
        ),
    ],
)
def test_worked_examples(bids, awards, prices):
    result = clear(bids)
    assert outcome(result) == (awards, prices)
    assert all(each.reasons for each in (*result.areas.values(), *result.awards.values()))


def test_the_iso_buys_a_shortfall_inside_the_zone_and_releases_a_surplus_inside_its_area():
    short = clear("R2 supply 1 50, I2 supply 8 50", "IMP demand 15 20", market(floor=120))
    assert outcome(short) == ({"I2": 20}, [0, 8, 0])
    over = clear("R1 demand 9 50, E1 demand 3 50", "EXP supply 1 20", market(ceiling=80))
    assert outcome(over) == ({"E1": -20}, [9, 9, 3])
    pool = clear("I1 demand 9 50, R1 demand 3 50", "ROP supply 1 20")
    assert outcome(pool) == ({"I1": -10, "R1": -10}, [3, 9, 3])


@pytest.mark.parametrize(
    ("side", "other", "sign"), [("supply", "demand", 1), ("demand", "supply", -1)]
)
def test_a_spare_kilowatt_goes_to_the_smaller_participant(side, other, sign):
    sizes = {"A": 300, "B": 200, "C": 200}
    holders = {name: holder(name, "ROP", mw(100), mw(size)) for name, size in sizes.items()}
    bids = f"A {side} 4 1, B {side} 4 1, C {other} 4 0.003"
    result = clear(bids, positions=Positions(2018, Areas([POOL]), holders))
    assert [sign * each.mw for each in result.awards.values()] == [1, 2, -3]


def test_emergency_generation_enters_cheapest_first_up_to_its_cap():
    kind = {"type": ResourceType.EMERGENCY_GENERATION}
    positions = market(R2=kind, I2=kind, I1=kind | {"held": (mw(585),) * 12})
    bids = "R1 demand 9 40, R2 supply 1 10, I2 supply 2 10, I2 supply 3 5, E2 supply 5 8"
    result = clear(bids, positions=positions)
    assert outcome(result) == ({"R1": -23, "R2": 10, "I2": 5, "E2": 8}, [9, 9, 9])
    assert "entered for 5 MW, under the emergency" in result.awards["I2"].reasons[0].text


def test_the_ledger_has_each_month_of_the_term_at_each_areas_price():
    bids = "I1 demand 9 30, R2 supply 2 50, R2 supply 3 1, E2 supply 14 1"
    assert [line[:6] for line in ledger_lines(clear(bids, month=JULY), "M")] == [
        ("I1", JULY, "reconfiguration", "M", mw(-10), price(9)),
        ("R2", JULY, "reconfiguration", "M", mw(10), price(2)),
    ]
    assert len({line[:2] for line in ledger_lines(clear(bids), "A")}) == 24


DIPPING = market(R1={"held": (mw(60),) * 11 + (mw(40),), "exported": mw(10)})


@pytest.mark.parametrize(
    ("bids", "month", "places"),
    [
        ("R1 demand 3 40, R1 supply 4 30", None, []),
        ("R1 demand 3 60", JULY, []),
        ("R1 demand 2 1, R1 demand 3 40", None, [(1, "mw")]),
        ("R1 supply 4 30, R1 supply 5 0.001", None, [(2, "mw")]),
        ("R1 demand 4 1, R1 supply 4 1", None, [(2, "price")]),
        ("R1 supply 15.001 1, R1 supply 15 0", None, [(1, "price"), (2, "mw")]),
        (",".join(f"R1 supply {n} 1" for n in range(7)), None, [(6, "side")]),
    ],
)
def test_faults_name_the_step_and_its_field(bids, month, places):
    faults = step_faults(DIPPING, month, CAP, "R1", steps(bids))
    assert [(fault.line, fault.column) for fault in faults] == places


def test_steps_are_trimmed_to_the_position_and_otherwise_refused():
    bids = "R1 demand 1 5, R1 demand 2 30, R1 demand 3 30, R1 supply 9 20, R1 supply 8 20"
    kept = "R1 demand 2 10, R1 demand 3 30, R1 supply 9 10, R1 supply 8 20"
    assert trimmed(DIPPING, None, "R1", steps(bids)) == steps(kept)
    with pytest.raises(Refusal, match=r"R1: .* holds only 40 MW"):
        clear(bids, positions=DIPPING)
    in_default = replace(DIPPING, in_default=frozenset({"R1 Co"}))
    assert trimmed(in_default, None, "R1", steps(kept)) == []
    assert "Financial Assurance" in str(step_faults(in_default, None, CAP, "R1", steps(kept))[0])


def test_the_iso_bids_only_annually_and_never_loosens_a_limit():
    iso = steps("IMP supply 1 1, EXP demand 1 1, X demand 1 1, ROP demand 16 1", IsoStep)
    found = [(fault.line, fault.column) for fault in iso_step_faults(market(), None, CAP, iso)]
    assert found == [(1, "zone"), (2, "zone"), (3, "zone"), (4, "price")]
    assert "only in annual" in iso_step_faults(market(), JULY, CAP, iso)[0].message


@st.composite
def cases(draw):
    """Small trees with crowded prices, and limits that are slack, tight or already broken."""
    kinds, parents = {"ROP": POOL.kind}, {}
    for name in "ABCD"[: draw(st.integers(0, 4))]:
        parents[name] = draw(st.sampled_from(list(kinds)))
        inside_ceiling = kinds[parents[name]] is CEILING
        kinds[name] = CEILING if inside_ceiling else draw(st.sampled_from([FLOOR, CEILING]))
    tree = Areas(Area(name, kind, parents.get(name)) for name, kind in kinds.items())
    zones, prices, sizes = st.sampled_from(list(kinds)), st.integers(0, 5), st.integers(1, 9)
    holders, bids = {}, []
    for name in "PQRSTUVW"[: draw(st.integers(2, 8))]:
        holders[name] = holder(name, draw(zones), 20, 40)
        side = draw(st.sampled_from(Side))
        bids += [
            Step(name, side, draw(prices), draw(sizes)) for _ in range(draw(st.integers(1, 2)))
        ]
    held = {n: sum(20 for h in holders.values() if h.zone in tree.inside(n)) for n in tree}
    areas = Areas(replace(a, limit=held[n] + draw(st.integers(-6, 6))) for n, a in tree.items())
    positions = Positions(2018, areas, holders)
    iso = [
        IsoStep(zone, draw(st.sampled_from(Side)), draw(prices), draw(sizes))
        for zone in draw(st.lists(zones, max_size=2, unique=True))
    ]
    iso = [step for step in iso if not iso_step_faults(positions, None, 5, [step])]
    return Reconfiguration(positions, None, 5, bids, iso), held


@settings(max_examples=200, deadline=None, derandomize=True)
@given(cases(), st.randoms(use_true_random=False))
def test_it_matches_a_linear_programme_keeps_the_limits_and_ignores_row_order(drawn, random):
    case, held = drawn
    result, areas = clear_reconfiguration(case), case.positions.areas
    every = [*case.steps, *case.iso_steps]
    signs = [1 if step.side == "supply" else -1 for step in every]
    rows, room = [[0] * len(every)], [0]
    for name, area in areas.items():
        if area.parent:
            inside, way = areas.inside(name), -1 if area.has_floor else 1
            rows.append(
                [way * s * (case.area_of(x) in inside) for s, x in zip(signs, every, strict=True)]
            )
            room.append(max(0, way * (area.limit - held[name])))
            assert way * sum(a.mw for a in result.awards.values() if a.area in inside) <= room[-1]
    # A small reward for each kilowatt traded picks the optimum with the most.
    costs = [1000 * s * x.price - (s > 0) for s, x in zip(signs, every, strict=True)]
    best = linprog(costs, rows, room, [signs], [0], [(0, step.mw) for step in every])
    supplied = result.cleared(Side.SUPPLY) + result.cleared(Side.SUPPLY, IsoStep)
    assert 1000 * result.surplus + supplied == round(-best.fun)
    bought = result.cleared(Side.DEMAND, IsoStep) - result.cleared(Side.SUPPLY, IsoStep)
    assert sum(award.mw for award in result.awards.values()) == bought

    shuffled = random.sample(case.steps, len(case.steps))
    again = clear_reconfiguration(replace(case, steps=shuffled, iso_steps=case.iso_steps[::-1]))
    assert replace(again, case=case) == result


SEPARATED = "I1 demand 9 30, I2 supply 7 50, R2 supply 2 50"


@pytest.mark.parametrize(
    ("bids", "cleared", "prices", "words"),
    [
        (SEPARATED, {"I1": 31, "I2": 21}, {}, "may not clear"),
        (SEPARATED, {"R2": 11}, {}, "do not balance"),
        (SEPARATED, {"R2": 11, "I2": 19}, {}, "IMP is taken past its limit"),
        (SEPARATED, {"R2": 9, "I2": 21}, {}, "IMP: no limit separates"),
        (SEPARATED, {"I1": 29, "I2": 19}, {}, "I1: its step at 9000 disagrees"),
        (SEPARATED, {}, {"IMP": 8}, "I2: its step at 7000 disagrees"),
        (SEPARATED, {}, {"EXP": 1}, "EXP: no limit separates"),
        ("R1 demand 5 9, R2 supply 2 9", {}, {"ROP": 3, "IMP": 3, "EXP": 3}, "another price"),
        ("R1 demand 4 9, R2 supply 4 9", {"R1": 8, "R2": 8}, {}, "more could have traded"),
        ("R1 demand 5 9, R2 supply 4 9, I2 supply 4 9", {"R2": 9, "I2": 0}, {}, "the awards are"),
    ],
)
def test_the_checker_catches_a_planted_error(bids, cleared, prices, words):
    result = clear(bids)
    fills = [
        fill._replace(cleared=mw(cleared[fill.step[0]])) if fill.step[0] in cleared else fill
        for fill in result.fills
    ]
    areas = {name: result.areas[name]._replace(price=price(at)) for name, at in prices.items()}
    with pytest.raises(CheckFailed, match=words):
        verify(replace(result, fills=fills, areas={**result.areas, **areas}))


def test_the_command_clears_the_sample_and_places_faults_in_their_rows(tmp_path, capsys):
    case, out = tmp_path / "case", tmp_path / "out"
    call_command("sample", "reconfiguration", case)
    capsys.readouterr()
    call_command("clear_reconfiguration", case, "--json", "--out", out)
    record = json.loads(capsys.readouterr().out)
    iso = record["iso"]
    assert sum(mw(each["mw"]) for each in record["awards"].values()) == mw(iso["bought_mw"]) - mw(
        iso["released_mw"]
    )
    assert len((out / "awards.csv").read_text().splitlines()) == len(record["awards"]) + 1
    call_command("clear_reconfiguration", case)
    assert f"${record['zones']['Boston']['price']}" in capsys.readouterr().out

    (case / "bids.csv").write_text("resource,side,price,mw\nR00001,demand,99,0.001\n")
    with pytest.raises(Refusal, match="bids, line 2, column price, value '99': the price must"):
        call_command("clear_reconfiguration", case)


def test_a_zone_with_no_limit_never_separates():
    areas = [POOL, Area.of("IMP", FLOOR, "ROP", None), Area.of("EXP", CEILING, "ROP", None)]
    positions = replace(market(), areas=Areas(areas))
    result = clear("I1 demand 9 100, I2 supply 7 50, E2 supply 2 100", positions=positions)
    assert outcome(result) == ({"I1": -100, "E2": 100}, [2, 2, 2])
