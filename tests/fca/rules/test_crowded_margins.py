"""Auctions too large for brute force, against answers reached another way."""

from collections import Counter
from functools import reduce
from itertools import combinations
from math import gcd
from operator import or_
from random import Random

import pytest

from benchmarks import milp_baseline
from benchmarks.crowded import CURVE, HARD_CASES, MARGIN, crowded_auction
from benchmarks.final_clearing import surplus
from fca.rules.auction import clear_auction, conclude, run_clock
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.clearing.separation import final_clearing
from fca.rules.solver import search, ties, totals, work
from fca.rules.solver.condensing import condense
from fca.rules.solver.problem import Goal, Limit, Piece, Problem, Unit
from fca.rules.solver.ties import optimise
from fca.rules.solver.work import Work
from fca.samples import sample_auction
from market.auction_inputs.demand import DemandCurve
from market.faults import Refusal
from market.units import mw, price


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "shape",
    [
        {"ticks": 300, "lumps": 2},
        {"ticks": 40, "zones": 2},
        {"ticks": 60, "zones": 2, "premium": price(3)},
    ],
)
def test_the_surplus_is_that_of_a_plain_milp(seed, shape):
    """Whole MW keep every difference in surplus well above the MILP's tolerance.

    The MILP has no rule on unneeded blocks, so this is the optimum before that rule.
    """
    auction = crowded_auction(seed, blocks=45, grain=mw(1), **shape)
    margin = Margin(run_clock(auction))
    answer = milp_baseline.solve(margin, 120)
    assert answer.proved
    (problem,) = Model(margin).problems()
    assert optimise(problem).surplus == surplus(margin, answer.cleared)


@pytest.mark.parametrize("seed", range(3))
def test_blocks_at_one_price_fill_the_curve_in_order_of_precedence(seed):
    auction = crowded_auction(seed, blocks=80)
    result = clear_auction(auction)
    blocks = in_order_of_precedence(auction)
    reachable = [1]
    for resource in reversed(blocks):
        reachable.insert(0, reachable[0] | reachable[0] << resource.qualified)

    left = result.counted - auction.resources["Pool base"].qualified
    assert abs(result.counted - CURVE.demand(MARGIN + 1)) <= 1
    for resource, rest in zip(blocks, reachable[1:], strict=True):
        fits = resource.qualified <= left and rest >> (left - resource.qualified) & 1
        assert result.awards[resource.name].cso == resource.qualified * fits
        left -= resource.qualified * fits


@pytest.mark.parametrize("seed", [1, 9, 13, 19])
def test_the_result_does_not_depend_on_how_the_search_is_tuned(seed, monkeypatch):
    auction = sample_auction(seed=seed)
    expected = clear_auction(auction).awards
    monkeypatch.setattr(search, "WORTH_A_BRANCH", 0.5)
    monkeypatch.setattr(search, "EFFORTS", (search.Effort(4, 16), *search.EFFORTS))
    assert clear_auction(auction).awards == expected


def in_order_of_precedence(auction):
    share = Counter()
    for resource in auction.resources.values():
        share[resource.participant] += resource.qualified
    blocks = [auction.resources[bid.resource] for bid in auction.bids]
    return sorted(blocks, key=lambda resource: (share[resource.participant], resource.name))


def totals_of(resources):
    """A bit for each total that some of the resources make."""
    bits = 1
    for resource in resources:
        bits |= bits << resource.qualified
    return bits


def best_total(bits, base):
    """Of the totals near the curve's best point, the best, and the greater of two as good."""
    ideal = CURVE.demand(MARGIN + 1) - base
    near = [total for total in range(ideal - mw(1), ideal + mw(1)) if bits >> total & 1]
    return max(near, key=lambda total: (CURVE.value(base + total) - (MARGIN + 1) * total, total))


def solved_within(auction, steps):
    clearing, _, gap = final_clearing(Margin(run_clock(auction)), Work(steps))
    assert gap is None
    return {place.resource: award for place, award in clearing.cleared.items()}


