"""Energy's own-books downloads, where assets are shared, sold and traded around."""

from datetime import date

import pytest

from billing.operations import running
from energy.loaders import leads
from energy.operations.leads import designate_lead
from tests.billing.live import issue
from tests.billing.shadowing import check_amounts, check_privacy, download, rows_of, statement_of
from tests.energy import live
from tests.energy.test_uplift import tables

pytestmark = pytest.mark.django_db
NINTH = date(2019, 1, 9)
OWNERSHIP = """asset,participant,share,start,end
    G1,Alpha,0.75,,
    G1,Gamma,0.25,,
    G2,Alpha,1,,2019-01-05
    G2,Beta,1,2019-01-05,
    LOAD1,Beta,1,,
    LOAD2,Gamma,1,,2019-01-16
    LOAD2,Beta,1,2019-01-16,"""
TRADES = """seller,buyer,location,market,hour_start,mwh
    Alpha,Beta,GEN,rt,2019-01-09T10:00,7.77"""


def market():
    given = tables() | {"ownership": OWNERSHIP, "internal_bilaterals": TRADES}
    m = live.market([], **given)
    designate_lead(actor=m.analyst, asset="G1", participant="Alpha")
    return m


def checked(run, name):
    statement = statement_of(run, name)
    books = download(statement)
    check_privacy(statement, books)
    check_amounts(statement, books)
    return books


def offered(books):
    return {row["asset"] for row in rows_of(books.get("energy_offers", ""))}


def test_a_co_owner_a_buyer_and_a_seller_each_get_their_statement_and_only_their_own_data():
    m = market()
    issue(m, run := live.run(m))
    alpha, beta, gamma = (checked(run, name) for name in ("Alpha", "Beta", "Gamma"))
    # G2 changed hands, so its offers are not wholly either owner's.
    assert [offered(each) for each in (alpha, beta, gamma)] == [{"G1"}, set(), set()]
    assert ["internal_bilaterals" in each for each in (alpha, beta, gamma)] == [True, True, False]
    sold = [row["hour_start"] for row in rows_of(gamma["meters"]) if row["asset"] == "LOAD2"]
    assert max(sold).startswith("2019-01-15T23:00")


def test_a_preliminary_day_downloads_without_an_offer_that_a_former_lead_sent(monkeypatch):
    m = market()
    run = running.run_now(actor=m.analyst, market="energy", month=live.JANUARY, day=NINTH)
    assert [offered(checked(run, name)) for name in ("Alpha", "Beta")] == [{"G1"}, {"G2"}]
    monkeypatch.setattr(leads, "submitters", lambda day: {"G1": {"Gamma"}} if day == NINTH else {})
    assert not offered(checked(run, "Alpha"))
