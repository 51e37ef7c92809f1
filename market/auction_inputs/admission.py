"""Which resources and bids the auction may take (III.13.2.3.2).

Each breach names its subject and field, so a file reader can point at a cell and a form at a box.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from market.areas import AreaKind, Areas
from market.auction_inputs import exports, sites
from market.auction_inputs.inputs import Settings
from market.calendar import period_start
from market.parameters import auction as parameters
from market.resources import Bid, BidKind, Resource, ResourceType, descending
from market.units import Price, show_mw, show_price

Subject = TypeVar("Subject", Bid, Resource)
_FOR_GOOD = (BidKind.RETIREMENT, BidKind.PERMANENT)


class Breach(NamedTuple, Generic[Subject]):
    """A rule that a bid or resource breaks, with the field at fault and the section."""

    subject: Subject
    field: str
    message: str
    rule: str


def resource_breaches(resource: Resource, period: int | None) -> Iterator[Breach[Resource]]:
    """Yield each rule that a resource's own figures and elections break (III.13.2.3.2)."""
    r = resource
    generating_and_new = r.is_new and r.type.is_generating
    above = f"is above the qualified {show_mw(r.qualified)}"
    checks = [
        (r.eco_min > r.qualified, "eco_min", f"the economic minimum {above}", "III.13.2.6"),
        (r.rationing_minimum > r.qualified, "rationing_minimum", f"this {above}", "III.13.2.6"),
        (
            r.self_supply + r.locked > r.qualified,
            "self_supply" if r.self_supply else "locked",
            f"the self-supplied and price-locked capacity {above}",
            "III.13.2.3.2(c)",
        ),
        (
            r.offer_floor and not r.is_new,
            "offer_floor",
            "only a new resource has an offer floor",
            "III.13.2.3.2(a)(v)",
        ),
        (
            r.offer_cap is not None and not (r.is_new and r.type is ResourceType.IMPORT),
            "offer_cap",
            "only a new import has an offer cap",
            "III.A.21.4",
        ),
        (
            r.grandfathered and (r.is_new or r.type is not ResourceType.IMPORT),
            "grandfathered",
            "only an existing import can be grandfathered",
            "III.13.2.7.3A",
        ),
        (
            r.replaces and not generating_and_new,
            "replaces",
            "only a new generating resource can be a repowering",
            "III.13.2.3.2(e)",
        ),
        (
            r.yields_to and not generating_and_new,
            "yields_to",
            "only a new generating resource can be conditional",
            "III.13.2.3.2(f)",
        ),
        (
            r.price_lock_periods > 1 and (not r.is_new or r.type is ResourceType.IMPORT),
            "price_lock_periods",
            "only a new generating or demand resource can elect to lock its price",
            "III.13.2.3.2(d)",
        ),
        (
            r.locked and r.is_new,
            "locked",
            "a resource with an obligation from an earlier auction is existing, not new",
            "III.13.2.3.2(d)",
        ),
        (
            bool(r.locked) != (r.locked_rate is not None),
            "locked_rate",
            "price-locked capacity and its rate must be given together",
            "III.13.2.3.2(d)",
        ),
        (
            r.locked_through and not r.locked,
            "locked_through",
            "no capacity is price-locked",
            "III.13.2.3.2(d)",
        ),
        (
            r.locked_through and period and r.locked_through < period,
            "locked_through",
            "this lock has ended, so leave it out",
            "III.13.7.2.1.1(a)",
        ),
    ]
    yield from (
        Breach(r, field, message, rule) for broken, field, message, rule in checks if broken
    )
    if period and r.price_lock_periods > 1:
        lock = parameters.LONGEST_PRICE_LOCK
        if r.price_lock_periods > (longest := lock.on(period_start(period))):
            message = f"a price can be locked for at most {longest} periods"
            yield Breach(r, "price_lock_periods", message, lock.section)


