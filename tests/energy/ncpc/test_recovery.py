"""Additional cost recovery (III.A.15), and the credits that wait for a resettlement."""

import pytest

from market.faults import Refusal
from tests.energy.ncpc.plant import settle, told
from tests.energy.ncpc.test_credits import CLAIM, EMERGENCY

FIRST = [{"name": "first_settlement", "value": "yes"}]
# At $100 the unit needs no make-whole payment, so only the grant is left.
RICH = {"output": {8: 80}, "desired": {8: 80}, "cleared": {8: 80}, "da": 100, "rt": 100}


@pytest.mark.parametrize(
    ("dates", "paid"),
    [
        ("2018-08-13,2018-09-02", True),  # the twentieth day
        ("2018-08-13,2018-09-03", False),
        ("2018-08-13,2018-09-03,2018-10-13", True),  # the Commission accepted it
    ],
)
def test_granted_costs_are_paid_to_owners_and_charged_as_ncpc(dates, paid):
    owners = (("A", "0.75"), ("B", "0.25"))
    found = settle(**RICH, owners=owners, cost_recovery=f"G,da,8,1000,{dates}")
    assert found.of("DA_NCPC_CREDIT") == ({"A": 750, "B": 250} if paid else {})
    assert found.of("DA_NCPC_CHARGE") == ({"L": -1000} if paid else {})


def test_granted_costs_follow_the_reason_for_the_dispatch():
    found = settle(**RICH, cost_recovery="G,rt,8,10,2018-08-13,2018-08-14,,voltage")
    assert found.credits == {"RT_VAR_CREDIT": 10}
    with pytest.raises(Refusal, match="after the Operating Day"):
        settle(**RICH, cost_recovery="G,rt,8,10,2018-07-01,2018-08-14")


def test_a_first_settlement_holds_back_what_a_resettlement_pays():
    granted = "G,da,8,1000,2018-08-13,2018-08-14"
    assert settle(**RICH, cost_recovery=granted, settings=FIRST).credits == {}
    held = told({8: 80}, **EMERGENCY, commitments=CLAIM, settings=FIRST)
    assert "MIN_GEN_CREDIT" not in held.credits
    assert held.credits == told({8: 80}, **EMERGENCY).credits


def test_a_grant_for_an_ancillary_offer_is_no_ncpc():
    granted = "G,da,8,1000,2018-08-13,2018-08-14,2018-09-01,,tmsr"
    assert settle(**RICH, cost_recovery=granted).lines == []
