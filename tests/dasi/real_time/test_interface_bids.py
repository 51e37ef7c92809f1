"""Interface Bids, cleared against the neighbour's forecast price."""

import csv

import pytest

from dasi.declaration import REAL_TIME
from dasi.tables.real_time.declarations import TABLES
from market.faults import Refusal
from market.tables import read_uploads
from tests.dasi.clearing_cases import bid, unit
from tests.dasi.real_time.cases import Dispatched, at, files

UNITS = {"G": unit(200, 40, initial_mw=100)}
FORECAST = {0: 30, 15: 36, 30: 44, 45: 42}


def tables(forecast=FORECAST):
    who = {"participant": "T", "location": "NY"}
    return {
        "locations": [{"location": "HUB", "kind": "hub"}, {"location": "NY", "kind": "external"}],
        "interface_bids": [
            {"bid": kind, **who, "kind": kind, "start": at(minute), "mw": mw, "price": price}
            for kind, mw, price in (("import", 20, 5), ("export", 12, 3))
            for minute in FORECAST
        ],
        "neighbour_prices": [
            {"location": "NY", "start": at(minute), "price": price}
            for minute, price in forecast.items()
        ],
    }


def test_a_bid_flows_in_the_quarters_whose_spread_covers_it():
    # Against $40, the spreads are 10 and 4 inward, and then 4 and 2 outward.
    ordinary = bid("import", 50, location="NY")
    done = Dispatched(UNITS, [100] * 12, bids=[ordinary], **tables())
    assert done.mw("G") == [80] * 3 + [100] * 3 + [112] * 3 + [100] * 3
    with pytest.raises(Refusal, match="neighbour_prices has no row"):
        Dispatched(UNITS, [100] * 12, **tables({0: 30}))


def test_a_shortage_draws_only_on_the_quarters_own_bid():
    done = Dispatched(UNITS, [100] * 4 + [260], **tables())
    assert {name: mw for name, mw in done.bids(4).items() if mw} == {"import :15": 20}


def test_settlement_takes_them_as_coordinated():
    given = read_uploads(files(UNITS, [100] * 12, **tables()), TABLES)
    written = REAL_TIME.run(given, lambda stage: lambda *counts: None).files()
    rows = csv.DictReader(written["external_schedules.csv"].splitlines())
    found = [(float(row["mwh"]), row["transaction"]) for row in rows]
    assert found == [(-3, "coordinated"), (5, "coordinated")]


def test_a_limit_that_binds_puts_its_congestion_in_the_price_for_the_quarter():
    # The import is marginal at 30 + 5, and the export at 44 - 3. Inside, energy costs $40.
    limits = [{"location": "NY", "hour_start": 0, "import_limit_mw": 10, "export_limit_mw": 10}]
    done = Dispatched(UNITS, [100] * 12, external_limits=limits, **tables())
    assert done.lmp("NY") == [35] * 3 + [40] * 3 + [41] * 3 + [40] * 3
    assert done.lmp() == [40] * 12
    # The congestion of -$5 stands when the price inside moves to $60.
    units = {"G": unit(100, 40, initial_mw=90), "H": unit(100, 60)}
    assert Dispatched(units, [100, 150], external_limits=limits, **tables()).lmp("NY") == [35, 55]
