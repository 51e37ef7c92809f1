"""Both markets keep each line within its emergency limit after a contingency."""

from dataclasses import replace

import pytest

from dasi.rules.checker import check
from market.faults import CheckFailed, Refusal
from tests.dasi.clearing_cases import Cleared, case, triangle, unit
from tests.dasi.real_time.cases import Dispatched

UNITS = {"A": unit(200, 20, at="N"), "B": unit(200, 50)}


def network(*lost):
    tables = triangle(80)
    tables["lines"][0]["emergency_limit_mw"] = 90
    return tables | {"contingencies": [{"contingency": "Storm", "line": name} for name in lost]}


def test_a_contingency_limits_the_flow_before_it_happens():
    """N may send 120 MW over both paths, but only 90 over its own line alone."""
    assert Cleared(UNITS, [110], **network()).energy("A") == [110]
    ahead, live = (run(UNITS, [110], **network("NS")) for run in (Cleared, Dispatched))
    assert ahead.energy("A") == live.mw("A") == [90]
    assert ahead.lmp() + ahead.lmp("S") + ahead.lmp("N") == [50, 50, 20]
    assert live.lmp() + live.lmp("S") + live.lmp("N") == [50, 50, 20]
    flows = ahead.hours[0]["flows"]
    assert (flows["NHUB"], flows["NHUB after Storm"]) == ("60.000", "90.000")


def test_the_checker_works_out_the_flows_after_a_contingency():
    result = Cleared(UNITS, [110], **network("NS")).result
    schedule = result.clearing.schedule
    wrong = replace(schedule, flows={**schedule.flows, "NHUB after Storm": schedule.flows["NHUB"]})
    with pytest.raises(CheckFailed, match="flows do not add up at N"):
        check(result.case, replace(result.clearing, schedule=wrong))


def test_a_contingency_that_splits_the_network_is_refused():
    with pytest.raises(Refusal, match="it leaves no path from HUB to N"):
        case(UNITS, [110], **network("NS", "NHUB"))
