"""Zonal demand curves in a live auction. The system's curve gives $6 at 1,100 MW."""

import pytest
from django.test import Client
from django.urls import reverse

from fca.cases.forward import export_case
from fca.forms.staff import TermsForm
from fca.models import Auction
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from fca.tables import auction_from
from fca.verification.forward import auction_findings
from market.units import mw, price
from registry.audit import digest
from tests.fca import builders, live
from tests.fca.test_staff_pages import Desk
from tests.registry.test_api_client import clients, fields

pytestmark = pytest.mark.django_db
FLEET = [
    builders.base(800),
    "TOWN Alpha CITY generator existing 80",
    "SOLAR Alpha CITY generator new 60 rationable=yes",
    "HYDRO Beta NORTH generator existing 200",
    "PEAKER Beta ROP generator new 70",
]
CASE = {
    "zones": ["CITY import_constrained ROP -", "NORTH export_constrained ROP -"],
    "zone_curves": ["CITY 80 4", "CITY 120 0", "NORTH 180 0", "NORTH 220 -2"],
}
EDITIONS = [{"period": 2027}, {"period": 2028, "dynamic_delist_threshold": "-", "rounds": ()}]


@pytest.mark.parametrize("edition", EDITIONS)
def test_a_live_auction_gives_the_awards_of_the_command_line(edition):
    m = live.market(FLEET, **CASE, **edition)
    live.proxy(m, m.alpha, SOLAR=[("7.999", 0)])
    live.proxy(m, m.beta, PEAKER=[("12.999", 0)])
    live.finalise(m)

    # With 20 MW of SOLAR, the system gives $6 at 1,100 MW, and CITY adds $2 at 100 MW: its cost.
    # NORTH takes off $1 at 200 MW.
    paid = {
        "BASE": (800, 6),
        "TOWN": (80, 8),
        "SOLAR": (20, 8),
        "HYDRO": (200, 5),
        "PEAKER": (0, 0),
    }
    assert live.awards(m) == {name: (mw(q), price(p)) for name, (q, p) in paid.items()}
    again = clear_auction(auction_from(live.uploaded(export_case(m.auction))))
    assert digest(result_record(again)) == m.auction.result.digest
    assert list(auction_findings()) == []

    for page in (
        Desk(m.auctioneer, m.auction).get(),
        Client().get(reverse("result", args=[m.auction.pk])),
    ):
        assert page.text.count("Demand curve, on the price of ROP") == 2
    (alpha,) = clients(m, "alpha")
    assert [zone["limit_mw"] for zone in alpha.items("zones/")] == [None] * 3
    assert [zone["price"] for zone in alpha.get("result/")["zones"]] == ["6.000", "8.000", "5.000"]

    Auction.objects.update(zone_curves={"CITY": [[80_000, 4_000]]})
    assert "demand curves of auction" in str(*auction_findings())


def test_a_zones_curve_is_edited_on_the_page_and_by_api():
    m = live.market(FLEET, **CASE, period=2027, start=False)
    desk, (staff,) = Desk(m.auctioneer, m.auction), clients(m, "auctioneer")
    form = TermsForm(m.auction)
    typed = {field.name: field.value() for field in form}
    north = next(field.name for field in form if field.label == "Demand curve of NORTH")
    assert "must be zero or less" in desk.post("terms", **typed | {north: "180 1"}).text
    assert "may not rise" in desk.post("terms", **typed | {north: "180 -3\n200 -1"}).text
    assert "The terms are saved" in desk.post("terms", **typed | {north: "190 0\n230 -3.5"}).text

    terms = staff.get("terms/")
    assert terms["zone_curves"][1]["curve"][1] == {"mw": "230.000", "price": "-3.500"}
    del terms["net_icr_mw"]
    assert staff.put("terms/", terms)["zone_curves"] == terms["zone_curves"]
    stray = [{"zone": "ROP", "curve": [{"mw": "1", "price": "1"}]}]
    assert fields(staff.put("terms/", terms | {"zone_curves": stray}, 400)) == ["zone_curves"]

    staff.put("terms/", terms | {"zone_curves": terms["zone_curves"][:1]})
    assert not all(check["ok"] for check in staff.items("checklist/") if check["required"])


def test_the_2014_rules_take_no_zonal_curve():
    m = live.market(FLEET[:2], zones=["CITY import_constrained ROP 50"], start=False)
    (staff,) = clients(m, "auctioneer")
    terms = staff.get("terms/") | {
        "zone_curves": [{"zone": "CITY", "curve": [{"mw": "1", "price": "1"}]}]
    }
    del terms["net_icr_mw"]
    assert fields(staff.put("terms/", terms, 400)) == ["zone_curves"]