def site_breaches(resources: Mapping[str, Resource]) -> Iterator[Breach[Resource]]:
    """Yield each wrong link or queue among the rivals for a site (III.13.2.3.2(e), (f))."""
    for resource in resources.values():
        if not (resource.replaces or resource.yields_to):
            continue
        for field, name, new, rule in (
            ("replaces", resource.replaces, False, "III.13.2.3.2(e)"),
            ("yields_to", resource.yields_to, True, "III.13.2.3.2(f)"),
        ):
            if name and (rival := resources.get(name)):
                if rival.is_new != new or not rival.type.is_generating:
                    wanted = "a new" if new else "an existing"
                    yield Breach(resource, field, f"this is not {wanted} generating resource", rule)
                elif rival.zone != resource.zone:
                    message = f"rivals share a site, but this one is in zone {rival.zone}"
                    yield Breach(resource, field, message, rule)
                elif rival.locked:
                    message = "this resource still has an obligation from an earlier auction"
                    yield Breach(resource, field, message, rule)
    for group in sites.rival_groups(resources.values()):
        try:
            sites.queue(group)
        except sites.UnorderedSite as site:
            message = (
                f"the queue at this site is a cycle: {site}"
                if site.cycle
                else f"these rivals for one site have no order: {site}. Make one yield to another"
            )
            known = [resources[name] for name in (*site.names, *group) if name in resources]
            subject = next(each for each in known if each.yields_to or each.replaces)
            field = "yields_to" if subject.yields_to else "replaces"
            yield Breach(subject, field, message, "III.13.2.3.2(f)")


def curve_breaches(
    resource: Resource, bids: Iterable[Bid], settings: Settings
) -> Iterator[Breach[Bid]]:
    """Yield each rule that a resource's curve breaks, as far as it is known (III.13.2.3.2)."""
    previous = None
    for bid in descending(bids, settings.starting_price):
        yield from _pair_breaches(resource, bid, settings)
        section = "III.13.2.3.2(a)(iii)" if resource.is_new else "III.13.2.3.2(d)"
        if previous and _same_price(previous, bid):
            message = f"{resource.name} has two pairs at {show_price(bid.price)}"
            yield Breach(bid, "price", message, section)
        elif previous and bid.mw > previous.mw:
            message = (
                f"a curve may not offer more as the price falls, and {resource.name} offers only "
                f"{show_mw(previous.mw)} at {show_price(previous.price)}"
            )
            yield Breach(bid, "mw", message, section)
        previous = bid


def _same_price(first: Bid, second: Bid) -> bool:
    # A retirement and an administrative export both leave at the start, and may share a curve.
    comparable = first.kind is second.kind or (first.kind.has_price and second.kind.has_price)
    return comparable and first.price == second.price


