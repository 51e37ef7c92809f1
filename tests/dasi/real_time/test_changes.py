"""A participant's changes to its bids in real time, and when prices can no longer change."""

from datetime import UTC, datetime, timedelta

import pytest

from dasi.loaders.real_time import result_record
from dasi.loaders.real_time_cases import case_rows
from dasi.operations import publishing as day_ahead_publishing
from energy.real_time import publishing
from market.calendar import HOUR, day_hours
from market.faults import Refusal
from tests.dasi import live as day_ahead
from tests.dasi.live import DAY, DEADLINE, GRID, at
from tests.dasi.real_time import live
from tests.dasi.real_time.live import demand, load, published, submit
from tests.fcm.walk import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

FIVE_PM, SECOND = day_hours(DAY)[17], timedelta(seconds=1)
HEAD = "bid,location,kind,mw,price,asset"


def bids(*rows):
    return {"energy_bids": f"hour_start,{HEAD}" + "".join(f"\n2019-01-09T17:00,{r}" for r in rows)}


def test_what_a_participant_may_change_of_its_transactions_and_demand_bids():
    m = day_ahead.market(
        locations=GRID["locations"] + "\nNY,external",
        assets=GRID["assets"] + "\nPUMP,storage_load,ZONE,Beta",
        ownership=GRID["ownership"] + "\nPUMP,Beta,1",
    )
    day_ahead.submit(m, m.alpha, **day_ahead.offers())
    rows = ("Homes,ZONE,fixed,100,,", "Tie,NY,import,20,50,", "P,ZONE,price_sensitive,9,5,PUMP")
    day_ahead.submit(m, m.beta, energy_bids=day_ahead.hourly(HEAD, *rows))
    day_ahead_publishing.publish(actor=m.staff, run=day_ahead.cleared(m))

    period, four, half_past = DEADLINE + HOUR, FIVE_PM - HOUR, FIVE_PM - HOUR / 2
    for user, when, row, words in (
        (m.beta, period, "Tie,NY,import,21,45,", "no more may have a price"),
        (m.gamma, period, "Tie,NY,import,20,45,", "no more may have a price"),
        (m.beta, period, "Tie,NY,export,20,45,", "cannot change"),
        (m.beta, four, "Tie,NY,import,20,45,", "only be reduced"),
        (m.beta, four + SECOND, "Tie,NY,import,10,50,", "closed at"),
        (m.beta, half_past + SECOND, "P,ZONE,price_sensitive,9,99,PUMP", "closed at"),
        (m.gamma, four, "P,ZONE,price_sensitive,9,99,PUMP", "no dispatchable demand"),
    ):
        with pytest.raises(Refusal, match=words):
            submit(m, user, when, **bids(row))

    submit(m, m.beta, period, **bids("Tie,NY,import,20,45,"))
    submit(m, m.beta, four, **bids("Tie,NY,import,5,45,", "Tie,NY,import,30,,"))
    submit(m, m.beta, half_past, **bids("P,ZONE,price_sensitive,8,99,PUMP"))
    assert len(case_rows(DAY)["energy_bids"]) == 2 * 24 + 1
    load(m, demand=demand(100, 100))
    intervals = result_record(published(m).outcome)["intervals"]
    # 100 MW of load and the pump's 8, less 30 imported. In the next hour nothing has changed.
    assert [float(intervals[n]["dispatch"]["G1"]["desired_mw"]) for n in (0, 12)] == [78, 100]


def test_prices_are_final_after_five_business_days():
    m, end = live.market(), datetime(2019, 1, 17, 5, tzinfo=UTC)  # Wednesday the 16th is the fifth
    load(m, demand=demand(70))
    with at(FIVE_PM + HOUR):
        assert published(m).final_at == end
    with at(end - SECOND):
        published(m, "The last moment.")
    with at(end), pytest.raises(Refusal, match="have been final since"):
        published(m, "Too late.")
    run = live.dispatched(m)
    assert "They are final since" in client_of(m.staff).get(f"/real-time/{DAY}/").text
    filed = publishing.publish(actor=m.staff, run=run, reason="A fault.", emergency_filing=True)
    assert (filed.reason, filed.final_at) == ("Under an emergency filing: A fault.", end)


def test_a_participant_enters_its_own_interface_bids_until_75_minutes_before_the_hour():
    m = day_ahead.market(locations=GRID["locations"] + "\nNY,external")
    day_ahead.submit(m, m.alpha, **day_ahead.offers())
    day_ahead.submit(m, m.beta, **day_ahead.bids())
    day_ahead_publishing.publish(actor=m.staff, run=day_ahead.cleared(m))
    load(m, neighbour_prices="location,start,price\nNY,2019-01-09T17:15,1")

    def bid(who, mw, minute=15):
        head = "bid,participant,location,kind,start,mw,price"
        return {"interface_bids": f"{head}\nT,{who},NY,import,2019-01-09T17:{minute},{mw},2"}

    closes = FIVE_PM - timedelta(minutes=75)
    for when, sent, words in (
        (closes + SECOND, bid("Beta", 5), "closed at"),
        (closes, bid("Alpha", 5), "only for Beta"),
        (closes, bid("Beta", 5, minute=30), "neighbour_prices has no row"),
    ):
        with pytest.raises(Refusal, match=words):
            submit(m, m.beta, when, **sent)
    for user, who, mw in ((m.beta, "Beta", 5), (m.alpha, "Alpha", 7), (m.beta, "Beta", 9)):
        submit(m, user, closes, **bid(who, mw))
    load(m, demand=demand(100))
    intervals = result_record(published(m).outcome)["intervals"]
    assert [float(intervals[n]["dispatch"]["G1"]["desired_mw"]) for n in (0, 3)] == [100, 84]


def test_a_load_that_is_dispatchable_carries_its_bid_in_and_may_change_it():
    m = day_ahead.market(
        assets=GRID["assets"] + "\nMILL,load,ZONE,Beta",
        ownership=GRID["ownership"] + "\nMILL,Beta,1",
    )
    day_ahead.submit(m, m.alpha, **day_ahead.offers())
    rows = ("Homes,ZONE,fixed,100,,", "M,ZONE,price_sensitive,9,500,MILL")
    day_ahead.submit(m, m.beta, energy_bids=day_ahead.hourly(HEAD, *rows))
    day_ahead_publishing.publish(actor=m.staff, run=day_ahead.cleared(m))
    less = bids("M,ZONE,price_sensitive,4,500,MILL")
    with pytest.raises(Refusal, match="no dispatchable demand"):
        submit(m, m.beta, FIVE_PM - HOUR, **less)
    load(m, offer_data="asset,dispatchable\nMILL,yes", demand=demand(70, 70))
    submit(m, m.beta, FIVE_PM - HOUR, **less)
    intervals = result_record(published(m).outcome)["intervals"]
    assert [float(intervals[n]["dispatch"]["G1"]["desired_mw"]) for n in (0, 12)] == [74, 79]
