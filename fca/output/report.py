"""The result as one self-contained page."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from fca.output.charts import area_chart
from fca.output.wording import (
    AREA_KINDS,
    CONDITIONS,
    RESOURCE_TYPES,
    limit_text,
    notable_awards,
    round_money,
    title,
    whole_mw,
)
from fca.rules.results import AreaResult, AuctionResult, Award
from fca.rules.substitution_results import SubstitutionResult
from market.calendar import period_months
from market.reasons import Reason
from market.resources import Condition
from market.rulebook import Provenance
from market.units import (
    Kilowatts,
    fixed_text,
    mw_figure,
    round_half_away,
    show_money,
    show_mw,
    show_price,
)
from registry.pages.documents import render_document

LISTED = 8


def report_page(
    result: AuctionResult, case_name: str, provenance: Provenance, *, is_mock: bool = False
) -> str:
    settings, awards = result.auction.settings, list(result.awards.values())
    months = period_months(settings.period)
    new = [award for award in awards if award.resource.is_new]
    existing = [award for award in awards if not award.resource.is_new]
    system, *areas = (_area(result, area) for area in result.areas.values())
    context: dict[str, Any] = {
        "title": f"Mock auction: {case_name}" if is_mock else title(result),
        "description": "It was practice, and created no obligation."
        if is_mock
        else settings.description,
        "unproved": result.unproved,
        "substitution": result.substitution and _substitution(result.substitution),
        "is_zonal": settings.is_zonal,
        "case": case_name,
        "provenance": provenance,
        "months": f"{months[0]:%B %Y} to {months[-1]:%B %Y}",
        "cleared": whole_mw(result.total_cso),
        "qualified": whole_mw(sum(award.resource.qualified for award in awards)),
        "cost": round_money(result.annual_payment),
        "exact_cost": show_money(result.annual_payment),
        "monthly_cost": show_money(result.monthly_payment),
        "exact_cleared": mw_figure(result.total_cso),
        "new_cleared": whole_mw(sum(award.cso for award in new)),
        "new_offered": whole_mw(sum(award.resource.qualified for award in new)),
        "de_listed": whole_mw(sum(_uncleared(award) for award in existing)),
        "highlights": list(_highlights(result)),
        "system": system,
        "inner_areas": areas,
        "areas": [system, *areas],
        "rounds": [
            {
                "number": str(each.number),
                "prices": [show_price(each.start_price), show_price(each.end_price)],
                "quantities": list(map(mw_figure, (each.supply, each.demand, each.excess))),
                "demand_resources": mw_figure(sum(each.demand_resources.values())),
                "over": [f"{n} {show_mw(mw)}" for n, mw in each.area_excess.items() if mw > 0],
                "closed": each.closed,
            }
            for each in result.clock_rounds
        ],
        "types": _totals(awards, lambda award: RESOURCE_TYPES[award.resource.type]),
        "participants": _totals(awards, lambda award: award.resource.participant)[:LISTED],
        "entrants": _largest(new, lambda award: award.cso),
        "leavers": _largest(existing, _uncleared),
        "notable": [_award(award) for award in notable_awards(result)[: 3 * LISTED]],
        "awards": [_award(award) for award in sorted(awards, key=lambda award: -award.cso)],
        "award_count": f"{len(awards):,}",
        "settings": [
            ("Starting price", show_price(settings.starting_price)),
            ("CONE", show_price(settings.cone)),
            ("Net CONE", show_price(settings.net_cone)),
        ],
    }
    if not settings.is_prompt:
        threshold = show_price(settings.dynamic_delist_threshold)
        context["settings"].append(("Dynamic De-List Bid Threshold", threshold))
    return render_document("fca/report.html", context)


def _highlights(result: AuctionResult) -> Iterator[str]:
    root, *others = result.areas.values()
    rounds = "rounds" if len(result.rounds) > 1 else "round"
    start = show_price(result.auction.settings.starting_price)
    how = f"The clock fell from {start} over {len(result.rounds)} {rounds}"
    if not result.clock_rounds:
        how = f"Sealed offers were taken up to {start}"
    yield f"{how}, and {root.area.name} cleared at {show_price(root.price)}/kW-month."
    for area in others:
        name, terms = area.area.name, area.terms
        if terms.condition is not Condition.COMPETITIVE:
            short = (
                f" It is {show_mw(area.shortfall)} short, to be bought in reconfiguration auctions."
            )
            yield (
                f"{name} was priced administratively ({CONDITIONS[terms.condition]}): "
                f"new capacity is paid {show_price(terms.new_rate)} and existing capacity "
                f"{show_price(terms.existing_rate)}.{short if area.shortfall else ''}"
            )
        elif area.area.parent and area.price != result.areas[area.area.parent].price:
            ceiling = "it can export at full value" if area.curve else "its limit"
            why = (
                "needed local capacity"
                if area.area.has_floor
                else f"was offered more than {ceiling}"
            )
            yield f"{name} {why}, and cleared at {show_price(area.price)}."


def _area(result: AuctionResult, outcome: AreaResult) -> dict[str, Any]:
    area, terms = outcome.area, outcome.terms
    return {
        "name": area.name,
        "kind": AREA_KINDS[area.kind] + (f" in {area.parent}" if area.parent else ""),
        "depth": min(len(result.auction.areas.enclosing(area.name)) - 1, 3),
        "price": show_price(outcome.price),
        "existing_rate": show_price(terms.existing_rate),
        "limit": limit_text(outcome),
        "cleared": mw_figure(outcome.cleared),
        "counted": mw_figure(outcome.counted),
        "payment": show_money(outcome.monthly_payment),
        "condition": CONDITIONS[terms.condition],
        "administered": terms.condition is not Condition.COMPETITIVE,
        "closed_in": str(outcome.closed_in),
        "reasons": terms.reasons,
        "setters": [_award(result.awards[name]) for name in terms.pricing.set_by[:3]],
        "chart": area_chart(result, area.name),
    }


def _substitution(result: SubstitutionResult) -> dict[str, Any]:
    def why(reasons: Iterable[Reason]) -> str:
        return " ".join(map(str, reasons))

    return {
        "traded": mw_figure(result.traded),
        "make_whole": show_money(result.make_whole),
        "prices": [(name, why(each.reasons)) for name, each in result.prices.items()],
        "awards": [(n, mw_figure(each.mw), why(each.reasons)) for n, each in result.awards.items()],
    }


def _award(award: Award) -> dict[str, str]:
    resource = award.resource
    return {
        "resource": resource.name,
        "name": resource.label,
        "participant": resource.participant,
        "zone": resource.zone,
        "kind": f"{resource.status.title()} {RESOURCE_TYPES[resource.type].lower()}",
        "qualified": mw_figure(resource.qualified),
        "cso": mw_figure(award.cso),
        "rate": show_price(award.rate) if award.cso else "",
        "why": award.explanation,
    }


def _totals(awards: Iterable[Award], key: Callable[[Award], str]) -> list[dict[str, str]]:
    groups: dict[str, list[Award]] = defaultdict(list)
    for award in awards:
        groups[key(award)].append(award)
    cleared = {name: sum(award.cso for award in group) for name, group in groups.items()}
    whole = sum(cleared.values()) or 1
    return [
        {
            "name": name,
            "cleared": whole_mw(cleared[name]),
            "share": fixed_text(round_half_away(1000 * cleared[name], whole), 1),
            "cost": round_money(sum(award.annual_payment for award in groups[name])),
        }
        for name in sorted(groups, key=lambda name: (-cleared[name], name))
    ]


def _largest(awards: Iterable[Award], size: Callable[[Award], Kilowatts]) -> list[dict[str, str]]:
    largest = sorted(filter(size, awards), key=size, reverse=True)[:LISTED]
    return [{**_award(award), "size": mw_figure(size(award))} for award in largest]


def _uncleared(award: Award) -> Kilowatts:
    return award.resource.qualified - award.cso