def _pair_breaches(resource: Resource, bid: Bid, settings: Settings) -> Iterator[Breach[Bid]]:
    name = resource.name
    if settings.is_prompt and bid.kind is not BidKind.OFFER:
        instead = "a row in deactivations" if bid.kind in _FOR_GOOD else "the kind offer"
        message = (
            f"the {settings.rules} rules have no {bid.kind.label}. Use {instead}, or change the "
            "setting rules"
        )
        yield Breach(bid, "kind", message, "III.15")
        return
    if not settings.is_prompt and resource.is_new != (bid.kind is BidKind.OFFER):
        message = f"{name} is {resource.status}, so it cannot make this {bid.kind.label}"
        yield Breach(bid, "kind", message, f"III.13.2.3.2({'b' if resource.is_new else 'a'})")
        return
    if bid.mw > resource.qualified:
        message = f"{name} is qualified for only {show_mw(resource.qualified)}"
        yield Breach(bid, "mw", message, "III.13.2.3.2(a)(ii)")
    if bid.kind.made_in_rounds and 0 < bid.mw < resource.eco_min:
        message = (
            f"offer either nothing or at least the {show_mw(resource.eco_min)} economic minimum"
        )
        yield Breach(bid, "mw", message, f"III.13.2.3.2{'(a)(ii)' if resource.is_new else '(d)'}")
    if bid.mw < resource.self_supply + resource.locked:
        held = show_mw(resource.self_supply + resource.locked)
        message = f"{held} of {name} is self-supplied or price-locked, and cannot leave"
        yield Breach(bid, "mw", message, "III.13.2.3.2(c), (d)")
    if bid.kind.made_in_rounds and bid.price >= settings.starting_price:
        message = f"must be below the starting price of {show_price(settings.starting_price)}"
        yield Breach(bid, "price", message, "III.13.2.3.2(a)(i)")
    elif bid.kind is BidKind.DYNAMIC and bid.price >= settings.dynamic_delist_threshold:
        threshold = show_price(settings.dynamic_delist_threshold)
        message = f"a Dynamic De-List Bid must be below the threshold of {threshold}"
        yield Breach(bid, "price", message, "III.13.2.3.2(d)")
    cap = resource.offer_cap
    if cap is not None and bid.price >= cap and bid.mw < resource.qualified:
        message = f"the market monitor holds {name} in the auction down to {show_price(cap)}"
        yield Breach(bid, "price", message, "III.A.21.4(d)")
    if bid.needed_for_reliability and bid.kind is BidKind.OFFER:
        message = "an offer cannot be retained for reliability"
        yield Breach(bid, "needed_for_reliability", message, "III.13.2.5.2.5")
    if bid.interface and not (bid.kind.is_export and resource.type.is_generating):
        message = "only a generating resource's export names an interface"
        yield Breach(bid, "interface", message, "III.13.2.3.2(b)")


def export_breaches(
    resource: Resource, bids: Sequence[Bid], areas: Areas, *, has_rivals: bool
) -> Iterator[Breach[Bid]]:
    """Yield each rule that a resource's exports over a named interface break (III.13.2.3.2(b)).

    Their MW are fixed before the first round.
    """
    for bid in bids:
        if not bid.interface:
            continue
        if areas[bid.interface].kind is not AreaKind.INTERFACE:
            yield Breach(bid, "interface", "this is a zone, not an interface", "III.13.2.3.2(b)")
        elif (
            has_rivals and exports.modelled_in(areas, resource.zone, bid.interface) != resource.zone
        ):
            message = "a resource that is being repowered cannot export through another zone"
            yield Breach(bid, "interface", message, "III.13.2.3.3(e)")
        for other in bids:
            if other.kind.made_in_rounds and other.price > bid.price:
                message = (
                    f"this would change the size of the export at {show_price(bid.price)}, "
                    "which was fixed in qualification"
                )
                yield Breach(other, "price", message, "III.13.2.3.2(b)")


def crowded_rounds(
    bids: Iterable[Bid], settings: Settings, end_prices: Sequence[Price]
) -> Iterator[Breach[Bid]]:
    """Yield a breach for each round in which a resource has too many pairs (III.13.2.3.2).

    The limit is the clock's. A sealed offer is a whole curve.
    """
    if settings.is_prompt:
        return
    limit = parameters.PAIRS_IN_A_ROUND
    most, bids = limit.on(settings.first_day), list(bids)
    if len(bids) <= most:
        return
    pairs: Counter[tuple[BidKind, Price]] = Counter()
    for bid in descending(bids, settings.starting_price):
        end = next((end for end in end_prices if end <= bid.price < settings.starting_price), None)
        if end is not None:
            pairs[bid.kind, end] += 1
            if pairs[bid.kind, end] == most + 1:
                message = (
                    f"{bid.resource} has more than {most} pairs in the round that ends at "
                    f"{show_price(end)}"
                )
                rule = "III.13.2.3.2(d)" if bid.kind is BidKind.DYNAMIC else limit.section
                yield Breach(bid, "price", message, rule)
