"""Labels and choices that the terminal and the report share."""

from fca.rules.results import AreaResult, AuctionResult, Award, Outcome
from market.areas import AreaKind
from market.auction_inputs.inputs import Settings
from market.calendar import auction_number, period_label
from market.resources import Condition, ResourceType
from market.units import (
    MW_PLACES,
    Cents,
    Kilowatts,
    fixed_text,
    mw_figure,
    round_half_away,
    show_money,
)

AREA_KINDS = {
    AreaKind.REST_OF_POOL: "Rest-of-Pool",
    AreaKind.IMPORT_CONSTRAINED: "Import-constrained zone",
    AreaKind.EXPORT_CONSTRAINED: "Export-constrained zone",
    AreaKind.INTERFACE: "External interface",
}
RESOURCE_TYPES = {
    ResourceType.GENERATOR: "Generator",
    ResourceType.INTERMITTENT: "Intermittent",
    ResourceType.IMPORT: "Import",
    ResourceType.EMERGENCY_GENERATION: "Emergency generation",
    ResourceType.ON_PEAK_DEMAND: "On-peak demand",
    ResourceType.SEASONAL_PEAK_DEMAND: "Seasonal peak demand",
    ResourceType.REAL_TIME_DEMAND_RESPONSE: "Real-time demand response",
    ResourceType.DEMAND_RESPONSE_CAPACITY: "Demand response capacity",
}
CONDITIONS = {
    Condition.COMPETITIVE: "Competitive",
    Condition.INADEQUATE_SUPPLY: "Inadequate Supply",
    Condition.INSUFFICIENT_COMPETITION: "Insufficient Competition",
    Condition.CARRY_FORWARD: "Carry-forward",
}


def sentence_case(keyword: str) -> str:
    return keyword.replace("_", " ").capitalize()


def whole_mw(value: Kilowatts) -> str:
    return f"{round_half_away(value, 10**MW_PLACES):,}"


def round_money(value: Cents) -> str:
    for size, word, places in ((10**11, "billion", 2), (10**8, "million", 1)):
        if value >= size:
            return f"${fixed_text(round_half_away(value * 10**places, size), places)} {word}"
    return show_money(value)


def limit_text(outcome: AreaResult) -> str:
    """Return an area's floor or ceiling in MW, or say that it has a curve in place of one."""
    area = outcome.area
    if area.given_limit is None:
        return "Curve" if outcome.curve else ""
    return f"{'≥' if area.has_floor else '≤'} {mw_figure(area.limit)}"


def title(result: AuctionResult) -> str:
    settings = result.auction.settings
    name = auction_name(settings)
    return name if settings.is_prompt else f"{name}, for {period_label(settings.period)}"


def auction_name(settings: Settings) -> str:
    if settings.is_prompt:
        return f"Prompt capacity auction for {period_label(settings.period)}"
    return f"Forward Capacity Auction {auction_number(settings.period)}"


def notable_awards(result: AuctionResult) -> list[Award]:
    """The awards that the price alone does not explain, price setters first."""
    setters = {name for area in result.areas.values() for name in area.terms.pricing.set_by}
    passed_over = {
        place.resource
        for place, stack in result.stacks.items()
        for block, _, top in stack.steps()
        if result.awards[place.resource].cso < top
        and block.last_offered <= result.areas[place.area].price
    }
    unusual = (Outcome.RATIONED, Outcome.RETAINED, Outcome.DISPLACED)
    notable = [
        award
        for name, award in result.awards.items()
        if name in setters or name in passed_over or award.outcome in unusual
    ]
    return sorted(notable, key=lambda a: (a.resource.name not in setters, -a.resource.qualified))
