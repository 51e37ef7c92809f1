"""What each resource is in the next period: its status, its capacity and its elections."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fca.rules.next_period.departures import Departure, PastAuction, becomes_existing, lost_sites
from fca.rules.next_period.results import Change, ChangeKind
from market.allocation import largest_remainder
from market.auction_inputs.inputs import Settings
from market.calendar import period_label
from market.parameters.auction import LONGEST_PRICE_LOCK
from market.positions.cleared import LOCK_RULE, Lock
from market.reasons import Reason
from market.resources import Composite, Resource, ResourceType, Status
from market.units import Kilowatts, round_half_away, show_mw, show_price


class NextResources:
    """The resources and composite offers that an auction leaves, and each change to them."""

    def __init__(
        self,
        past: PastAuction,
        leaving: Mapping[str, Sequence[Departure]],
        composites: Sequence[Composite],
        locks: Mapping[str, Lock],
        settings: Settings,
    ) -> None:
        """`locks` are those that were won in the auction, and `settings` the next period's."""
        self._past, self._locks, self._settings = past, locks, settings
        self._departures, self._lost_sites = leaving, dict(lost_sites(past))
        self._loans: dict[str, dict[str, Kilowatts]] = defaultdict(dict)
        for each in composites:
            self._loans[each.resource][each.winter_resource] = each.mw
        self.changes: list[Change] = []
        self.composites: list[Composite] = []
        self._staying = {
            name: after
            for name, before in sorted(past.resources.items())
            if (after := self._after_the_auction(before))
        }
        self.resources = {name: self._renewed(each) for name, each in self._staying.items()}
        self.changes.sort(key=lambda change: change.subject)

    def _note(self, name: str, kind: ChangeKind, mw: Kilowatts, text: str, rule: str) -> None:
        self.changes.append(Change(name, kind, mw, Reason(text, rule)))

    def _own(self, resource: Resource) -> Kilowatts:
        """Its capacity without what it borrowed for winter."""
        return resource.qualified - sum(self._loans[resource.name].values())

    def _after_the_auction(self, resource: Resource) -> Resource | None:
        """Return a resource as the result leaves it, or None if it has left the market."""
        leaving = self._departures.get(resource.name, ())
        if resource.is_new and not leaving:
            return self._if_new(resource)
        gone = sum(each.mw for each in leaving)
        stays = not leaving or gone < resource.qualified
        kind = ChangeKind.LEAVES_IN_PART if stays else ChangeKind.LEAVES
        self.changes += [Change(resource.name, kind, *each) for each in leaving]
        return _without(resource, self._own(resource), gone) if stays else None

    def _if_new(self, resource: Resource) -> Resource | None:
        name, size, own = resource.name, resource.qualified, self._own(resource)
        won = self._past.obligations[name]
        if winner := self._lost_sites.get(name):
            text = f"{name} has no site, since {winner} won it"
            self._note(name, ChangeKind.LEAVES, size, text, "III.13.2.3.2(f)")
            return None
        if not becomes_existing(resource, won):
            text, rule = f"{name} cleared nothing, so it is still new", "III.13.1.1.1"
            if won:
                text = f"{name} cleared {show_mw(won)}, but an import is new in each auction"
                rule = "III.13.1.3.4"
            self._note(name, ChangeKind.STAYS_NEW, size, text, rule)
            return replace(resource, qualified=own)
        text = f"{name} cleared {show_mw(won)}, and is existing at that"
        if mw := self._past.substituted.get(name):
            text += f". It took on {show_mw(mw)} of that by substitution"
        if won < size:
            text += f". Its other {show_mw(size - won)} must qualify again, as a new resource"
        self._note(name, ChangeKind.BECOMES_EXISTING, won, text, "III.13.1.2.1")
        built = replace(
            _without(resource, own, max(0, own - won)),
            status=Status.EXISTING,
            offer_floor=None,
            replaces=None,
            yields_to=None,
            price_lock_periods=1,
        )
        if lock := self._locks.get(name):
            return replace(
                built, locked=lock.mw, locked_rate=lock.rate, locked_through=lock.last_period
            )
        return built

    def _renewed(self, resource: Resource) -> Resource:
        """Return a resource that stays, with only the elections that outlast an auction."""
        resource = self._with_loans(self._with_lock(resource))
        if mw := resource.self_supply:
            text = f"Its {show_mw(mw)} of self-supply was designated for one auction"
            self._note(resource.name, ChangeKind.SELF_SUPPLY_ENDS, mw, text, "III.13.1.6")
        longest = LONGEST_PRICE_LOCK.on(self._settings.first_day)
        if resource.name in self._past.deactivations:
            longest = 1
        return replace(
            resource,
            eco_min=min(resource.eco_min, resource.qualified),
            rationing_minimum=min(resource.rationing_minimum, resource.qualified),
            replaces=resource.replaces if resource.replaces in self._staying else None,
            yields_to=self._ahead_of(resource),
            price_lock_periods=min(resource.price_lock_periods, longest),
            self_supply=0,
            load_entity=None,
        )

    def _ahead_of(self, resource: Resource) -> str | None:
        """The nearest project before it in its site's queue that is still there."""
        name = resource.yields_to
        while name and name not in self._staying:
            name = self._past.resources[name].yields_to
        return name

    def _with_lock(self, resource: Resource) -> Resource:
        name, mw, last = resource.name, resource.locked, resource.locked_through
        if resource.locked_rate is None:
            return resource
        lock = f"{show_mw(mw)} at {show_price(resource.locked_rate)}"
        if last is not None and last < self._settings.period:
            text = f"Its lock of {lock} ended with {period_label(last)}"
            self._note(name, ChangeKind.LOCK_ENDS, mw, text, LOCK_RULE)
            return replace(resource, locked=0, locked_rate=None, locked_through=None)
        until = f"through {period_label(last)}" if last else "for a term that is not given"
        self._note(name, ChangeKind.LOCKED, mw, f"It keeps {lock} {until}", LOCK_RULE)
        return resource

    def _with_loans(self, resource: Resource) -> Resource:
        """Return a resource with what it may still borrow for winter (III.13.1.5).

        Recalled. A composite offer is for one auction, except as far as a price lock rests on it.
        """
        name, loans = resource.name, self._loans[resource.name]
        lacking = max(0, resource.locked - resource.qualified)
        lenders = {lender: mw for lender, mw in loans.items() if lender in self._staying}
        kept = largest_remainder(min(lacking, sum(lenders.values())), lenders)
        for lender, lent in loans.items():
            if mw := kept.get(lender, 0):
                self.composites.append(Composite(name, lender, mw))
                text = f"Its price lock still needs {show_mw(mw)} of winter capacity from {lender}"
                self._note(name, ChangeKind.COMPOSITE_CONTINUES, mw, text, "III.13.1.5")
            if lent > mw:
                text = f"{lender} lent it {show_mw(lent - mw)} of winter capacity for one auction"
                self._note(name, ChangeKind.COMPOSITE_ENDS, lent - mw, text, "III.13.1.5")
        return replace(resource, qualified=resource.qualified + lacking)


def _without(resource: Resource, own: Kilowatts, gone: Kilowatts) -> Resource:
    """Return a resource at its `own` capacity, less some MW in each season.

    An intermittent resource keeps the same share of its winter figure (III.13.2.7.6).
    """
    left, winter = max(0, own - gone), resource.winter_qualified
    if winter is not None and gone:
        if resource.type is ResourceType.INTERMITTENT:
            winter = round_half_away(winter * left, resource.qualified)
        else:
            winter = max(0, winter - gone)
    return replace(resource, qualified=left, winter_qualified=winter)
