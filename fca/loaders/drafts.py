"""Checking a bidder's pairs, both for a form's preview and for the submission itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from fca.loaders.live import LiveAuction
from fca.models import Submission
from fca.rules.bidding import MOST_PROXY_PAIRS, Pair, as_bids, proxy_breaches, submission_breaches
from market.faults import Fault
from market.resources import Resource
from market.tables import MW, PRICE
from market.windows import Phase
from registry.models import Participant

Pairs = Mapping[str, Sequence[Pair]]


@dataclass(frozen=True, slots=True)
class PairFault(Fault):
    """A fault in a submission. `column` is "price", "mw" or "resource"."""

    resource: str = ""
    pair: int | None = None
    """Its place among the resource's pairs as given, from 0. None if it is the resource itself."""

    def __str__(self) -> str:
        place = (
            self.resource
            if self.pair is None
            else f"{self.resource}, pair {self.pair + 1}, {self.column}"
        )
        return f"{place}: {self.message}" + (f" ({self.rule})" if self.rule else "")


def first_proxy_round(live: LiveAuction, now: datetime) -> tuple[int, int]:
    """The number and Start-of-Round Price of the first round that a new proxy would play."""
    if live.current and live.current.phase(now) is Phase.CLOSED:
        return live.current.number + 1, live.current.end_price
    return len(live.published) + 1, live.clock.price


def pair_faults(
    live: LiveAuction, participant: Participant | None, kind: str, pairs: Pairs, now: datetime
) -> list[PairFault]:
    """Return each fault in a participant's bid for the round, or in its proxy curves."""
    faults = []
    for name, given in pairs.items():
        resource = live.case.resources.get(name)
        # Another's resource gets the same answer as one that does not exist.
        if not (resource and participant and resource.participant == participant.name):
            message = "this is not one of your resources in the auction"
        elif given and (notice := live.case.deactivated.get(name)):
            message = f"this deactivates on {notice.deactivates_on}, so it takes no part"
        elif len(given) > MOST_PROXY_PAIRS:
            message = f"give at most {MOST_PROXY_PAIRS} pairs"
        elif not all(
            0 <= p <= (PRICE.maximum or p) and 0 <= q <= (MW.maximum or q) for p, q in given
        ):
            message = "a price or quantity is out of range"
        else:
            faults += _breaches(live, resource, kind, given, now)
            continue
        faults.append(PairFault(message, column="resource", resource=name))
    return list(dict.fromkeys(faults))


def _breaches(
    live: LiveAuction, resource: Resource, kind: str, given: Sequence[Pair], now: datetime
) -> list[PairFault]:
    bids = as_bids(resource, given, live.case.settings)
    if kind == Submission.Kind.PROXY:
        breaches = proxy_breaches(live.clock, resource, bids, first_proxy_round(live, now)[1])
    elif live.current:
        breaches = submission_breaches(live.clock, resource, live.current.end_price, bids)
    else:
        return []
    # A breach can also fall on a bid from qualification, which a new pair has undercut.
    places = {id(bid): place for place, bid in enumerate(bids)}
    return [
        PairFault(
            message, column=field, rule=rule, resource=resource.name, pair=places.get(id(bid))
        )
        for bid, field, message, rule in breaches
    ]
