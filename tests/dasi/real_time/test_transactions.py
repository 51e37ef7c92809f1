"""External Transactions carry from the day-ahead market into real time."""

from datetime import timedelta

import pytest

from dasi.loaders.real_time_cases import case_rows
from energy.real_time.performance import metered_performance
from market.calendar import day_hours
from market.grid.terms import MWH
from tests.dasi.live import DAY, hourly
from tests.dasi.real_time import live
from tests.energy import live as energy
from tests.energy.live import GRID
from tests.registry.builders import make_user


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


@pytest.mark.django_db
@pytest.mark.one_database
def test_an_import_provides_its_interval_s_schedule_moved_by_the_analyst_s_correction():
    m = live.market(locations=GRID["locations"] + "\nNY,external")
    m.analyst, five = make_user("settlement_analyst"), day_hours(DAY)[17]
    live.load(
        m,
        demand=live.demand(100),
        energy_bids="bid,participant,location,kind,hour_start,mw,price\n"
        f"In,Alpha,NY,import,{DAY}T17:00,24,90",
        redeclarations=f"asset,start,eco_max_mw\nG1,{DAY}T17:30,50",
        resource_assets="resource,participant,location\nTie,Alpha,NY",
    )
    live.published(m)

    def provided():
        rows = metered_performance(DAY.replace(day=1), [five, five + timedelta(minutes=55)], set)
        return [row["energy_mw"] for row in rows]

    assert provided() == [0, 24_000]
    more = f"participant,location,kind,hour_start,mwh\nAlpha,NY,import,{DAY}T17:00,14"
    energy.load(m, external_schedules=more)
    assert provided() == [2_000, 26_000]
