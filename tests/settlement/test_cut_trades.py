"""Whatever was agreed, what is counted of it is sound, and is all that the seller has."""

from dataclasses import replace
from datetime import datetime

from hypothesis import given
from hypothesis import strategies as st

from market.lines import Settlement
from market.tables import read_uploads
from settlement.rules.month import Month
from settlement.rules.pay_for_performance.scores import MonthScores
from settlement.rules.pay_for_performance.trading import counted
from settlement.rules.scarcity_inputs import ScoreBilateral
from settlement.tables import TABLES, capacity_from

START = "2019-06-20T10:00-04:00"
AT = datetime.fromisoformat(START)
FILES = {
    "settings": "name,value month,2019-06 starting_price,10",
    "zones": "zone,kind,parent,limit_mw,price ROP,rest_of_pool,,,1 IMP,import_constrained,ROP,9,1",
    "resources": "resource,participant,zone,type,status,qualified_mw "
    "A,P,IMP,generator,existing,1 B,P,IMP,generator,existing,2 OUT,P,ROP,generator,existing,1",
    "obligations": "resource,source,mw,price A,fca,1,1 B,fca,2,1 OUT,fca,1,1",
    "peak_contributions": "participant,zone,two_years_prior_mw,prior_year_mw L,ROP,1,1",
    "scarcity": f"zone,interval_start,load_mw,reserve_requirement_mw IMP,{START},1,0",
}
"""The ratio is a third, so A must provide 333⅓ kW."""


def scored(provided, trades=()):
    files = {f"{name}.csv": text.replace(" ", "\n").encode() for name, text in FILES.items()}
    case = capacity_from(read_uploads(files, TABLES))
    readings = {case.months[0]: {"A": {AT: provided}, "B": {AT: 0}}}
    case = replace(case, scarcity=replace(case.scarcity, provided=readings, bilaterals=trades))
    return MonthScores(Month(case, case.months[0], case.obligations, Settlement()))


@given(
    st.integers(0, 1500),
    st.lists(st.tuples(st.sampled_from(["B", "OUT"]), st.integers(1, 600)), max_size=4),
)
def test_trades_are_filled_in_order_up_to_the_seller_s_score(provided, sales):
    agreed = [ScoreBilateral("A", buyer, AT, mw) for buyer, mw in sales]
    amounts = list(counted(scored(provided), agreed))
    for count in range(len(sales) + 1):
        wanted = sum(mw for buyer, mw in sales[:count] if buyer == "B")
        assert sum(amounts[:count]) == min(wanted, max(0, provided - 334))
    kept = [each._replace(mw=mw) for each, mw in zip(agreed, amounts, strict=True) if mw]
    assert scored(provided, kept).month.faults == []
