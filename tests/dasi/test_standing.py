"""Offers that stand from day to day, and offers that depart from what is on file."""

from copy import copy
from datetime import date, timedelta

import pytest

from dasi.loaders.cases import by_table, current_rows
from dasi.operations import publishing, submitting
from dasi.operations.standing import carry_offers
from dasi.verification import day_ahead_findings
from market.faults import Refusal
from tests.dasi import live
from tests.dasi.clearing_cases import case, unit
from tests.dasi.live import DAY, MORNING, at
from tests.fcm.walk import client_of

NEXT = DAY + timedelta(days=1)


def next_day(m):
    later = copy(m)
    later.day = submitting.open_day(actor=m.staff, day=m.day.day + timedelta(days=1))
    return later


def held(m, table, *columns):
    return [tuple(row[c] for c in columns) for row in by_table(current_rows(m.day))[table]]


@pytest.mark.django_db
@pytest.mark.one_database
def test_an_offer_stands_without_its_hourly_overrides_until_it_is_superseded():
    m = live.market()
    blocks = "asset,hour_start,mw,price\nG1,,200,30\nG1,2019-01-09T17:00,200,90"
    live.submit(m, m.alpha, **live.offers() | {"energy_offers": blocks})
    live.submit(m, m.beta, **live.bids(mw=70))
    publishing.publish(actor=m.staff, run=live.cleared(m))
    later = next_day(m)
    client_of(m.staff).post(f"/day-ahead/{NEXT}/", {"carry": ""})

    assert held(later, "energy_offers", "hour_start", "price") == [(None, 30_000)]
    # It was offered from 100 MW, but the day before ends at 70.
    assert held(later, "unit_offers", "initial_mw") == [(70_000_000,)]
    assert held(later, "ancillary_offers") == held(later, "energy_bids") == []
    assert [each.participant.name for each in later.day.receipts.all()] == ["Alpha"]
    assert not list(day_ahead_findings())

    live.submit(later, m.alpha, energy_offers="asset,mw,price\nG1,200,41")
    assert carry_offers(actor=m.staff, day=later.day) == []
    assert held(later, "energy_offers", "price") == [(41_000,)]
    assert held(later, "unit_offers", "eco_max_mw") == [(200_000_000,)]


@pytest.mark.django_db
@pytest.mark.one_database
def test_an_assets_bid_stands_into_a_short_day_and_a_withdrawal_ends_it():
    day = date(2019, 3, 9)
    m = live.market(day)
    rows = ("Mill,ZONE,price_sensitive,5,60,LOAD1", "Homes,ZONE,fixed,100,,")
    live.submit(
        m, m.beta, energy_bids=live.hourly("bid,location,kind,mw,price,asset", *rows, day=day)
    )
    later = next_day(m)
    carry_offers(actor=m.staff, day=later.day)
    assert held(later, "energy_bids", "bid", "mw") == [("Mill", 5_000_000)] * 23

    with at(MORNING):
        submitting.withdraw(actor=m.beta, day=m.day, name="Mill", is_bid=True)
    carry_offers(actor=m.staff, day=later.day)
    assert held(later, "energy_bids") == []


@pytest.mark.django_db
@pytest.mark.one_database
def test_offers_are_carried_by_the_api_or_as_a_run_starts():
    m = live.market()
    live.submit(m, m.alpha, **live.offers())
    later = next_day(m)
    live.load(later, **live.required(NEXT))
    live.cleared(later)
    assert held(later, "energy_offers") == []

    live.load(later, settings="name,value\ncarry_offers,yes")
    assert live.cleared(later).status == "cleared"
    assert held(later, "energy_offers", "price") == [(17_770,), (30_000,)]

    last = next_day(later)
    address = f"/api/v1/day-ahead/{last.day.day}/standing/"
    assert client_of(m.alpha).post(address).status_code == 403
    [warning] = client_of(m.staff).post(address, {}, "application/json").json()["warnings"]
    assert "not published" in warning["message"]
    assert held(last, "energy_offers", "price") == [(17_770,), (30_000,)]


def test_nothing_trades_at_the_node_of_storage_that_serves_as_transmission():
    with pytest.raises(Refusal) as refused:
        case({"A": unit(100, 20)}, [50], transmission_storage=[{"location": "HUB"}])
    found = {(each.table, each.rule) for each in refused.value.faults}
    assert {rule for _, rule in found} == {"III.1.7.21"}
    assert len(found) == 2


def test_a_fee_must_be_the_one_on_file_in_its_period():
    def offered(last_day="2025-07-01", **fees):
        period = {"first_day": "2025-06-01", "last_day": last_day}
        filed = {"asset": "A", "start_fee": 500, "no_load_fee": 40, **period}
        return case({"A": unit(100, 20, **fees)}, [50], fee_specifications=[filed])

    offered(start_fee=500, no_load_fee=40)
    offered(start_fee=500)
    offered(start_fee=501, fees_apply="no")
    offered("2025-06-30", start_fee=501)
    with pytest.raises(Refusal, match="not the one on file") as refused:
        offered(start_fee=500, no_load_fee=41)
    assert [each.column for each in refused.value.faults] == ["no_load_fee"]
