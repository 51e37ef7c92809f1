"""The checker must catch each kind of wrong result, so each test hands it one."""

from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pytest

from benchmarks.final_clearing import surplus
from fca.rules.auction import clear_auction, run_clock
from fca.rules.checker import verify
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.offers import Place
from fca.rules.results import Cover, Portion, PortionKind
from fca.tables import read_auction
from market.faults import CheckFailed
from market.units import mw
from tests.fca.builders import auction, base

CASE = auction(
    [
        base(420),
        base(350, "IMP", "I"),
        base(180, "EXP", "E"),
        "WHOLE B ROP generator new 60",
        "DEAR C ROP generator new 60",
        "NEED D IMP generator existing 100 rationable=yes eco_min_mw=20",
        "SPARE F IMP generator existing 10",
        "FILL G EXP generator existing 60",
    ],
    [
        "WHOLE offer 8 0",
        "DEAR offer 14 0",
        "NEED static 12.999 0",
        "SPARE static 15 0",
        "FILL dynamic 2.499 0",
    ],
    ["IMP import_constrained ROP 400", "EXP export_constrained ROP 200"],
)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"WHOLE": 30}, "WHOLE may not clear 30000 kW"),
        ({"NEED": 10}, "NEED may not clear"),
        ({"E": 170}, "E may not clear"),
        ({"FILL": 21}, "EXP holds more than its limit"),
    ],
)
def test_a_quantity_that_breaks_a_constraint_is_caught(changes, words):
    result = clear_auction(CASE)
    cleared = {
        p: mw(changes[p.resource]) if p.resource in changes else kw
        for p, kw in result.cleared.items()
    }
    with pytest.raises(CheckFailed, match=words):
        verify(replace(result, cleared=cleared), run_clock(CASE).curves)


@pytest.mark.parametrize(
    ("name", "quantity", "words"),
    [
        ("WHOLE", 0, "WHOLE would raise the surplus"),
        ("DEAR", mw(60), "DEAR would raise the surplus"),
        ("FILL", mw(19), "FILL would raise the surplus"),
        ("NEED", mw(40), "nearer to its requirement"),
    ],
)
def test_a_solver_that_misses_the_optimum_is_caught(name, quantity, words):
    def spoil(model, problem, picks, work):
        key = next(k for k, rivals in model.contests.items() if rivals[0].resource == name)
        piece = next(p for p in problem.units[key].pieces if p.low <= quantity <= p.high)
        return {**picks, key: piece.pick(quantity)}

    with patch.object(Model, "pro_rata", spoil), patch("fca.rules.auction.verify"):
        result = clear_auction(CASE)
    clock = run_clock(CASE)
    with pytest.raises(CheckFailed, match=words):
        verify(replace(result, surplus=surplus(Margin(clock), result.cleared)), clock.curves)


def test_a_wrong_price_round_rate_or_bid_is_caught():
    result, curves = clear_auction(CASE), run_clock(CASE).curves
    zone, award = result.areas["IMP"], result.awards["I"]
    cheaper = replace(zone.terms, pricing=zone.terms.pricing._replace(price=zone.price - 1))
    underpaid = replace(award, portions=(Portion(PortionKind.AUCTION, award.cso, award.rate - 1),))
    overstated = replace(result.rounds[0], supply=result.rounds[0].supply + 1)
    for words, wrong in {
        "IMP: its condition, price": replace(
            result, areas={**result.areas, "IMP": replace(zone, terms=cheaper)}
        ),
        "I: its auction capacity": replace(result, awards={**result.awards, "I": underpaid}),
        "round 1 published": replace(result, rounds=(overstated, *result.rounds[1:])),
        "the surplus is not": replace(result, surplus=result.surplus + 1),
    }.items():
        with pytest.raises(CheckFailed, match=words):
            verify(wrong, curves)
    with pytest.raises(CheckFailed, match="never bid"):
        verify(result, {**curves, "DEAR": []})


@pytest.mark.parametrize(
    ("cover", "words"),
    [
        (None, "has no cover"),
        (Cover(mw(400), {Place("A", "IMP"): mw(10)}), "not a choice of blocks"),
        (Cover(mw(440), {Place("A", "IMP"): mw(50)}), "not the cheapest"),
        (Cover(mw(470), {Place("A", "IMP"): mw(50), Place("B", "IMP"): mw(30)}), "does not need"),
    ],
)
def test_a_wrong_cover_is_caught(cover, words):
    case = auction(
        [base(680), base(390, "IMP", "I"), base(50, "IMP", "A"), base(30, "IMP", "B")],
        ["A static 12.999 0", "B static 13.999 0"],
        ["IMP import_constrained ROP 400"],
    )
    with (
        patch("fca.rules.rounds.find_cover", return_value=cover),
        pytest.raises(CheckFailed, match=words),
    ):
        clear_auction(case)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("delist-above-administrative-rate", "I2: its obligation is not what cleared at its rate"),
        ("new-offer-above-carry-forward-price", "N1: its obligation is not what cleared"),
        ("grandfathered-import-at-the-margin", "G is grandfathered, but did not clear first"),
    ],
)
def test_an_obligation_left_as_it_cleared_is_caught(name, words):
    case = read_auction(Path(__file__).parents[2] / "cases" / "auction" / name)
    result = clear_auction(case)
    with pytest.raises(CheckFailed, match=words):
        verify(replace(result, obliged=result.cleared), run_clock(case).curves)


@pytest.mark.parametrize("order", [1, -1])
def test_two_bids_that_leave_the_same_capacity_at_the_start_pass(order):
    bids = ["OLD static 30 40", "OLD retirement 30 40"][::order]
    result = clear_auction(auction([base(420), "OLD B ROP generator existing 100"], bids))
    assert result.awards["OLD"].cso == mw(40)
