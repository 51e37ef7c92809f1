"""How PEAKER comes to hold an obligation of 35 MW in July 2018."""

from datetime import timedelta

from django.utils import timezone

from bilaterals.loaders.trades import window_case
from bilaterals.operations import reviewing, trading, windows
from bilaterals.tables.terms import Kind
from fca.loaders.reconfiguration import Offer, current_case
from fca.models import Auction
from fca.operations import preparing
from fca.operations.reconfiguration import bidding, clearing
from fca.operations.reconfiguration import windows as reconfiguration
from fca.rules.reconfiguration.inputs import Side
from market.tables.cells import typed_cells
from market.units import mw, price
from qualification.operations import figures, periods, publishing
from qualification.rules.calendar import Step, default_calendar
from registry.loaders.positions import load_positions
from tests.fca import live as auction
from tests.fcm.journey.cast import JULY, PERIOD
from tests.qualification import live as filing

FLEET = """resource,participant,zone,type,status,qualified_mw
    BASE,Beta,ROP,generator,existing,1040
    SPARE,Delta,ROP,generator,existing,40"""
HOUR, WEEK = timedelta(hours=1), timedelta(days=7)


def qualify(m):
    """On the tariff's own calendar. The demand curve falls $0.10 a MW from $16 at 1,000 MW."""
    calendar = default_calendar(PERIOD)
    m.go(calendar[Step.INTEREST_OPENS] + HOUR)
    tables = {name: filing.TABLES[name] for name in ("settings", "zones", "demand_curves")}
    periods.load_tables(actor=m.reviewer, upload=filing.upload(**tables, resources=FLEET))
    figures.notify_figures(actor=m.reviewer, period=PERIOD)

    package = filing.package(m, m.alpha, "PEAKER")
    # 4,320,000 ÷ 12 months ÷ 40,000 kW supports the $9 that SPARE asks.
    costs = {"bid_costs": [{"going_forward_cost": "4320000"}]}
    de_list = filing.submit(m.delta, "de_list", "SPARE", filing.DE_LIST | costs)
    for filed in (package, de_list):
        filing.review(m, filing.decide(m, filed))
    filing.deposit(m, package)
    m.go(calendar[Step.RESULTS])
    m.qualification = publishing.publish(actor=m.reviewer, period=PERIOD)

    # It asked to offer down to $2, but its costs come to $5 (III.A.21.2).
    result = m.qualification.result
    assert result["resources"]["PEAKER"]["qualified_mw"] == "50.000"
    assert result["offers"]["PEAKER"]["offer_floor"] == "5.000"


def clear_the_auction(m):
    m.go("2015-02-02T08:00")
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=Auction.objects.get())
    auction.announce(m)
    auction.proxy(m, m.alpha, PEAKER=[("6", 0)])
    auction.finalise(m)

    # SPARE leaves at $9. The 1,090 MW that stay meet the curve at $16 − 90 × $0.10.
    zone = m.auction.result.record["zones"]["ROP"]
    assert (zone["price"], zone["cleared_mw"]) == ("7.000", "1090.000")
    assert _held() == {"BASE": 1_040, "PEAKER": 50, "SPARE": 0}


def shed_by_a_bilateral(m):
    m.go("2018-05-01T09:00")
    now = timezone.now()
    m.window = windows.announce_window(
        actor=m.reviewer, period=PERIOD, month=JULY, opens_at=now, closes_at=now + WEEK
    )
    cells = {"period": str(PERIOD), "term": "2018-07", "mw": "10", "price": "6"}
    cells |= {"transferring": "PEAKER", "acquiring": "SPARE"}
    terms = typed_cells(Kind.SUPPLY.table, cells)
    (trade,) = trading.submit(actor=m.alpha, trades=[(Kind.SUPPLY, terms)])
    trading.confirm(actor=m.delta, trade_id=trade.pk, version=trade.version)
    m.go(now + WEEK)
    m.review = reviewing.commit_review(
        actor=m.reviewer, window=m.window, digest=window_case(m.window).digest
    )
    assert _held() == {"BASE": 1_040, "PEAKER": 40, "SPARE": 10}


def shed_in_a_reconfiguration_auction(m):
    closes_at = timezone.now() + WEEK
    sale = reconfiguration.announce(
        actor=m.auctioneer, period=PERIOD, month=JULY, closes_at=closes_at
    )
    for user, name, offer in (
        (m.alpha, "PEAKER", Offer(Side.DEMAND, price(5), mw(5))),
        (m.delta, "SPARE", Offer(Side.SUPPLY, price(4), mw(20))),
    ):
        bidding.submit(actor=user, auction=sale, bids={name: [offer]})
    m.go(closes_at)
    seen = current_case(sale).digest
    clearing.propose(actor=m.auctioneer, auction=sale, digest=seen)
    m.reconfiguration = clearing.approve(actor=m.reviewer, auction=sale, digest=seen)
    assert _held() == {"BASE": 1_040, "PEAKER": 35, "SPARE": 15}


def _held():
    positions = load_positions(PERIOD, JULY)
    july = positions.places(JULY)
    return {name: each.least_held(july) / mw(1) for name, each in positions.holders.items()}
