"""From figures and reviews to the resources that the auction opens with."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from market.resources import Resource
from market.units import show_mw
from qualification.rules.existing import is_grandfathered
from qualification.rules.inputs import Qualification
from qualification.rules.results import Figure, OfferReview


def entrant(
    case: Qualification,
    resource: Resource,
    figure: Figure,
    review: OfferReview | None,
    entering: Collection[str],
) -> tuple[Resource, Figure]:
    """Return a resource as it enters the auction, and its figure with a reason for each change.

    Each election is cut down to what qualified.
    """
    qualified = figure.qualified
    floor = (review.floor or None) if review else resource.offer_floor
    self_supply = min(resource.self_supply, qualified - resource.locked)
    if self_supply < resource.self_supply:
        text = f"Its self-supply is cut to {show_mw(self_supply)}, since no more is qualified"
        figure = figure.noting(text, "III.13.1.6")
    if self_supply and floor:
        text = f"Its {show_mw(self_supply)} of self-supply is entered down to its offer floor"
        figure = figure.noting(text, "III.13.2.3.2(c)")

    yields_to = _ahead(case.resources, resource.yields_to, entering)
    replaces = resource.replaces if resource.replaces in entering else None
    for was, now in ((resource.yields_to, yields_to), (resource.replaces, replaces)):
        if was != now:
            text = f"{was} is not in the auction, so it is no rival for the site"
            figure = figure.noting(text, "III.13.2.3.2(e), (f)")
    terms = replace(
        resource,
        qualified=qualified,
        winter_qualified=None if figure.winter == qualified else figure.winter,
        eco_min=min(resource.eco_min, qualified),
        rationing_minimum=min(resource.rationing_minimum, qualified),
        offer_floor=floor,
        offer_cap=review.cap if review else resource.offer_cap,
        grandfathered=is_grandfathered(case, resource),
        replaces=replaces or _inherited(case.resources, resource, entering),
        yields_to=yields_to,
        self_supply=self_supply,
    )
    return terms, figure


def _ahead(
    resources: Mapping[str, Resource], name: str | None, entering: Collection[str]
) -> str | None:
    """The nearest project ahead in the queue that is still there."""
    while name and name not in entering:
        name = resources[name].yields_to
    return name


def _inherited(
    resources: Mapping[str, Resource], resource: Resource, entering: Collection[str]
) -> str | None:
    """Return the old unit that a project repowers once the project behind it has dropped out."""
    if resource.replaces or not resource.is_new:
        return None
    behind = [each for each in resources.values() if each.yields_to == resource.name]
    if not behind or behind[0].name in entering:
        return None
    replaced = behind[0].replaces or _inherited(resources, behind[0], entering)
    return replaced if replaced in entering else None
