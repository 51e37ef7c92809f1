"""Composite offers, which pair one resource's summer with another's winter (III.13.1.5)."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from market.areas import Areas
from market.faults import Fault
from market.resources import BidKind, Composite, Resource, ResourceType
from market.units import show_mw
from qualification.rules.inputs import Qualification
from qualification.rules.results import Figure

RULE = "III.13.1.5"


def composite_faults(summer: Resource, winter: Resource, areas: Areas) -> Iterator[Fault]:
    """Yield each reason why two resources may not make a composite offer (III.13.1.5)."""
    if summer.name == winter.name:
        yield Fault("a resource cannot lend to itself", column="winter_resource", rule=RULE)
    for column, resource in (("resource", summer), ("winter_resource", winter)):
        if resource.type is ResourceType.INTERMITTENT:
            message = "an intermittent resource already has an obligation for each season"
            yield Fault(message, column=column, rule=RULE)
    if winter.is_new:
        yield Fault("only an existing resource can lend", column="winter_resource", rule=RULE)
    home, lender = set(areas.enclosing(summer.zone)), set(areas.enclosing(winter.zone))
    left = [area.name for area in home - lender if area.has_floor]
    entered = [area.name for area in lender - home if area.has_ceiling]
    for name in sorted({*left, *entered}):
        message = f"both resources must be in {name}, whose limit must also hold in winter"
        yield Fault(message, column="winter_resource", rule=RULE)


def pair_seasons(
    case: Qualification, figures: Mapping[str, Figure], barred: Collection[str]
) -> tuple[dict[str, Figure], list[Composite]]:
    """Return the figures after composite offers, and the winter MW that each lends (III.13.1.5).

    No more is lent than the borrower lacks or the lender can spare. Offers go in name order.
    """
    leaving = {b.resource for b in case.bids if b.kind in (BidKind.PERMANENT, BidKind.RETIREMENT)}
    leaving |= {r.replaces for r in case.resources.values() if r.replaces and r.name not in barred}
    borrowers = {each.resource for each in case.composites}
    paired, granted = dict(figures), []
    lent: Counter[str] = Counter()
    borrowed: Counter[str] = Counter()
    for name, lender, asked in sorted(
        (c.resource, c.winter_resource, c.mw) for c in case.composites
    ):
        if name in barred:
            continue
        figure, other = paired[name], figures[lender]
        spare = other.winter - max(other.qualified, case.resources[lender].locked) - lent[lender]
        if lender in leaving or lender in borrowers:
            # The cause may be a confidential bid, so only the lender's reasons give it.
            text = f"It cannot lend to {name}, since it may leave the market or itself borrows"
            paired[lender], spare = paired[lender].noting(text, RULE), 0
        mw = max(0, min(asked, figure.summer - figure.winter - borrowed[name], spare))
        borrowed[name] += mw
        # A figure that is given already counts what it borrows.
        qualified = max(figure.qualified, min(figure.summer, figure.winter + borrowed[name]))
        text = (
            f"{lender} lends {show_mw(mw)} of the {show_mw(asked)} of winter capacity asked for, "
            f"which makes {show_mw(qualified)}"
        )
        paired[name] = figure.noting(text, RULE, qualified)
        if mw:
            lent[lender] += mw
            granted.append(Composite(name, lender, mw))
            paired[lender] = paired[lender].noting(f"It lends {show_mw(mw)} to {name}", RULE)
    return paired, granted
