"""Stop-losses and the reallocation, each worked out by hand.

The starting price is $2 and the clearing price $1, so 100 MW lose at most $200,000 in a month and
$1,500,000 in a period. At $12,000/MWh, a MW for an interval is worth $1,000.
"""

from decimal import Decimal
from functools import partial

import pytest

from settlement.output.records import carried_files
from tests.settlement.cases import monthly, warnings
from tests.settlement.pay_for_performance import cases
from tests.settlement.pay_for_performance.cases import event, fleet, last, payments, shares

settle = partial(cases.settle, starting=2, rate=12_000)
TWO = fleet(A=100, B=900)


def test_what_is_earned_above_the_obligation_is_paid_beyond_the_stop_loss():
    """A's rest is 5 × -80 + 20 MW, which stops at -200. Its 30 MW above are paid."""
    short, over = event(800, count=5, A=0, B=720), event(800, "2024-08-02T12:00", A=130, B=720)
    result = settle(TWO, short, over)
    assert payments(result) == {"A": -170_000}
    assert result.to_date["A"] == (-20_000_000, 100_000)


@pytest.mark.parametrize(
    ("earlier", "payment", "left"),
    [
        ("0,0", -200_000, 1_300_000),
        ("-1450000,100", -50_000, 0),
        ("-1500000,100", 0, 0),
        ("-1600000,100", 0, 0),
        ("-1600000,110", -50_000, 0),
        ("-1450000,50", -50_000, 0),
        ("40000,100", -200_000, 1_340_000),
    ],
)
def test_the_annual_stop_loss_rests_on_the_highest_obligation_so_far(earlier, payment, left):
    result = settle(TWO, event(800, count=5, A=0, B=720), performance_to_date=f"A,{earlier}")
    assert payments(result)["A"] == payment
    assert last(result).resources["A"].annual_left == 100 * left


def test_the_annual_stop_loss_uses_the_price_of_the_resources_own_zone():
    """At $1.50, 100 MW lose at most 100,000 × (3 × 0.5 + 12 × 1.5) = $1,950,000."""
    zones = "ROP,rest_of_pool,,,1 SE,import_constrained,ROP,1,1.5"
    held, scarce = fleet(A=(100, "SE"), B=900), event(800, count=5, A=0, B=720)
    result = settle(held, scarce, zones=zones, performance_to_date="A,-1900000,100")
    assert payments(result) == {"A": -50_000}


def test_several_months_carry_their_own_losses_and_highest_obligation():
    """June's 110 MW, with no scarcity, set the annual floor at $1,650,000."""
    months = [f"{2024 + n // 12}-{n % 12 + 1:02}" for n in range(6, 17)]
    events = [event(800, f"{month}-10T12:00", 5, A=0, B=720) for month in months]
    june = "A,reconfiguration,10,1,2024-06"
    year = settle(TWO, *events, month="2024-06", settings="last_month,2025-05", obligations=june)
    charged = dict.fromkeys([7, 8, 9, 10, 11, 12, 1, 2], -200_000) | {3: -50_000}
    assert monthly(year, "PERFORMANCE_PAYMENT", "A") == charged
    assert carried_files(year) == {"performance_to_date.csv": "resource,payments,max_cso_mw\n"}

    start = settle(TWO, *events, month="2024-06", settings="last_month,2025-02", obligations=june)
    rows = carried_files(start)["performance_to_date.csv"].split()[1:]
    assert rows == ["A,-1600000.00,110.000", "B,0.00,900.000"]
    march = settle(TWO, *events, month="2025-03", performance_to_date=rows)
    assert payments(march) == {"A": -50_000}


def test_a_deficit_stops_each_holder_at_its_floor_and_is_shared_again():
    """Of $240,000, B can bear $10,000. C's third of the rest is more than its $75,000."""
    held = fleet(A=100, B=100, C=100, D=200, N=0)
    result = settle(held, event(500, count=5, A=0, B=62, C=75, D=200, N=151))
    assert payments(result) == {"A": -200_000, "B": -190_000, "C": -125_000, "N": 755_000}
    assert shares(result) == {"B": -10_000, "C": -75_000, "D": -155_000}
    left = {name: each.monthly_left for name, each in last(result).resources.items()}
    assert left == {"A": 0, "B": 0, "C": 0, "D": 24_500_000, "N": 0}


def test_a_deficit_stops_at_the_annual_floor_too():
    held, scarce = fleet(A=100, B=100, N=0), event(200, A=100, B=100, N=50)
    result = settle(held, scarce, performance_to_date="A,-1490000,100")
    assert shares(result) == {"A": -10_000, "B": -40_000}


@pytest.mark.parametrize(
    ("provided", "expected"),
    [
        (58, {"A": 40_000, "B": 115_000, "C": 345_000}),
        (0, {"B": 125_000, "C": 375_000}),
    ],
)
def test_a_stopped_resource_first_repays_what_it_escaped(provided, expected):
    """The surplus is $500,000, and A's share $50,000. It escaped $10,000, or $300,000."""
    result = settle(fleet(A=100, B=225, C=675), event(1000, count=5, A=provided, B=225, C=615))
    assert shares(result) == expected


def test_a_surplus_is_paid_out_even_if_every_holder_is_stopped():
    """A and B stop at $200,000 and $600,000, and N earns $100,000. The rest goes back 1 to 3."""
    result = settle(fleet(A=100, B=300, N=0), event(400, count=5, A=0, B=0, N=20))
    assert payments(result) == {"A": -200_000, "B": -600_000, "N": 100_000}
    assert shares(result) == {"A": 175_000, "B": 525_000}
    assert not result.settlement.funds


def test_a_tie_for_a_cent_goes_to_the_lower_participant():
    held = fleet(A=100, B=100) | {"resources": "A,Z,ROP,generator,100 B,Y,ROP,generator,100"}
    result = settle(held, event(200, A=100, B="99.999"), rate=120)
    assert shares(result) == {"Y": Decimal("0.01")}


def test_a_deficit_that_nobody_can_bear_is_held_with_a_warning():
    result = settle(fleet(A=100, N=0), event(100, count=5, A=0, N=100))
    assert payments(result) == {"A": -200_000, "N": 500_000}
    assert result.settlement.funds == {"stop_loss": -30_000_000}
    assert "every holder in ROP is at its stop-loss, so nobody pays $300,000.00" in warnings(result)
