"""Opening a period from the auction before it, holding imports to history, and public prices."""

from dataclasses import replace

import pytest
from django.test import Client
from django.urls import reverse

from fca.cases.forward import import_case
from fca.loaders.next_period import carry_over
from fca.loaders.setup import checklist
from fca.models import Auction
from fca.operations import preparing
from fca.operations.opening import open_next_period
from fca.views.prices import price_chart
from fcm.registering.operations import add_record
from fcm.registering.periods import PERIODS, QUALIFIED, ZONES
from market.faults import Conflict, Refusal
from market.units import mw, price
from qualification.loaders.tables import stored_tables
from qualification.models import Qualification
from qualification.operations import carrying, figures, periods, publishing
from registry.models import CommitmentPeriod, QualifiedCapacity, ZonePrice
from tests.fca import builders, live
from tests.fca.builders import base
from tests.fcm import recipes
from tests.fcm.commands import fcm
from tests.fcm.test_previews import only_reading
from tests.fcm.untouched import untouched
from tests.qualification import live as filing
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import Api

FIRST = {
    "resources": [
        base(970),
        "GONE Alpha ROP generator existing 50",
        "HALF Alpha ROP generator existing 50",
        "WON Alpha ROP generator new 60 price_lock_periods=3",
        "LOST Beta ROP generator new 30",
    ],
    "bids": ["GONE retirement - 0", "HALF permanent 14 30", "LOST offer 13 0"],
}
"""1,060 MW clear at $10."""
SECOND = {
    "BASE": base(970),
    "HALF": "HALF Alpha ROP generator existing 30",
    "WON": "WON Alpha ROP generator existing 60",
    "LOST": "LOST Beta ROP generator new 30",
}


@pytest.fixture
def m(db):
    m = recipes.staff()
    recipes.finalise(m, **FIRST)
    return m


