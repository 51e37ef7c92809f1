"""A share of an asset changes hands from a day. What came before stays with the seller."""

from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest
from django.utils import timezone

from energy.operations.leads import designate_lead
from energy.operations.readers import assign_reader
from energy.operations.shares import transfer_share
from energy.queries.readings import asset_days
from fcm.registering.history import history_of
from fcm.verification import verify
from market.faults import Conflict, Refusal
from market.grid.leads import owners_on
from market.grid.terms import WHOLE, Share
from market.grid.transfers import transferred
from registry.loaders.leads import leads_on
from registry.loaders.readers import Readers
from registry.portfolio import portfolio_of
from tests.billing.live import issue
from tests.energy import live
from tests.energy.participant_scene import send
from tests.registry.builders import make_user

JANUARY, FEBRUARY = live.JANUARY, date(2019, 2, 1)


def sell(m, asset, seller, buyer, start, share=None):
    terms = {"asset": asset, "seller": seller, "buyer": buyer, "share": share, "start": start}
    transfer_share(actor=m.analyst, **terms)


def test_transfers_move_only_what_was_sold_on_only_the_days_from_their_start():
    random, days = Random(2), [JANUARY + timedelta(n) for n in range(12)]
    shares = [Share("G", "A", WHOLE, days[1], days[10])]
    expected = {day: Counter(A=WHOLE) for day in days[1:10]}
    made = 0
    for _ in range(200):
        (seller, buyer), start = random.sample("ABC", 2), random.choice(days)
        asked = random.choice([None, WHOLE // 4, WHOLE // 2])
        owned = expected.get(start, Counter())[seller]
        later = [held for day, held in expected.items() if day >= start]
        if not owned or any(held[seller] < (asked or owned) for held in later):
            with pytest.raises(Refusal):
                transferred(shares, seller, buyer, asked, start)
            continue
        shares, made = transferred(shares, seller, buyer, asked, start), made + 1
        for held in later:
            held.update({seller: -(asked or owned), buyer: asked or owned})
        assert {d: of["G"] for d in days if (of := owners_on(shares, d))} == expected
    assert made > 20


def test_an_agent_with_no_share_outlasts_a_sale():
    agent = Share("G", "Agent", 0)
    after = transferred([agent, Share("G", "A", WHOLE)], "A", "B", None, JANUARY)
    assert set(after) == {
        agent,
        Share("G", "A", WHOLE, end=JANUARY),
        Share("G", "B", WHOLE, JANUARY),
    }


@pytest.mark.django_db
def test_each_day_is_billed_and_shown_to_its_own_owner():
    m, day = live.market(), date(2019, 1, 21)
    sell(m, "LOAD2", "Gamma", "Alpha", day)
    run = live.run(m)
    issue(m, run)
    # Gamma bought 38 MWh an hour day-ahead, at $42 in real time. It used 30 until it sold.
    paid = run.totals.filter(participant__name="Gamma", code__in=["RT_ENERGY", "RT_LOSS"])
    assert sum(each.cents for each in paid) == 24 * (20 * 8 + 11 * 38) * 42_00
    for user, days in ((m.gamma, range(1, 21)), (m.alpha, range(21, 32))):
        seen = asset_days(user, JANUARY, date(2019, 1, 31), timezone.now(), "LOAD2")
        assert [each.day.day for each in seen] == list(days)
    (share,) = portfolio_of(m.gamma, m.gamma.participant, FEBRUARY).assets
    assert (share.end, share.leads_today) == (day, False)

    with pytest.raises(Conflict, match="2019-01-31 has been billed"):
        sell(m, "G1", "Alpha", "Beta", date(2019, 1, 31))
    sell(m, "G1", "Alpha", "Beta", FEBRUARY, WHOLE // 4)
    assert leads_on(FEBRUARY)["G1"] == "Alpha"
    assert verify()[:2] == (None, [])


@pytest.mark.django_db
def test_a_billed_day_keeps_its_lead(monkeypatch):
    m = live.market([], ownership=live.GRID["ownership"].replace("Alpha,1", "Alpha,.5\nG1,Beta,.5"))
    monkeypatch.setattr("energy.operations.leads.last_final_day", lambda: date(2019, 1, 31))
    designate_lead(actor=m.analyst, asset="G1", participant="Alpha")
    for start in (None, date(2019, 1, 31)):
        with pytest.raises(Conflict, match="Alpha led days that are billed"):
            designate_lead(actor=m.analyst, asset="G1", participant="Beta", start=start)
    designate_lead(actor=m.analyst, asset="G1", participant="Beta", start=FEBRUARY)
    assert [leads_on(day)["G1"] for day in (JANUARY, FEBRUARY)] == ["Alpha", "Beta"]


@pytest.mark.django_db
def test_a_seller_that_read_the_meter_sees_and_sends_no_later_reading(time_machine):
    time_machine.move_to("2019-01-04T12:00-05:00")
    days = [JANUARY + timedelta(n) for n in range(3)]
    m = live.market(days)
    seller, buyer = make_user("meter_reader", "Alpha"), make_user("meter_reader", "Gamma")

    def seen(user):
        return [each.day.day for each in asset_days(user, JANUARY, days[2], timezone.now(), "G1")]

    def reading(day, mwh):
        return f"asset,hour_start,mwh\nG1,2019-01-0{day}T17:00,{mwh}"

    sell(m, "G1", "Alpha", "Gamma", days[1])
    # The month's usual upload still names the seller as the reader.
    live.load(m, assets=live.GRID["assets"])
    assert [seen(user) for user in (m.alpha, seller, m.gamma, buyer)] == [[1], [1], [2, 3], [2, 3]]
    # 102 is what is stored, so a check must not confirm it.
    for user, day, mwh in ((seller, 2, 102), (seller, 2, 90), (buyer, 1, 102)):
        with pytest.raises(Refusal, match=f"you are not its meter reader on 2019-01-0{day}"):
            send(user, True, meters=reading(day, mwh))
    assert send(seller, meters=reading(1, 90)).receipt.corrected == 1
    assert send(buyer, meters=reading(2, 90)).receipt.corrected == 1

    assign_reader(actor=m.analyst, asset="G1", participant="Alpha", start=days[2])
    assert [seen(user) for user in (seller, m.gamma, buyer)] == [[1, 3], [2, 3], [2]]
    history = history_of(m.analyst, "asset G1").values_list("action", flat=True)
    assert list(history) == ["asset.reader_assigned", "asset.transferred", "inputs.loaded"]


@pytest.mark.django_db
def test_the_reader_changes_only_when_it_has_sold_its_last_share():
    m, (march, april) = live.market([]), (date(2019, month, 1) for month in (3, 4))

    def readers(asset):
        return [Readers().on(asset, day) for day in (JANUARY, FEBRUARY, march, april)]

    sell(m, "LOAD2", "Gamma", "Alpha", FEBRUARY)
    assert readers("LOAD2") == ["Beta"] * 4
    assign_reader(actor=m.analyst, asset="G1", participant="Beta", start=april)
    sell(m, "G1", "Alpha", "Gamma", march, WHOLE // 2)
    assert readers("G1") == ["Alpha", "Alpha", "Alpha", "Beta"]
    sell(m, "G1", "Alpha", "Gamma", FEBRUARY, WHOLE // 2)
    assert readers("G1") == ["Alpha", "Alpha", "Gamma", "Beta"]
