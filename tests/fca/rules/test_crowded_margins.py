"""Auctions too large for brute force, against answers reached another way."""

import pytest

from benchmarks import milp_baseline
from benchmarks.crowded import CURVE, MARGIN, crowded_auction
from benchmarks.final_clearing import surplus
from fca.rules.auction import clear_auction, run_clock
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.solver import search
from fca.rules.solver.ties import optimise
from fca.samples import sample_auction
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
    share = {}
    for resource in auction.resources.values():
        share[resource.participant] = share.get(resource.participant, 0) + resource.qualified
    blocks = [auction.resources[bid.resource] for bid in auction.bids]
    blocks.sort(key=lambda resource: (share[resource.participant], resource.name))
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


def test_a_search_past_its_limit_is_refused_rather_than_cut_short(monkeypatch):
    monkeypatch.setattr(search, "MOST_BRANCHES", 1)
    with pytest.raises(Refusal, match="passed 1 branches"):
        clear_auction(crowded_auction(1, blocks=40, ticks=40))
