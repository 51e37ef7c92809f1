"""The sample's files."""

from dasi.samples.bids import add_bids
from dasi.samples.fleet import add_fleet
from dasi.samples.network import add_network, add_security, bus
from dasi.samples.on_file import add_on_file
from dasi.samples.plan import (
    DESCRIPTION,
    HOURS,
    Plan,
    expected_close_out,
    expected_price,
    mw,
    price,
)
from dasi.tables.declarations import TABLES
from market.tables import table_text


def case_files(seed: int, small: bool, times: int = 1) -> dict[str, str]:
    plan = Plan(seed, small, times)
    plan.add(
        "settings",
        description=DESCRIPTION,
        reference_location=bus("West-Central"),
        replacement_reserve_mw=mw(160 * plan.scale),
    )
    for add in (add_network, add_fleet, add_bids, add_security, add_on_file):
        add(plan)
    for hour, start in enumerate(HOURS):
        plan.add(
            "requirements",
            hour_start=start,
            forecast_mw=mw(plan.load(hour)),
            first_contingency_mw=mw(1_500 * plan.scale),
            second_contingency_mw=mw(1_250 * plan.scale),
        )
        expected = price(expected_price(hour))
        plan.add(
            "strikes",
            hour_start=start,
            strike=expected + price(10),
            expected_close_out=price(expected_close_out(hour)),
            expected_price=expected,
        )
    return {f"{table.name}.csv": table_text(table, plan.rows[table.name]) for table in TABLES}
