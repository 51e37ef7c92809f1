"""Working out the Demand Reduction Threshold Price."""

import pytest

from market.faults import Refusal
from tests.dasi.clearing_cases import Cleared, unit


def cleared(sample_from):
    # The price doubles with each 100 MW, so the curve is 10 * 2 ** (MW / 100).
    blocks = [{"price": price, "mw": 100} for price in (80, 20, 40, 160, 320, 999)]
    fuel = {"gas_then": 4, "oil_then": 15, "gas_now": 9, "oil_now": 8}
    terms = {"sample_from": sample_from, "sample_to": 320, **fuel}
    units = {"DR": unit(50, 1, kind="demand_response")}
    return Cleared(units, [10], historic_offers=blocks, threshold_terms=[terms])


def test_the_threshold_is_where_elasticity_is_one_moved_with_the_cheaper_fuel():
    # That is at 10e = $27.18, and the cheaper fuel has gone from $4 to $8.
    assert cleared(20).lmp() == [54.36]
    with pytest.raises(Refusal, match="outside the sample"):
        cleared(40)
    with pytest.raises(Refusal, match="3 prices or more"):
        cleared(160)
