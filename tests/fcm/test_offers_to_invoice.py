"""One day on the server, from its offers through a unit's trip and scarcity to the invoices."""

from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from billing.operations.running import run_now
from dasi.loaders.real_time import result_file
from dasi.operations import publishing, submitting
from market.calendar import day_hours, days_of_month
from tests.billing import live as capacity
from tests.dasi import live as day_ahead
from tests.dasi.real_time import live as real_time
from tests.dasi.real_time.one_day import (
    BASE,
    CAPACITY,
    MID,
    OFFERS,
    PEAK,
    REAL_TIME,
    TOTALS,
    TOWN,
)
from tests.energy import live as energy
from tests.fcm.commands import fcm, stored_totals
from tests.registry.builders import make_user

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.one_database]
JUNE, DAY = date(2025, 6, 1), date(2025, 6, 24)
ASSETS = {BASE: "BASE", MID: "MID", PEAK: "PEAK", TOWN: "HOMES"}
SUBMITTED = ("unit_offers", "energy_offers", "ancillary_offers", "energy_bids")


def tables(folder):
    return {path.stem: path.read_text() for path in folder.glob("*.csv")}


def own_rows(given, asset):
    split = {name: text.splitlines() for name, text in given.items()}
    rows = {n: [row for row in lines if asset in row.split(",")] for n, lines in split.items()}
    return {name: "\n".join([split[name][0], *own]) for name, own in rows.items() if own}


def idle_readings():
    """An invoice is for a month, and nothing runs on its other days."""
    hours = (hour for day in days_of_month(JUNE) if day != DAY for hour in day_hours(day))
    return "".join(f"{name},{hour.isoformat()},0\n" for hour in hours for name in ASSETS.values())


def test_a_day_goes_from_its_offers_through_a_trip_and_scarcity_to_the_invoices():
    users = {name: make_user("bidder", name) for name in ASSETS}
    m = SimpleNamespace(staff=make_user("auctioneer"), analyst=make_user("settlement_analyst"))
    capacity.load(m, JUNE, **tables(CAPACITY))

    m.day, given = submitting.open_day(actor=m.staff, day=DAY), tables(OFFERS)
    offers = {name: given.pop(name) for name in SUBMITTED}
    day_ahead.load(m, **given)
    for name, asset in ASSETS.items():
        morning = m.day.deadline - timedelta(hours=1)
        day_ahead.submit(m, users[name], morning, **own_rows(offers, asset))
    publishing.publish(actor=m.staff, run=day_ahead.cleared(m))

    given = tables(REAL_TIME)
    trip = given.pop("redeclarations")
    real_time.submit(m, users[MID], day_hours(DAY)[23], redeclarations=trip)
    real_time.load(m, **given)
    outcome = real_time.published(m).outcome

    # Every asset follows its dispatch.
    meters, shapes = (result_file(outcome, f"simulated_{n}.csv") for n in ("meters", "telemetry"))
    energy.load(m, meters=meters + idle_readings(), telemetry=shapes)
    runs = {name: run_now(actor=m.analyst, market=name, month=JUNE) for name in TOTALS}
    assert {name: stored_totals(run) for name, run in runs.items()} == TOTALS

    invoices = capacity.issue(m, *runs.values())
    for name, invoice in invoices.items():
        due = {code: cents(n) for own in TOTALS.values() for code, n in own.get(name, {}).items()}
        assert dict(invoice.items.values_list("code", "cents")) == due
    assert invoices[PEAK].cents == 449_056_52
    assert invoices[MID].cents == -426_356_09
    assert sum(each.cents for each in invoices.values()) == 0
    assert fcm("verify", "--json")["first_difference"] is None


def cents(dollars):
    return int(dollars.replace(".", ""))
