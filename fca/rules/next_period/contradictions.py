"""What a period's resources may not say, given the results of the auctions before it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from fca.rules.next_period.bids import bid_steps
from fca.rules.next_period.departures import FOR_GOOD, PastAuction, becomes_existing, departures
from market.auction_inputs.admission import Breach
from market.auction_inputs.inputs import Auction
from market.calendar import period_label
from market.positions.cleared import LOCK_RULE
from market.resources import Resource, ResourceType
from market.units import Kilowatts, show_mw


def contradictions(
    history: Sequence[PastAuction],
    period: int,
    resources: Mapping[str, Resource],
    ever_obliged: Collection[str],
) -> list[Breach[Resource]]:
    """Return each breach of an earlier result. Of several in one field, the latest stands.

    `history` is oldest first. `ever_obliged` have held an obligation, from an auction or a trade.
    """
    found = {}
    for past in history:
        for breach in (
            *_returning(past, resources),
            *_misnamed(past, period, resources, ever_obliged),
            *_unlocked(past, period, resources),
        ):
            found[breach.subject.name, breach.field] = breach
    return [found[key] for key in sorted(found)]


def dropped_holds(allowed: Mapping[str, Kilowatts], case: Auction) -> Iterator[Breach[Resource]]:
    """Yield a breach for retained capacity that is back without its bid (III.13.2.5.2.5(e)).

    `allowed` has, for each that the last auction kept from leaving for good, the rest of its MW.
    """
    staying = {name: each.qualified for name, each in case.resources.items()}
    for name, steps in bid_steps(case).items():
        staying[name] -= sum(size for bid, size in steps if bid.kind in FOR_GOOD)
    for name, most in sorted(allowed.items()):
        if staying.get(name, 0) > most:
            message = (
                f"{name} asked to leave for good and was retained for reliability, so all but "
                f"{show_mw(most)} of it must keep that bid or be left out"
            )
            yield Breach(case.resources[name], "qualified", message, "III.13.2.5.2.5(e)")


def _returning(past: PastAuction, resources: Mapping[str, Resource]) -> Iterator[Breach[Resource]]:
    for name, leaving in departures(past, past.period).items():
        left = past.resources[name].qualified - sum(each.mw for each in leaving)
        why = ", and ".join(each.reason.text for each in leaving)
        rule = leaving[0].reason.rule
        if (resource := resources.get(name)) and not left:
            yield Breach(resource, "name", f"{why}, so it cannot come back", rule)
        elif resource and resource.qualified > left:
            yield Breach(resource, "qualified", f"{why}, which leaves {show_mw(left)}", rule)


def _misnamed(
    past: PastAuction, period: int, resources: Mapping[str, Resource], ever_obliged: Collection[str]
) -> Iterator[Breach[Resource]]:
    when = period_label(past.period)
    # After a gap, a project may have cleared in an auction that is not in the history.
    is_last = past.period == period - 1
    for name in resources.keys() & past.resources.keys():
        was, now, won = past.resources[name], resources[name], past.obligations[name]
        if now.is_new and becomes_existing(was, won):
            message = f"{name} cleared {show_mw(won)} for {when}, so it is existing"
            yield Breach(now, "status", message, "III.13.1.2.1")
        elif now.is_new and not was.is_new and was.type is not ResourceType.IMPORT:
            message = f"{name} was existing in {when}, so it cannot be new"
            yield Breach(now, "status", message, "III.13.1.2.1")
        elif is_last and was.is_new and not (now.is_new or won or name in ever_obliged):
            message = f"{name} did not clear for {when}, so it is still new"
            yield Breach(now, "status", message, "III.13.1.1.1")


def _unlocked(
    past: PastAuction, period: int, resources: Mapping[str, Resource]
) -> Iterator[Breach[Resource]]:
    """Yield a breach for each lock that an auction opened with, and that is now cut short.

    Its rate may differ, since that of a lock from before the history is given as indexed.
    """
    for name, was in past.resources.items():
        if was.locked_through and was.locked_through >= period:
            now, last = resources.get(name), period_label(was.locked_through)
            held = f"locked {show_mw(was.locked)} through {last}"
            if now is None:
                yield Breach(was, "name", f"{name} must be listed, since it {held}", LOCK_RULE)
            elif now.locked != was.locked:
                yield Breach(now, "locked", f"{name} {held}", LOCK_RULE)
            elif now.locked_through != was.locked_through:
                yield Breach(now, "locked_through", f"{name} {held}", LOCK_RULE)
