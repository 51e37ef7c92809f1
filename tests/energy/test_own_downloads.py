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


def checked(run, name):
    statement = statement_of(run, name)
    books = download(statement)
    check_privacy(statement, books)
    check_amounts(statement, books)
    return books


def offered(books):
    return {row["asset"] for row in rows_of(books.get("energy_offers", ""))}


def test_the_seller_of_an_asset_has_its_readings_only_until_the_sale():
    shares = "\n".join(row for row in OWNERSHIP.splitlines() if "G2" not in row)
    m = live.market(ownership=shares)
    issue(m, run := live.run(m))
    meters = rows_of(checked(run, "Gamma")["meters"])
    assert (
        max(r["hour_start"] for r in meters if r["asset"] == "LOAD2") == "2019-01-15T23:00:00-05:00"
    )


@pytest.mark.filterwarnings("ignore:settings. this is preliminary")
def test_a_preliminary_day_has_offers_only_for_the_lead_that_sent_them(monkeypatch):
    m = live.market([], **tables() | {"ownership": OWNERSHIP, "internal_bilaterals": TRADES})
    designate_lead(actor=m.analyst, asset="G1", participant="Alpha")
    run = running.run_now(actor=m.analyst, market="energy", month=live.JANUARY, day=NINTH)
    books = [checked(run, name) for name in ("Alpha", "Beta", "Gamma")]
    # G2 changed hands within the days that NCPC looks back on.
    assert list(map(offered, books)) == [{"G1"}, set(), set()]
    assert ["internal_bilaterals" in each for each in books] == [True, True, False]
    monkeypatch.setattr(leads, "submitters", lambda day: {"G1": {"Gamma"}} if day == NINTH else {})
    assert not offered(checked(run, "Alpha"))
