"""The months in which a resource may submit no fuel price (III.A.3.4(c))."""

from datetime import date, timedelta

import pytest

from dasi.rules.supply_mitigation.fuel_bars import barred_days
from tests.dasi.test_supply_mitigation import DAY, cleared

day = date.fromisoformat


@pytest.mark.parametrize(
    ("incidents", "last"),
    [
        (["2025-01-01"], "2025-03-14"),
        (["2025-01-01", "2025-04-01"], "2025-10-14"),
        # The first bar's 59 days stretch the 12 months to the end of February.
        (["2025-01-01", "2026-02-28"], "2026-09-13"),
        (["2025-01-01", "2026-03-01"], "2026-05-14"),
    ],
)
def test_a_bar_lasts_two_months_and_then_six(incidents, last):
    barred = barred_days(map(day, incidents))
    assert (min(barred), max(barred)) == (day("2025-01-15"), day(last))


@pytest.mark.parametrize(("days_ago", "mitigated"), [(13, [""]), (14, ["B"])])
def test_a_barred_unit_is_held_to_the_index(days_ago, mitigated):
    ran = cleared(
        reference_levels="",
        energy_costs="asset,mw,heat_rate;B,100,10",
        fuel_prices=f"asset,day,price,submitted_price;B,{DAY},2,90",
        fuel_price_incidents=f"asset,incident;B,{day(str(DAY)) - timedelta(days_ago)}",
    )
    assert ran.mitigated() == mitigated
