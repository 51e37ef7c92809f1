from unittest.mock import patch

from hypothesis import given

from fca.rules.auction import clear_auction
from fca.rules.solver import search, spreading
from fca.rules.solver.condensing import Effort
from fca.tables import TABLES, auction_from
from market.auction_inputs.tables.writing import case_files
from market.tables import read_uploads
from tests.fca.brute_zonal import BruteZonal
from tests.fca.strategies import auctions, zonal_auction


def check_maximum(auction, *, given_the_rounds=False):
    """Give the same tables to the product and to brute force."""
    files = {"rounds.csv": ""} | case_files(auction)
    result = clear_auction(auction_from(read_uploads(case_files(auction), TABLES)))
    cleared = {place.resource: mw for place, mw in result.cleared.items()}
    last = {
        name: result.rounds[area.closed_in - 1].end_price for name, area in result.areas.items()
    }
    brute = BruteZonal(files, cleared, last if given_the_rounds else None)
    merit, clearings = brute.maximum()
    assert cleared in clearings
    if given_the_rounds or auction.settings.is_prompt:
        assert (result.surplus, result.counted) == merit
    if len(brute.curves) == len(brute.areas):
        least = brute.curve_prices(cleared)
        assert all(area.price >= least[name] for name, area in result.areas.items())
    return cleared, brute, clearings


def check_ties(auction):
    cleared, brute, clearings = check_maximum(auction)
    assert cleared == brute.preferred(clearings)


@given(auctions(zonal_auction, period=2028))
def test_one_sealed_round_gives_the_maximum(auction):
    check_maximum(auction)


@given(auctions(zonal_auction, period=2028, rationing=False))
def test_ties_between_whole_blocks_go_by_queue_then_sponsor_then_name(auction):
    check_ties(auction)


@given(auctions(zonal_auction, rivals=False))
def test_the_clock_stops_at_the_maximum_of_every_bid(auction):
    check_maximum(auction)


@given(auctions(zonal_auction))
def test_with_rivals_the_clearing_is_the_maximum_of_what_the_rounds_left(auction):
    check_maximum(auction, given_the_rounds=True)


@given(auctions(zonal_auction, period=2028), auctions(zonal_auction, period=2028, rationing=False))
def test_the_solver_s_shortcuts_for_large_auctions_change_nothing(mixed, whole):
    starved = (Effort(1, 1), Effort(2, 3), Effort(100, 1_000))
    with (
        patch.multiple(search, EFFORTS=starved, HEAD_START=0, CROWD=1),
        patch.object(Effort, "totals", 2),
        patch.object(spreading, "FIRST_WINDOW", 1),
    ):
        check_maximum(mixed)
        check_ties(whole)