@pytest.mark.parametrize("seed", [1, 2])
def test_400_offers_in_hundredths_and_one_in_thousandths_clear_exactly(seed):
    auction = HARD_CASES["400 offers in hundredths, and one in thousandths"](seed)
    cleared = solved_within(auction, 2_000_000)

    blocks = in_order_of_precedence(auction)
    (odd,) = (each for each in blocks if each.qualified % 10)
    # In hundredths of a MW, what the round sizes from each block onward can make.
    onward = [1]
    for each in reversed(blocks):
        onward.insert(
            0, onward[0] if each is odd else onward[0] | onward[0] << each.qualified // 10
        )

    def possible(total, start):
        rests = [total, total - odd.qualified] if start <= blocks.index(odd) else [total]
        return any(r >= 0 and r % 10 == 0 and onward[start] >> r // 10 & 1 for r in rests)

    left = best_total(totals_of(blocks), auction.resources["Pool base"].qualified)
    for number, each in enumerate(blocks):
        award = each.qualified if possible(left - each.qualified, number + 1) else 0
        assert cleared[each.name] == award
        left -= award


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_300_blocks_in_tenths_over_four_zones_clear_exactly(seed):
    auction = HARD_CASES["300 in tenths, over four zones"](seed)
    cleared = solved_within(auction, 1_000_000)

    blocks = in_order_of_precedence(auction)
    base = sum(r.qualified for name, r in auction.resources.items() if name.endswith("base"))
    # All in tenths of a MW: what is still to be bought, and what each zone still needs of it.
    left = best_total(totals_of(blocks), base) // 100
    needs = {n: -((mw(3_000) - a.limit) // 100) for n, a in auction.areas.items() if a.parent}
    onward = [dict.fromkeys(auction.areas, 1)]
    for each in reversed(blocks):
        bits = onward[0][each.zone]
        onward.insert(0, onward[0] | {each.zone: bits | bits << each.qualified // 100})

    def possible(total, needs, makes):
        spare = total - sum(max(0, need) for need in needs.values())
        if spare < 0:
            return False
        mask = (2 << spare) - 1
        first, *others = (bits >> max(0, needs.get(zone, 0)) & mask for zone, bits in makes.items())
        # A few amounts in each zone usually show a way. If not, try them all.
        for stride in (spare // 40 + 1, 1):
            reached = first
            for over in others:
                amounts = (n for n in range(0, spare + 1, stride) if over >> n & 1)
                reached = reduce(or_, (reached << n for n in amounts), 0) & mask
            if reached >> spare:
                return True
        return False

    for each, makes in zip(blocks, onward[1:], strict=True):
        size = each.qualified // 100
        after = {zone: need - size * (zone == each.zone) for zone, need in needs.items()}
        taken = possible(left - size, after, makes)
        assert cleared[each.name] == (each.qualified if taken else 0)
        if taken:
            left, needs = left - size, after


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        ("300 in tenths at ten prices, over four zones", 2),
        ("300 offers in tenths, some of them rivals", 1),
        ("24 offers, half with economic minimums, in five zones", 567),
    ],
)
def test_other_crowded_margins_are_proved_with_little_work(family, seed, monkeypatch):
    monkeypatch.setattr(work, "MOST_STEPS", 1_000_000)
    assert clear_auction(HARD_CASES[family](seed), accept_unproved=True).unproved is None


@pytest.mark.parametrize("seed", range(20))
def test_rounding_a_limit_keeps_out_no_total_and_reaches_the_nearest_last_digits(seed):
    random = Random(seed)
    sizes = [random.randint(1, 40) * 100 + random.choice([0, 0, 3]) for _ in range(6)]
    units = {
        key: Unit("Zone", (Piece(0, 0, 0, 0), Piece(size, size, size, 1)))
        for key, size in enumerate(sizes)
    }
    limit = Limit("Pool", *sorted(random.sample(range(sum(sizes)), 2)))
    _, low, high = Problem(CURVE, "Pool", {"Zone": limit}, units, 0).rounded().limits["Zone"]
    endings = {sum(some) % 1_000 for n in range(7) for some in combinations(sizes, n)}
    step = gcd(*sizes)
    allowed = [t for t in range(-1_000, 26_000) if t % step == 0 and t % 1_000 in endings]
    assert low == min(total for total in allowed if total >= limit.low)
    assert high == max(total for total in allowed if total <= limit.high)


@pytest.mark.parametrize("seed", range(8))
def test_totals_agree_with_a_plain_set_in_either_form(seed, monkeypatch):
    random = Random(seed)
    monkeypatch.setattr(totals, "BITS_PER_RUN", random.choice([8, 4_096]))
    monkeypatch.setattr(totals, "LARGE", 100)
    monkeypatch.setattr(totals, "KEPT", 3)
    units, plain = [], {0}
    for _ in range(14):
        low = random.randint(1, 60) * random.choice([10, 10, 10, 1])
        units.append(((0, 0), (low, low + random.choice([0, 0, 0, 0, 0, 7]))))
        plain = {t + q for t in plain for a, b in units[-1] for q in range(a, b + 1)}
    found = totals.TotalsCache(Work()).of(units)

    assert list(found.between(0, found.most)) == [t in plain for t in range(found.most + 1)]
    for total in random.sample(range(found.most), 40):
        assert found.at_least(total) == min(t for t in plain if t >= total)
        assert found.at_most(total) == max(t for t in plain if t <= total)
        assert sum(found.split(found.at_most(total))) == found.at_most(total)


def test_rounding_never_overstates_what_overshooting_a_requirement_loses():
    """3.8 MW at $9.501 meets 3.4 MW. It loses 0.4 MW at that price, and 2.4 MW at a tick less."""
    units = {
        key: Unit(
            "Zone",
            (Piece(0, 0, 0, 0), Piece(size, size, size * cost, cost)),
            (Goal(key, 0, 0, size),),
        )
        for key, (size, cost) in enumerate([(2_400, 9_500), (3_800, 9_501)])
    }
    problem = Problem(DemandCurve([(0, 0)]), "Pool", {"Zone": Limit("Pool", 3_400)}, units, 0)
    start, cache = search.first_relaxation(problem, Work()), totals.TotalsCache(Work())
    found = condense(start, 0, 400 * 9_501 + 2_400, search.EFFORTS[0], cache)
    assert found.supply.points == [3_800]


SHAPES = [
    {"ticks": 40},
    {"ticks": 5, "zones": 3, "grain": 100},
    {"ticks": 20, "zones": 2, "premium": price(3), "new": True, "rationable": 0.2, "rivals": 0.2},
    {"ticks": 9, "zones": 3, "nested": True, "exports": 1},
]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("steps", [0, 8_000, 30_000])
def test_out_of_work_the_result_passes_the_checker_and_its_gap_holds_the_optimum(
    shape, steps, monkeypatch
):
    clock = run_clock(crowded_auction(1, blocks=32, **shape))
    best = conclude(clock)
    monkeypatch.setattr(work, "MOST_STEPS", steps)
    monkeypatch.setattr(ties, "LAST_DIVE", 60_000)
    found = conclude(clock)

    assert best.unproved is None
    assert found == conclude(clock)
    if found.unproved:
        assert found.surplus <= best.surplus <= found.surplus + 10 * found.unproved.gap
    else:
        assert steps
        assert found == best


def test_an_unproved_result_is_given_only_to_a_caller_who_accepts_one(monkeypatch):
    monkeypatch.setattr(work, "MOST_STEPS", 0)
    monkeypatch.setattr(ties, "LAST_DIVE", 60_000)
    auction = crowded_auction(1, blocks=40, ticks=40, zones=1)
    with pytest.raises(Refusal, match=r"not proved.*at most \$.*--accept-unproved"):
        clear_auction(auction)
    assert "cheapest cover of Zone 1" in clear_auction(auction, accept_unproved=True).unproved.text
