"""A zone's price, weighted by each interval's load."""

import pytest

from market.faults import Refusal
from tests.dasi.clearing_cases import unit
from tests.dasi.real_time.cases import Dispatched, at


def dispatched(*weights):
    kinds = {"A": "node", "B": "node", "Z": "load_zone"}
    line = {"line": "AB", "from_location": "A", "to_location": "B", "reactance": 1, "limit_mw": 10}
    return Dispatched(
        {"G": unit(100, 20, at="A"), "H": unit(100, 50, at="B")},
        [{"B": 50}] * 2,
        locations=[{"location": name, "kind": kind} for name, kind in kinds.items()],
        lines=[line],
        aggregates=[{"location": "Z", "bus": bus, "weight": 0.5} for bus in "AB"],
        load_weights=[
            {"location": zone, "bus": bus, "interval_start": at(5), "mw": mw}
            for zone, bus, mw in weights
        ],
    )


def test_an_intervals_load_weights_its_zonal_price():
    # (2 × 20 + 5 × 50) ÷ 7 = 41.43. The first interval has no weights of its own.
    assert dispatched(("Z", "A", 2), ("Z", "B", 5)).lmp("Z") == [35, 41.43]
    with pytest.raises(Refusal, match="aggregates does not put it in A"):
        dispatched(("A", "B", 5))