def qualified(period):
    rows = QualifiedCapacity.objects.filter(period=period)
    return {r.resource.code: (r.status, r.qualified // 1000, r.locked // 1000) for r in rows}


CARRIED = {
    "BASE": ("existing", 970, 0),
    "HALF": ("existing", 30, 0),
    "LOST": ("new", 30, 0),
    "WON": ("existing", 60, 60),
}


def test_an_auctioneer_sees_the_changes_and_then_opens_the_period_without_anyone_s_bids(m):
    client, page = (
        sign_in(Client(), m.auctioneer),
        reverse("console-next-period", args=[m.auction.pk]),
    )
    assert page in client.get(reverse("console", args=[m.auction.pk])).text
    assert page in client.get(reverse("new-auction")).text
    with only_reading():
        carry_over(m.auction)
    shown = client.get(page)
    assert "50 MW of GONE retired as of 2018/19 (III.13.2.5.2.5.3(a))" in shown.text
    assert not CommitmentPeriod.objects.filter(pk=2019).exists()

    assert "has changed" in client.post(page, {"digest": "other"}, follow=True).text
    assert "2019/20 is open" in client.post(page, untouched(shown, "digest"), follow=True).text
    opened = Auction.objects.get(period=2019)
    assert (qualified(2019), opened.imported_curves) == (CARRIED, {})
    assert all(check.ok for check in checklist(opened) if check.required)
    assert "2019/20 is already open" in client.get(page).text
    assert page not in client.get(reverse("new-auction")).text


@pytest.mark.one_database
def test_the_api_previews_for_staff_and_opens_for_the_auctioneer_once(m):
    path = f"/auctions/{m.auction.pk}/next-period/"
    Api(m.alpha).get(path, 403)
    preview = Api(m.analyst).get(path)
    assert [(each["subject"], each["change"], each["mw"]) for each in preview["changes"]] == [
        ("GONE", "leaves", "50.000"),
        ("HALF", "leaves_in_part", "20.000"),
        ("LOST", "stays_new", "30.000"),
        ("WON", "becomes_existing", "60.000"),
        ("WON", "locked", "60.000"),
    ]
    accept = {"digest": preview["digest"]}
    Api(m.reviewer).post(path, accept, 403)
    opened = Api(m.auctioneer).post(path, accept, 201)
    assert (opened["period"], qualified(2019)) == (2019, CARRIED)
    Api(m.auctioneer).post(path, accept, 409)
    Api(m.reviewer).post(
        "/qualification/periods/2019/carry-over/", accept | {"net_icr_mw": "9"}, 409
    )
    Api(m.auctioneer).get(f"/auctions/{opened['id']}/next-period/", 404)


@pytest.mark.one_database
def test_terms_that_were_already_set_for_the_period_stay(m):
    auction = preparing.create_auction(actor=m.auctioneer, name="Next", period=2019, is_mock=False)
    terms = {"cone": price(20), "net_cone": price(9), "dynamic_delist_threshold": price(3)}
    preparing.set_terms(actor=m.auctioneer, auction=auction, curve=[(mw(900), price(7))], **terms)
    opened = open_next_period(
        actor=m.auctioneer, auction=m.auction, digest=carry_over(m.auction).digest
    )
    assert (opened.pk, opened.cone, opened.curve) == (auction.pk, price(20), [[mw(900), price(7)]])
    assert qualified(2019) == CARRIED


@pytest.mark.one_database
def test_a_reviewer_opens_it_for_qualification_by_page(m):
    client, page = (
        sign_in(Client(), m.reviewer),
        reverse("console-next-period", args=[m.auction.pk]),
    )
    assert page in client.get(reverse("qualification-open")).text
    form, action = untouched(client.get(page), "digest"), "/qualification/2019/carry-over/"
    assert "The requirement: " in client.post(action, form | {"net_icr_mw": "x"}, follow=True).text
    assert not CommitmentPeriod.objects.filter(pk=2019).exists()
    assert "period is open" in client.post(action, form | {"net_icr_mw": "990"}, follow=True).text
    figures.notify_figures(actor=m.reviewer, period=2019)
    periods.close_windows(actor=m.reviewer, period=2019)
    publishing.publish(actor=m.reviewer, period=2019)
    assert (qualified(2019), Auction.objects.get(period=2019).net_icr) == (CARRIED, mw(990))
    fcm("verify")


def test_a_qualification_hands_on_its_records_of_those_that_stay(db):
    resources = filing.TABLES["resources"].replace("qualified_mw", "qualified_mw,controlled_by")
    m = filing.market(
        resources=resources.replace("900", "900,").replace("existing,\n", "existing,,\n")
        + ",Alpha",
        affiliates="participant,supplier\nAlpha,Group\nBIGCO,Group",
    )
    filing.decide(m, filing.submit(m.alpha, "retirement", "SPARE", {"retirement": [{"mw": "20"}]}))
    filing.publish(m)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=Auction.objects.get())
    live.finalise(m)
    accept = {"digest": carry_over(m.auction).digest, "net_icr_mw": "1000"}
    Api(m.reviewer).post("/qualification/periods/2019/carry-over/", accept, 201)
    held = stored_tables(Qualification.objects.get(pk=2019))
    listed = {r["resource"]: (r["qualified_mw"], r["controlled_by"]) for r in held["resources"]}
    assert listed == {"BASE": (mw(900), None), "OLD": (mw(90), None), "UNIT": (mw(40), "Alpha")}
    assert {row["resource"] for row in held["ratings"]} == {"OLD", "UNIT"}
    assert len(held["affiliates"]) == 2

    with pytest.raises(Refusal, match=r"line 4.*20 MW of SPARE retired as of 2018/19"):
        periods.load_tables(
            actor=m.reviewer,
            period=2019,
            upload=filing.upload(resources=filing.TABLES["resources"]),
        )
    with pytest.raises(Conflict, match="already open"):
        carrying.open_next_period(
            actor=m.reviewer, auction=m.auction, digest=accept["digest"], net_icr=mw(1)
        )


def run_next(m, qualifying=False):
    """Carry the last auction over, and run the next with no bids."""
    accept = {"auction": m.auction, "digest": carry_over(m.auction).digest}
    period = m.auction.period_id + 1
    if qualifying:
        carrying.open_next_period(actor=m.reviewer, net_icr=mw(990), **accept)
        for step in (periods.close_windows, figures.notify_figures, publishing.publish):
            step(actor=m.reviewer, period=period)
    else:
        open_next_period(actor=m.auctioneer, **accept)
    opened = Auction.objects.get(period=period)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=opened)
    live.finalise(m)


