"""An upload says what it replaces, and what it does not store."""

from datetime import date

import pytest

from energy.operations import loading
from market.faults import Refusal
from market.grid.offers import COMMITMENTS, ENERGY_OFFERS
from registry.loaders.offers import unit_rows
from tests.dasi.test_iso_files import STRIKES
from tests.energy import live
from tests.energy.test_pages import API, INPUTS, post
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
DAY = date(2019, 1, 2)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (ENERGY_OFFERS, "asset,market,hour_start,mw,price\nG1,rt,2019-01-{}:00,150,50"),
        (COMMITMENTS, "asset,market,hour_start,ramping\nG1,rt,2019-01-{}:00,yes"),
    ],
    ids=["offers", "flags"],
)
def test_later_rows_say_that_they_replace_a_whole_day(table, text):
    m = live.market([DAY])
    assert live.load(m, **{table.name: text.format("02T08")}).warnings == []
    assert live.load(m, **{table.name: text.format("02T08")}).warnings == []
    assert live.load(m, **{table.name: text.format("03T08")}).warnings == []
    later, staff = live.files(**{table.name: text.format("02T15")}), client_of(m.analyst)
    said = "replace all that was stored for G1 in the market rt on 2019-01-02, in every hour"

    def hours():
        return [row["hour_start"].hour - 5 for row in unit_rows(table, DAY, DAY)]

    assert said in post(staff, INPUTS, later).text
    assert hours() == [8]
    assert said in post(staff, API, later).json()["warnings"][0]["message"]
    assert hours() == [15]


def test_a_file_that_is_not_stored_is_named():
    staff = client_of(live.market([DAY]).analyst)
    others = {"strikes.json": STRIKES, "energy_bids.csv": b"asset,mwh\nG1,5"}
    alone = post(staff, INPUTS, others, load="1")
    assert alone.status_code == 400
    meters = live.files(meters="asset,hour_start,mwh\nG1,2019-01-02T00:00,5")
    for page in (alone, post(staff, INPUTS, others | meters, load="1")):
        assert "strike prices or reserve data, and is not stored" in page.text
        assert "energy_bids.csv: this file is not named for a table" in page.text
    answer = post(staff, API, others | meters).json()
    assert answer["recognised"] == {}
    assert [each["table"] for each in answer["warnings"]] == list(others)


def test_a_mistyped_year_is_not_filled_with_copies(monkeypatch):
    m, offers = live.market([DAY]), "asset,market,mw,price\nG1,rt,150,50"
    dispatch = "asset,hour_start,desired_mw\nG1,2019-01-02T00:00,5\nG1,{}-02T00:00,5".format
    with pytest.raises(Refusal, match=r"from 2019-01 to 2029-01\. Load at most 120 months"):
        live.load(m, dispatch=dispatch("2029-01"), energy_offers=offers)
    monkeypatch.setattr(loading, "MOST_OFFER_DAYS", 31 + 28)
    with pytest.raises(Refusal, match="offers for 90 days pass the limit of 59"):
        live.load(m, dispatch=dispatch("2019-03"), energy_offers=offers)
    assert (
        live.load(m, dispatch=dispatch("2019-02"), energy_offers=offers).changed["energy_offers"]
        == 59
    )
