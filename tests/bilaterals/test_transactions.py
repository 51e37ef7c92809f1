"""Annual Reconfiguration Transactions, and the annual bilaterals that they replace."""

from pathlib import Path

import pytest

from bilaterals.tables import TABLES, window_from
from market.faults import Refusal
from market.tables import read_uploads

ANNUAL_CASE = Path(__file__).parents[1] / "cases" / "bilaterals" / "netting-approves-both"


@pytest.mark.parametrize(
    ("period", "advice"), [(2020, "Use an Annual Reconfiguration"), (2028, "Use monthly")]
)
def test_a_case_of_annual_bilaterals_is_refused_from_period_2020(period, advice):
    files = {each.name: each.read_bytes() for each in ANNUAL_CASE.glob("*.csv")}
    files["settings.csv"] = f"name,value\nperiod,{period}".encode()
    with pytest.raises(Refusal, match=advice) as refusal:
        window_from(read_uploads(files, TABLES))
    fault = refusal.value.faults[0]
    assert (fault.line, fault.column, fault.rule) == (2, "term", "III.13.5.4")
