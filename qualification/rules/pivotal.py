"""The pivotal supplier test, for the system and each import-constrained zone (III.A.23)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from market.areas import Area, Areas
from market.reasons import Reason
from market.resources import Bid, Resource, ResourceType, by_resource
from market.units import Kilowatts, show_mw
from qualification.rules.inputs import Qualification
from qualification.rules.projects import is_ordinary_import
from qualification.rules.results import Figure, PivotalTest, SupplierTest

PIVOTAL = Reason("A requirement cannot be met without its supplier, so it is pivotal", "III.A.23.1")
"""What an owner is told in place of any reason under this rule, since those quote the ability."""


def pivotal_tests(case: Qualification, figures: Mapping[str, Figure]) -> dict[str, PivotalTest]:
    """Return the pivotal supplier test of each zone (III.A.23). The root zone's is the system's."""
    portfolios: dict[str, list[Resource]] = defaultdict(list)
    held: dict[str, Counter[str]] = defaultdict(Counter)
    for name, resource in case.resources.items():
        counted = not resource.is_new or is_ordinary_import(resource, case.projects.get(name))
        if counted and figures[name].qualified:
            portfolios[case.supplier(resource)].append(resource)
            held[case.supplier(resource)][resource.zone] += figures[name].qualified
    supply = sum(held.values(), Counter[str]())
    bids = by_resource(bid for bid in case.bids if not bid.kind.made_in_rounds)

    tests = {}
    for zone, area in case.areas.items():
        if area.parent and not area.has_floor:
            continue
        inside = case.areas.inside(zone)
        requirement = area.limit if area.parent else case.settings.net_icr
        whole = _abilities(case.areas, area, supply)
        suppliers = []
        for supplier, portfolio in sorted(portfolios.items()):
            here = [resource for resource in portfolio if resource.zone in inside]
            if not here:
                continue
            without = _abilities(case.areas, area, supply - held[supplier])
            pivotal, reasons = [], {}
            for resource in here if without[zone] < requirement else ():
                reason = _behind_a_limit(case.areas, resource, whole, without) or _all_or_nothing(
                    portfolio, bids.get(resource.name, ())
                )
                if reason is None:
                    pivotal.append(resource.name)
                    text = (
                        f"Without its supplier, {zone if area.parent else 'the system'} can meet "
                        f"{show_mw(without[zone])} of {show_mw(requirement)}, so it is pivotal"
                    )
                    reason = Reason(text, PIVOTAL.rule)
                reasons[resource.name] = reason
            capacity = sum(figures[resource.name].qualified for resource in here)
            suppliers.append(
                SupplierTest(supplier, capacity, without[zone], tuple(pivotal), reasons)
            )
        tests[zone] = PivotalTest(requirement, whole[zone], suppliers, is_system=not area.parent)
    return tests


def _abilities(areas: Areas, tested: Area, supply: Mapping[str, Kilowatts]) -> dict[str, Kilowatts]:
    """What each area contributes. Only the system's test takes a short zone at its requirement."""
    found: dict[str, Kilowatts] = {}
    for area in areas.bottom_up():
        total = supply.get(area.name, 0) + sum(found[c.name] for c in areas.children[area.name])
        if area.has_ceiling:
            total = min(total, area.limit)
        elif area.has_floor and tested is areas.root:
            total = max(total, area.limit)
        found[area.name] = total
    return found


def _behind_a_limit(
    areas: Areas, resource: Resource, whole: Mapping[str, int], without: Mapping[str, int]
) -> Reason | None:
    for area in areas.enclosing(resource.zone):
        if area.has_ceiling and whole[area.name] == without[area.name]:
            text = f"{area.name} is full without its supplier, so it is treated as not pivotal"
            return Reason(text, "III.A.23.2(a) to (c)")
    return None


def _all_or_nothing(portfolio: Sequence[Resource], bids: Sequence[Bid]) -> Reason | None:
    only, *others = portfolio
    rationable = only.rationable or only.type is ResourceType.IMPORT
    if others or rationable or [bid.mw for bid in bids] != [0]:
        return None
    text = "It is its supplier's only resource and leaves whole, so it is treated as not pivotal"
    return Reason(text, "III.A.23.2(d)")
