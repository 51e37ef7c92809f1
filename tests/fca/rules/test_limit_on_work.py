"""The searches beside the final clearing, when the solver has no work to spend."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fca.rules.auction import clear_auction
from fca.rules.clearing.prorata import Claim, ration
from fca.rules.solver import work
from market.faults import Refusal
from tests.fca.builders import auction, base, expect
from tests.fca.rules import test_reconfiguration as reconfiguration

TIE = ["TIE interface ROP 100"]


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(work, "MOST_STEPS", 0)


def test_an_overflow_is_rationed_in_turn_and_labelled(monkeypatch):
    """Y and Z would fill the interface. Taken in turn, X's 60 MW leave room for neither."""
    imports = [
        "X A TIE import existing 60 eco_min_mw=60",
        "Y BIGCO TIE import existing 50 eco_min_mw=50",
        "Z BIGCO TIE import existing 50 eco_min_mw=50",
    ]
    case = auction([base(1000), *imports], zones=TIE)
    expect(clear_auction(case), X=0, Y=50, Z=50)
    monkeypatch.setattr(work, "MOST_STEPS", 0)
    with pytest.raises(Refusal, match="The rationing of TIE may leave out capacity"):
        clear_auction(case)
    expect(clear_auction(case, accept_unproved=True), X=60, Y=0, Z=0)


def test_grandfathered_imports_still_go_first(no_work):
    imports = [
        "G B TIE import existing 60 grandfathered=yes",
        "X C TIE import new 80 eco_min_mw=50",
    ]
    case = auction([base(1000), *imports], ["G dynamic 2.999 0", "X offer 1.999 0"], TIE)
    result = clear_auction(case, accept_unproved=True)
    expect(result, G=60, X=0)
    assert "The rationing of TIE" in result.unproved.text


@given(st.integers(0, 200), st.lists(st.tuples(st.integers(1, 60), st.integers(0, 60)), min_size=1))
def test_a_rationing_in_turn_keeps_every_bound_and_leaves_no_room_that_fits(total, sizes):
    claims = [Claim("A", size, min(size, minimum)) for size, minimum in sizes]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(work, "MOST_STEPS", 0)
        shares, _ = ration(total, claims, "A")
    left = total - sum(shares)
    assert left >= 0
    for claim, mw in zip(claims, shares, strict=True):
        assert mw == 0 or claim.minimum <= mw <= claim.size
        assert not left or mw == claim.size or (mw == 0 and claim.minimum > left)


def test_a_reconfiguration_auction_has_no_limit_to_reach(no_work):
    result = reconfiguration.clear("R1 demand 5 30, R2 supply 2 20, E2 supply 3 40")
    assert reconfiguration.outcome(result)[0] == {"R1": -30, "R2": 20, "E2": 10}