@pytest.mark.one_database
@pytest.mark.parametrize("qualifying", [False, True])
def test_a_notice_is_carried_until_its_resource_has_gone(db, qualifying):
    m, fleet = recipes.staff(), [base(1040), "G Alpha ROP generator existing 20"]
    files = builders.files(fleet, period=2028, dynamic_delist_threshold="-", rounds=())
    files["deactivations.csv"] = "resource,notified_on,deactivates_on\nG,2027-05-03,2030-06-01"
    first = import_case(actor=None, case=live.uploaded(files)).auction
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=first)
    live.finalise(m)
    run_next(m, qualifying)
    assert live.awards(m)["G"] == (mw(20), price(10))
    run_next(m, qualifying)
    assert live.awards(m) == {"BASE": (mw(1040), price(12))}
    fcm("verify")


@pytest.mark.one_database
@pytest.mark.parametrize("qualifying", [False, True])
def test_the_last_forward_auction_leads_to_the_prompt_auction(db, qualifying):
    m = recipes.staff()
    recipes.finalise(m, **FIRST, period=2027)
    run_next(m, qualifying)
    # With no offer LOST takes any price, and 1,090 MW give $7.
    assert m.auction.is_prompt
    assert live.awards(m) == {
        "BASE": (mw(970), price(7)),
        "HALF": (mw(30), price(7)),
        "LOST": (mw(30), price(7)),
        "WON": (mw(60), price(10)),
    }


def refusal(period=2019, **rows):
    with pytest.raises(Refusal) as refused:
        recipes.imported(resources=list(filter(None, (SECOND | rows).values())), period=period)
    assert not CommitmentPeriod.objects.filter(pk=period).exists()
    fault = refused.value.faults[0]
    return fault.line, fault.column, fault.message


def test_an_import_that_contradicts_an_earlier_result_is_refused(m):
    back = {"GONE": "GONE Alpha ROP generator existing 50"}
    gone = (6, "resource", "50 MW of GONE retired as of 2018/19, so it cannot come back")
    assert refusal(**back) == refusal(2025, **back) == gone
    assert refusal(HALF="HALF Alpha ROP generator existing 30.001") == (
        *(3, "qualified_mw"),
        "20 MW of HALF was permanently de-listed as of 2018/19, which leaves 30 MW",
    )
    again = "WON Alpha ROP generator new 60"
    assert refusal(2021, WON=again) == (
        4,
        "status",
        "WON cleared 60 MW for 2018/19, so it is existing",
    )
    assert refusal(BASE="BASE BIGCO ROP generator new 9")[2].startswith("BASE was existing in")
    assert refusal(LOST="LOST Beta ROP generator existing 30")[2].endswith("so it is still new")

    locked = "WON locked 60 MW at $10.000 from 2018/19 through 2020/21"
    for column, cell in (("locked_mw", ""), ("locked_rate", "11"), ("locked_through", "2019")):
        assert refusal(WON=f"{SECOND['WON']} {column}={cell}") == (4, column, locked)
    assert refusal(WON=None)[2].startswith("WON must be listed")
    recipes.imported(resources=SECOND.values(), period=2019)
    assert qualified(2019) == CARRIED


@pytest.mark.one_database
def test_the_registry_holds_each_entry_to_the_earlier_results(m):
    def add(register, **cells):
        add_record(actor=m.auctioneer, register=register, cells={"period": "2019", **cells})

    add(PERIODS)
    add(ZONES, zone="ROP", kind="rest_of_pool")
    terms = {"zone": "ROP", "status": "existing", "qualified_mw": "50"}
    add(QUALIFIED, resource="BASE", **terms)
    with pytest.raises(Refusal, match="GONE retired as of 2018/19"):
        add(QUALIFIED, resource="GONE", **terms)
    assert list(qualified(2019)) == ["BASE"]


