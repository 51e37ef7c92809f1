"""A reconfiguration auction from its steps to its checked result."""

from collections import Counter, defaultdict

from fca.rules.reconfiguration import checker
from fca.rules.reconfiguration.admission import iso_step_faults, step_faults
from fca.rules.reconfiguration.explanations import area_reasons, award_reasons
from fca.rules.reconfiguration.inputs import IsoStep, Reconfiguration, Side, Step
from fca.rules.reconfiguration.matching import Matching
from fca.rules.reconfiguration.results import AreaResult, Award, ClearedReconfiguration, Fill
from market.allocation import largest_remainder
from market.calendar import period_start
from market.faults import Refusal
from market.parameters.auction import EMERGENCY_GENERATION_CAP
from market.resources import ResourceType


def clear_reconfiguration(case: Reconfiguration) -> ClearedReconfiguration:
    """Return a reconfiguration auction's checked prices and awards (III.13.4).

    Raises `Refusal` if a step may not enter. `admission.trimmed` cuts steps to what a position
    allows.
    """
    _admit(case)
    matching = Matching(case.positions, case.month, _within_emergency_cap(case, _ranked(case)))
    fills, prices = matching.clear()
    own: dict[str, list[Fill]] = defaultdict(list)
    traded: Counter[tuple[str, Side]] = Counter()
    for fill in fills:
        if isinstance(fill.step, Step):
            own[fill.step.resource].append(fill)
            traded[fill.area, fill.step.side] += fill.cleared
    reasons = area_reasons(case.positions.areas, fills, prices)
    areas = {
        name: AreaResult(
            prices[name], traded[name, Side.SUPPLY], traded[name, Side.DEMAND], reasons[name]
        )
        for name in case.positions.areas
    }
    awards = {}
    for name, steps in sorted(own.items()):
        area = steps[0].area
        net = sum(fill.step.side.sign * fill.cleared for fill in steps)
        awards[name] = Award(area, net, prices[area], award_reasons(steps, prices[area]))
    result = ClearedReconfiguration(case, fills, areas, awards)
    checker.verify(result)
    return result


def _admit(case: Reconfiguration) -> None:
    terms = (case.positions, case.month, case.price_cap)
    own: dict[str, list[Step]] = defaultdict(list)
    for step in case.steps:
        own[step.resource].append(step)
    found = {name: step_faults(*terms, name, steps) for name, steps in sorted(own.items())}
    lines = [f"{name}: {fault}" for name, faults in found.items() for fault in faults]
    lines += [f"The ISO: {fault}" for fault in iso_step_faults(*terms, case.iso_steps)]
    if lines:
        raise Refusal("\n".join(lines))


def _ranked(case: Reconfiguration) -> list[Fill]:
    """Return the steps as fills, by precedence (III.13.2.7.7(d)) and not by the rows' order."""
    holders = case.positions.holders
    market_share: Counter[str] = Counter()
    for holder in holders.values():
        market_share[holder.participant] += holder.summer
    steps: list[Step | IsoStep] = [
        *sorted(case.steps, key=lambda s: (market_share[holders[s.resource].participant], s)),
        *sorted(case.iso_steps),
    ]
    return [Fill(step, case.area_of(step), step.mw) for step in steps]


def _within_emergency_cap(case: Reconfiguration, fills: list[Fill]) -> list[Fill]:
    """Return the fills with emergency generation's offers cut to its cap, cheapest kept first.

    Settling this before the clearing spares the cap a price of its own, so each area keeps one.
    """
    positions = case.positions
    capped = {
        name: holder
        for name, holder in positions.holders.items()
        if holder.type is ResourceType.EMERGENCY_GENERATION
    }
    held = max(
        sum(h.held[place] for h in capped.values()) for place in positions.places(case.month)
    )
    room = max(0, EMERGENCY_GENERATION_CAP.on(period_start(positions.period)) - held)
    by_price: dict[int, dict[int, int]] = defaultdict(dict)
    for key, (step, *_) in enumerate(fills):
        if isinstance(step, Step) and step.side is Side.SUPPLY and step.resource in capped:
            by_price[step.price][key] = step.mw
    entered: dict[int, int] = {}
    for _, sizes in sorted(by_price.items()):
        total = min(room, sum(sizes.values()))
        entered |= largest_remainder(total, sizes)
        room -= total
    return [fill._replace(entered=entered.get(key, fill.entered)) for key, fill in enumerate(fills)]
