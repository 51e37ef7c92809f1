"""The auctions that are final, each of which leads to the next."""

from dataclasses import replace
from datetime import timedelta
from itertools import cycle

from fca.cases.forward import import_case
from fca.loaders.live import LiveAuction
from fca.models import Auction
from fca.operations import finalising, outcomes, preparing, rounds
from fca.rules.next_period.case import next_period
from fca.tables import TABLES, case_files
from fcm.demo.fleet import Fleet
from fcm.demo.months import final_periods, settled_months, today
from fcm.demo.people import People
from fcm.registering.owners import change_owner
from market.auction_inputs import inputs
from market.calendar import next_month, period_start
from market.resources import ResourceType
from market.samples import settings_for
from market.tables import read_uploads
from market.units import mw
from registry import operations
from registry.loaders.cleared import load_cleared
from registry.models import Participant, Resource

LOCK_PERIODS = 3
_DEMAND = tuple(map(mw, (-1_200, -2_800, -4_400, -3_400, -2_200)))
"""How far each period's demand curve lies from the sample's."""


def load(fleet: Fleet, people: People) -> None:
    periods = final_periods()
    case = _with_short_locks(fleet.case, periods[0])
    for period, shift in zip(periods, cycle(_DEMAND)):
        settings, curve = settings_for(period), fleet.case.curve.shifted(shift)
        # With one round that spans every price, the result is the same and comes sooner.
        ends = () if settings.is_prompt else (0,)
        case = replace(case, settings=settings, curve=curve, end_prices=ends)
        _run(case, people)
        before, case = case, case_after(period)
        _record_operation(before, case, people)
    _sell_a_resource(fleet, case, people)


def case_after(period: int) -> inputs.Auction:
    """Return the case that a final auction leads to, in which everyone bids as before."""
    live = LiveAuction(Auction.objects.get(period=period, is_mock=False))
    result = replace(live.result(), auction=live.whole_case())
    return next_period(result, load_cleared(period), repeat_bids=True).case


def start(case: inputs.Auction, people: People) -> Auction:
    """Start a case's auction, with its bids as proxies."""
    auction = import_case(actor=None, case=read_uploads(case_files(case), TABLES)).auction
    return preparing.start_auction(actor=people["auctioneer"], auction=auction)


def _with_short_locks(case: inputs.Auction, period: int) -> inputs.Auction:
    """Return the first period's case, with price locks short enough to be seen to end."""
    resources = {
        name: replace(
            each,
            price_lock_periods=min(each.price_lock_periods, LOCK_PERIODS),
            locked_through=period + 1 if each.locked else None,
        )
        for name, each in case.resources.items()
    }
    return replace(case, resources=resources)


def _run(case: inputs.Auction, people: People) -> None:
    auctioneer, auction = people["auctioneer"], start(case, people)
    rounds.announce_round(actor=auctioneer, auction=auction, number=1)
    rounds.close_round(actor=auctioneer, auction=auction, number=1)
    outcomes.publish_round(actor=auctioneer, auction=auction, number=1)
    finalising.propose_result(actor=auctioneer, auction=auction)
    finalising.approve_result(actor=people["reviewer"], auction=auction)


def _record_operation(before: inputs.Auction, after: inputs.Auction, people: People) -> None:
    """Record that each winning project is built, since the prompt auction takes no other."""
    day = min(period_start(before.settings.period) - timedelta(days=45), today())
    for name, each in after.resources.items():
        if before.resources[name].is_new and not each.is_new:
            operations.set_commercial_operation(
                actor=people["reviewer"], resource=Resource.objects.get(code=name), day=day
            )


def _sell_a_resource(fleet: Fleet, case: inputs.Auction, people: People) -> None:
    """The bidder buys a mid-sized intermittent resource, from the month that is under way."""
    buyer = fleet.cast.own.participant
    others = (r for r in case.resources.values() if r.participant != buyer and not r.is_new)
    sold = min(
        (each for each in others if each.type is ResourceType.INTERMITTENT),
        key=lambda each: abs(each.qualified - mw(50)),
    )
    change_owner(
        actor=people["reviewer"],
        resource=Resource.objects.get(code=sold.name),
        participant=Participant.objects.get(name=buyer),
        start=next_month(settled_months()[-1]),
    )