@pytest.mark.one_database
def test_a_case_that_came_before_the_result_is_held_to_it_at_the_start(db):
    m = recipes.staff()
    later = recipes.imported(resources=FIRST["resources"][:2], period=2021).auction
    recipes.finalise(m, **FIRST)
    with pytest.raises(Refusal, match="GONE retired as of 2018/19"):
        preparing.start_auction(actor=m.auctioneer, auction=later)


@pytest.mark.one_database
def test_a_lock_from_before_the_server_runs_to_its_end_and_cannot_be_dropped(db):
    m, unit = recipes.staff(), "L Alpha ROP generator existing 60"
    lock = "locked_mw=60 locked_rate=9 locked_through=2019"
    recipes.finalise(m, resources=[base(1000), f"{unit} {lock}"])
    with pytest.raises(Refusal, match="L locked 60 MW through 2019/20"):
        recipes.imported(resources=[base(1000), unit], period=2019)
    for rate in (9, 10):
        run_next(m)
        assert live.awards(m)["L"] == (mw(60), price(rate))


@pytest.mark.one_database
def test_anyone_sees_the_prices_of_final_auctions_by_zone(db):
    m, page = recipes.staff(), reverse("prices")
    assert "No auction is final yet" in Client().get(page).text
    zones = [recipes.IMP, "SAME export_constrained ROP 50", "TIE interface ROP 50"]
    for period, held in ((2017, 660), (2019, 700)):
        units = [base(held), base(400, "IMP", "J"), "K Beta IMP generator existing 20"]
        recipes.finalise(m, resources=units, bids=["K static 12 0"], zones=zones, period=period)
    recipes.start(m, resources=units, zones=zones, period=2020)

    listed = Api(make_user("viewer", "Beta")).items("clearing-prices/?zone=ROP")
    assert [(each["period"], each["price"]) for each in listed] == [
        (2017, "10.000"),
        (2019, "6.000"),
    ]
    assert "2019/20,IMP,Import constrained,12.000" in Client().get(page, {"export": "csv"}).text
    chart = price_chart(list(ZonePrice.objects.order_by("zone")))
    assert [tick.label for tick in chart.x_ticks] == ["2017/18", "2018/19", "2019/20"]
    assert {line.label: line.points for line in chart.lines} == {
        label: " ".join(f"{chart.x(year)},{chart.y(price(p))}" for year, p in points)
        for label, points in (
            ("ROP, SAME", [(2017, 10), (2019, 6)]),
            ("IMP", [(2017, 12), (2019, 12)]),
        )
    }


@pytest.mark.one_database
def test_a_retained_bid_may_not_be_dropped_unless_its_capacity_is(db):
    m, bid = recipes.staff(), "HELD permanent 14 30 needed_for_reliability=yes"
    recipes.finalise(m, resources=[base(1010), "HELD Alpha ROP generator existing 50"], bids=[bid])
    digest = carry_over(m.auction).digest
    case = carry_over(m.auction).accepted(digest).case
    assert preparing.checked_auction(case).period_id == 2019
    with pytest.raises(Refusal, match="all but 30 MW of it must keep that bid"):
        preparing.checked_auction(replace(case, bids=()))
    smaller = {**case.resources, "HELD": replace(case.resources["HELD"], qualified=mw(30))}
    assert preparing.checked_auction(replace(case, bids=(), resources=smaller)).period_id == 2019
    # Qualification carries the bid, so its result can be published.
    carrying.open_next_period(actor=m.reviewer, auction=m.auction, digest=digest, net_icr=mw(990))
    figures.notify_figures(actor=m.reviewer, period=2019)
    periods.close_windows(actor=m.reviewer, period=2019)
    publishing.publish(actor=m.reviewer, period=2019)
