"""What the home page, the search box and the lists say of settlement and the day-ahead market."""

from datetime import UTC, date, datetime, timedelta

import pytest

from billing.operations import adjusting
from billing.rules import Ground
from dasi.operations import publishing
from fcm.views.home import ATTENTION
from fcm.views.search import find
from registry.pages.attention import gather
from tests.billing import live as capacity
from tests.dasi import live as day_ahead
from tests.energy import live as energy
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
HOUR = timedelta(hours=1)


def told(user, now, about=""):
    return [each.text for each in gather(ATTENTION, user, now) if each.about.startswith(about)]


def found(user, words):
    return [hit.text for group in find(user, words) for hit in group.hits]


def test_the_analyst_is_led_from_loading_a_month_to_resettling_it():
    m, august = capacity.market(), datetime(2018, 8, 2, tzinfo=UTC)
    assert told(m.analyst, datetime(2018, 7, 31, 23, tzinfo=UTC), "Capacity") == []
    assert told(m.analyst, august, "Capacity") == ["July 2018 is over, and has no run yet"]
    run = capacity.run(m)
    [item] = gather(ATTENTION, m.analyst, august)
    assert (item.about, item.address) == (
        "Billing: capacity for July 2018",
        f"/billing/staff/runs/{run.pk}/",
    )
    bills = capacity.issue(m, run)
    assert told(m.analyst, august) == []
    capacity.load(m, availability=capacity.CORRECTED)
    assert told(m.analyst, august) == ["July 2018 has new inputs since its last run"]

    own, other = bills["Alpha"], bills["Beta"]
    assert found(m.alpha, f"bill {own.pk}") == [str(own)]
    assert found(m.alpha, f"bill {other.pk}") == []
    staff = client_of(m.analyst)
    capacity.issue(m, capacity.run(m))
    file = staff.get("/billing/staff/invoices/", {"q": "alpha", "export": "csv"}).text
    covered = [line.split(",")[3] for line in file.splitlines()]
    assert covered == ["For", "Jul 2018: capacity resettled", "Jul 2018: capacity"]

    first, second = (
        adjusting.request_adjustment(
            actor=user,
            market="capacity",
            month=capacity.JULY,
            ground=Ground.SETTLEMENT_ERROR,
            description="It is wrong.",
        )
        for user in (m.alpha, m.beta)
    )
    adjusting.decide_adjustment(actor=m.analyst, request_id=first.pk, granted=True, reason="So")
    for query, listed in (("", [second]), ("show=granted", [first]), ("show=all&q=bet", [second])):
        queue = staff.get(f"/billing/staff/adjustments/?{query}").context["table"]
        assert list(queue.page) == listed
    assert [found(u, f"request {first.pk}") for u in (m.alpha, m.beta)] == [[str(first)], []]


def test_a_month_of_energy_is_not_forgotten_once_the_next_one_s_data_comes_in():
    m = energy.market([date(2019, 1, 1)])
    energy.load(m, **energy.hourly([date(2019, 2, 1)]))
    assert told(m.analyst, datetime(2019, 2, 3, 12, tzinfo=UTC), "Energy") == [
        "January 2019 lacks prices or readings for 30 days",
        "February 2019 lacks prices or readings for 1 day",
    ]
    reader = make_user("meter_reader", "Beta")
    assert [found(u, "load") for u in (reader, m.gamma, m.alpha)] == [
        ["LOAD1", "LOAD2"],
        ["LOAD2"],
        [],
    ]
    page = client_of(m.analyst).get("/energy/readings/day/", {"day": "2019-01-01", "q": "beta"})
    assert [each.asset.code for each in page.context["table"].page] == ["LOAD1", "LOAD2"]


def test_each_role_is_told_its_next_step_in_a_day_ahead_market():
    m = day_ahead.market(capabilities="asset,capacity_mw\nG1,523")
    before, after = day_ahead.MORNING, day_ahead.DEADLINE + HOUR
    monitor, about = make_user("monitor"), f"Day-ahead market, {day_ahead.DAY}"
    assert told(m.alpha, before, about) == ["1 of your units has no offer"]
    day_ahead.submit(m, m.alpha, **day_ahead.offers())
    day_ahead.submit(m, m.beta, **day_ahead.bids())
    assert told(m.alpha, before, about) == ["Submit or change offers and bids"]
    assert [told(m.staff, now, about) for now in (before, after)] == [
        [],
        ["Run the day and publish it"],
    ]
    run = day_ahead.cleared(m)
    assert told(m.staff, after, about) == ["Review the result and publish it"]
    assert told(m.alpha, after, about) == []
    # G1 offers 200 of its 523 MW in every hour: one unit, so no test of a portfolio applies.
    assert told(monitor, after, about) == ["1 case of possible physical withholding to follow up"]
    assert told(monitor, after + 24 * 10 * HOUR, about) == []
    publishing.publish(actor=m.staff, run=run)
    assert told(m.staff, after, about) == []
    assert told(m.alpha, after, about) == ["Prices and your awards are published"]
    analyst, february = make_user("settlement_analyst"), datetime(2019, 2, 2, tzinfo=UTC)
    assert [told(analyst, now, "Ancillary") for now in (after, february)] == [
        [],
        ["January 2019 is over, and has no run yet"],
    ]

    awards = client_of(m.alpha).get(f"/day-ahead/{day_ahead.DAY}/awards/", {"q": "generation"})
    assert awards.context["totals"] == [("Generation", "2400.000000")]
    assert {row["price"] for row in awards.context["table"].page} == {"30.000"}
