"""External Transactions carry from the day-ahead market into real time."""

import pytest

from dasi.loaders.real_time_cases import case_rows
from market.grid.terms import MWH
from tests.dasi.live import DAY, hourly
from tests.dasi.real_time import live
from tests.energy.live import GRID


@pytest.mark.django_db
@pytest.mark.one_database
def test_what_cleared_of_a_priced_transaction_is_self_scheduled():
    """The node takes 15 MW: the fixed 4, and 11 of the block at $10."""
    blocks = (f"In,Gamma,NY,import,{block}" for block in ("4,", "20,10", "5,90"))
    live.market(
        locations=GRID["locations"] + "\nNY,external",
        external_limits="location,import_limit_mw\nNY,15",
        energy_bids=hourly("bid,participant,location,kind,mw,price", *blocks),
    )
    rows = case_rows(DAY)["energy_bids"]
    assert len(rows) == 3 * 24
    assert {(row["mw"] / MWH, row["price"]) for row in rows} == {
        (15, None),
        (9, 10_000),
        (5, 90_000),
    }
