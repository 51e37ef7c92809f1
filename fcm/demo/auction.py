"""The next auction, open for offers, and a mock of the last one that had a descending clock."""

from dataclasses import replace

from django.utils import timezone

from fca.loaders.live import LiveAuction
from fca.models import Auction
from fca.operations import preparing, rounds
from fca.output.wording import auction_name
from fcm.demo.cleared import case_after, start
from fcm.demo.fleet import Fleet
from fcm.demo.months import live_period
from fcm.demo.people import PLAYERS, People
from market.calendar import DAY, period_start
from market.samples import ZONAL_PERIOD, settings_for
from market.units import mw
from registry.loaders.owners import owners_on
from registry.models import Participant

WELCOME = (
    "This market is synthetic. Other participants have made their offers by proxy. Bid as a "
    "bidder, then close and publish the round as the auctioneer. The reviewer approves the result."
)
MOCK_WELCOME = (
    "This is practice on the descending clock, and gives no obligation. Other participants are "
    "simulated. Bid as a bidder, then close and publish each round as the auctioneer."
)
_DEMAND = mw(-1_600)


def create(_fleet: Fleet, people: People) -> None:
    """Create the auction before any other, so that the manual can call it auction 1."""
    settings = settings_for(live_period())
    preparing.create_auction(
        actor=people["auctioneer"],
        name=auction_name(settings),
        period=settings.period,
        is_mock=False,
    )


def load(fleet: Fleet, people: People) -> None:
    case, owners = case_after(live_period() - 1), owners_on(period_start(live_period()))
    resources = {n: replace(r, participant=owners[n]) for n, r in case.resources.items()}
    # A lock that was won here would bind the qualification, which is already open.
    resources = {n: replace(r, price_lock_periods=1) for n, r in resources.items()}
    case = replace(
        case,
        settings=settings_for(live_period()),
        curve=fleet.case.curve.shifted(_DEMAND),
        resources=resources,
        bids=tuple(b for b in case.bids if resources[b.resource].participant not in PLAYERS),
    )
    _open(start(case, people), WELCOME, people)
    _open(_mock(fleet, people), MOCK_WELCOME, people)


def _mock(fleet: Fleet, people: People) -> Auction:
    auctioneer = people["auctioneer"]
    real = LiveAuction(Auction.objects.get(period=ZONAL_PERIOD)).case
    mock = preparing.create_auction(
        actor=auctioneer, name="The descending clock", period=ZONAL_PERIOD, is_mock=True
    )
    preparing.set_terms(
        actor=auctioneer,
        auction=mock,
        cone=real.settings.cone,
        net_cone=real.settings.net_cone,
        dynamic_delist_threshold=real.settings.dynamic_delist_threshold,
        curve=real.curve.points,
        zone_curves={zone: curve.points for zone, curve in real.zone_curves.items()},
        end_prices=fleet.case.end_prices,
        players=Participant.objects.filter(name__in=PLAYERS),
    )
    return preparing.start_auction(actor=auctioneer, auction=mock)


def _open(auction: Auction, welcome: str, people: People) -> None:
    closes_at = timezone.now() + DAY
    rounds.announce_round(
        actor=people["auctioneer"], auction=auction, number=1, closes_at=closes_at
    )
    rounds.post_announcement(actor=people["auctioneer"], auction=auction, text=welcome)
