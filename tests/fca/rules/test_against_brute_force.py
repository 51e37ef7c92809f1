from dataclasses import replace
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from fca.rules.auction import clear_auction
from fca.rules.solver import search, spreading
from fca.rules.solver.condensing import Effort
from fca.tables import TABLES, auction_from
from market.areas import Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.tables.writing import case_files
from market.tables import read_uploads
from tests.fca import brute_rates
from tests.fca.brute_force import BruteForce
from tests.fca.strategies import (
    administered_auction,
    auctions,
    congested_auction,
    separating_auction,
)


def check_optimal(auction):
    """Give the same tables to the product and to brute force."""
    files = case_files(auction)
    result = clear_auction(auction_from(read_uploads(files, TABLES)))
    cleared = {place.resource: mw for place, mw in result.cleared.items()}
    brute = BruteForce(files, shares=cleared)

    assert [each.supply for each in result.rounds] == brute.totals
    assert {
        n: result.rounds[a.closed_in - 1].end_price for n, a in result.areas.items()
    } == brute.last
    ends = brute.answers()
    assert any(
        awards == cleared and merit == (result.surplus, result.counted)
        for merit, clearings in ends
        for awards, _ in clearings
    ), (cleared, ends)

    rates = brute_rates.rates(brute, cleared)
    assert rates == {
        name: (area.terms.condition, area.price, area.terms.new_rate, area.terms.existing_rate)
        for name, area in result.areas.items()
    }
    check_obligations(result, brute, rates, brute_rates.obligations(brute, cleared, rates))
    return cleared, brute, ends


def check_obligations(result, brute, rates, owed):
    obliged = {name: award.cso for name, award in result.awards.items()}
    for name, resource in brute.resources.items():
        rate = brute_rates.rate_of(resource, rates)
        assert obliged[name] <= resource.offers(rate)
        bids = {b.price for b in resource.curve if b.retained and b.price >= rate}
        assert {portion.rate for portion in result.awards[name].portions} <= {rate, *bids}

    for name, area in brute.areas.items():
        imports, price = {n: brute.resources[n] for n in brute.within(name)}, rates[name].price
        first = [n for n, r in imports.items() if r.row.get("grandfathered") == "yes"]
        if area.kind != "interface" or not first or brute.rationed.intersection(imports):
            continue
        if sum(r.offers(price) for r in imports.values()) <= area.limit:
            continue
        total = sum(owed[n] for n in imports)
        room = total - sum(min(owed[n], brute.firm[n]) for n in imports if n not in first)
        asked = sum(imports[n].offers(min(price, rates[name].existing)) for n in first)
        assert all(obliged[n] >= min(owed[n], brute.firm[n]) for n in imports)
        assert sum(obliged[n] for n in imports) <= total
        if asked <= room or not any(imports[n].eco_min for n in first):
            assert sum(obliged[n] for n in first) == min(asked, room)
        if not any(r.eco_min for r in imports.values()):
            assert sum(obliged[n] for n in imports) == total
        owed |= {n: obliged[n] for n in imports}
    assert obliged == owed


def check_ties(auction):
    cleared, brute, ends = check_optimal(auction)
    if len(ends) == 1:
        assert cleared == brute.preferred([awards for awards, _ in ends[0][1]])


@given(auctions(administered_auction))
def test_administrative_rates_reach_inner_areas_and_oblige_nothing_below_its_bid(auction):
    check_optimal(auction)


@given(auctions(congested_auction))
def test_grandfathered_imports_go_first_at_the_margin(auction):
    check_optimal(auction)


@given(auctions())
def test_the_clearing_is_the_true_optimum_at_the_rule_s_prices(auction):
    check_optimal(auction)


@given(auctions(rationing=False, most_resources=8))
def test_ties_between_whole_blocks_go_by_queue_then_sponsor_then_name(auction):
    check_ties(auction)


@given(auctions(separating_auction))
def test_a_zone_whose_price_separates_holds_only_needed_blocks(auction):
    check_optimal(auction)


@given(auctions(), auctions(rationing=False, most_resources=8))
def test_the_solver_s_shortcuts_for_large_auctions_change_nothing(mixed, whole):
    starved = (Effort(1, 1), Effort(2, 3), Effort(100, 1_000))
    with (
        patch.multiple(search, EFFORTS=starved, HEAD_START=0),
        patch.object(Effort, "totals", 2),
        patch.object(spreading, "FIRST_WINDOW", 1),
    ):
        check_optimal(mixed)
        check_ties(whole)


@given(auctions(), st.randoms(use_true_random=True))
def test_the_order_of_the_input_never_matters(auction, random):
    def shuffled(items):
        return random.sample(list(items), len(items))

    reordered = replace(
        auction,
        areas=Areas(shuffled(auction.areas.values())),
        curve=DemandCurve(shuffled(auction.curve.points)),
        resources=dict(shuffled(auction.resources.items())),
        bids=tuple(shuffled(auction.bids)),
    )
    first, second = clear_auction(auction), clear_auction(reordered)
    assert (first.rounds, first.areas, first.awards) == (second.rounds, second.areas, second.awards)
