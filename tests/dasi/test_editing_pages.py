"""Editing an offer or a bid changes that one, and only as it was typed."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from dasi import queries
from tests.dasi import live
from tests.fcm.untouched import untouched
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
PAGE = f"/day-ahead/{live.DAY}/"
ONE, TWO = (f"{live.DAY}T0{hour}:00" for hour in (1, 2))
BIDS = "bid,location,kind,hour_start,mw,price\n"


@pytest.fixture
def m():
    with live.at(live.MORNING):
        yield live.market()


def stands(m):
    return {(part.table, part.name): part.rows for part in queries.own_parts(m.alpha, m.day)}


def test_a_renamed_bid_replaces_itself_and_no_other(m):
    rows = f"A,HUB,decrement,{ONE},5,9\nB,HUB,increment,{ONE},7,9"
    live.submit(m, m.alpha, energy_bids=BIDS + rows)
    alpha, address, before = client_of(m.alpha), f"{PAGE}bid/?bid=A", stands(m)

    def save(address, **changes):
        return alpha.post(address, untouched(alpha.get(address), "mw-0") | changes)

    assert "another bid of that name" in save(address, bid=" B").text
    assert "at least one hour" in save(address, **{"mw-1": "", "price-1": ""}).text
    assert stands(m) == before
    assert save(address, bid="C").status_code == 302
    assert stands(m) == {
        ("energy_bids", "B"): before["energy_bids", "B"],
        ("energy_bids", "C"): [before["energy_bids", "A"][0] | {"bid": "C"}],
    }


def test_a_form_saved_untouched_changes_nothing(m):
    live.submit(m, m.alpha, **live.offers(), **live.bids())
    alpha, before = client_of(m.alpha), stands(m)
    for address in (f"{PAGE}unit/?asset=G1", f"{PAGE}bid/?bid=Homes"):
        assert alpha.post(address, untouched(alpha.get(address), "mw-0")).status_code == 302
        assert stands(m) == before


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("energy_bids", f"{BIDS}A,HUB,decrement,{ONE},5,9\nA,HUB,increment,{TWO},5,9"),
        ("energy_bids", f"{BIDS}A,HUB,decrement,{ONE},5,9\nA,ZONE,decrement,{TWO},5,9"),
        ("energy_bids", f"{BIDS}A,HUB,decrement,{ONE},5,9\nA,HUB,decrement,{ONE},5,8"),
        ("energy_offers", f"asset,mw,price,hour_start\nG1,200,30,\nG1,200,40,{ONE}"),
        ("unit_offers", f"asset,eco_min_mw,eco_max_mw,hour_start\nG1,0,200,\nG1,0,90,{ONE}"),
        ("ancillary_offers", f"asset,hour_start,mw,tmsr\nG1,{ONE},50,5"),
    ],
    ids=["kinds", "locations", "blocks", "hourly prices", "hourly limits", "one hour"],
)
def test_what_the_form_cannot_hold_is_given_as_tables(m, table, text):
    live.submit(m, m.alpha, **live.offers() | {table: text})
    alpha, before = client_of(m.alpha), stands(m)
    address = PAGE + ("bid/?bid=A" if table == "energy_bids" else "unit/?asset=G1")
    assert 'name="mw-0"' not in alpha.get(address).text
    typed = {"bid": "A", "location": "HUB", "kind": "decrement", "mw-1": "200", "price-1": "9"}
    typed |= {"unit_offers-eco_min_mw": "0", "unit_offers-eco_max_mw": "200"}
    assert alpha.post(address, typed).status_code == 400
    file = SimpleUploadedFile(f"{table}.csv", alpha.get(f"{address}&{table}-export=csv").getvalue())
    assert alpha.post(PAGE, {"files": file}).status_code == 302
    assert stands(m) == before


def test_a_bid_named_like_a_formula_is_exported_as_text_and_only_to_its_owner(m):
    rows = f"bid,location,kind,hour_start,mw,price\n+1,HUB,decrement,{live.DAY}T01:00,5,9"
    live.submit(m, m.alpha, energy_bids=rows)
    own, other = (client_of(u).get(PAGE, {"bids-export": "csv"}) for u in (m.alpha, m.gamma))
    assert own.text == "Bid,Kind,Location,Rows\n'+1,decrement,HUB,1\n"
    assert other.text == "Bid,Kind,Location,Rows\n"
