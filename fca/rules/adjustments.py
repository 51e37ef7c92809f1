"""Turning the MW that cleared into obligations, without changing any price.

Nothing is obliged at a rate below its offer or de-list bid (III.13.2.5.1, III.13.2.5.2.7), and
grandfathered imports go first at an interface's margin (III.13.2.7.3A).
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from fca.rules.clearing.grandfathered import grandfathered_first
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.pricing import Clearing
from fca.rules.offers import Block, Place
from fca.rules.results import Terms
from fca.rules.tally import Tally
from market.units import Kilowatts, Price


class Adjusted(NamedTuple):
    """Each place's MW after the adjustments that follow the final clearing."""

    at_rates: Mapping[Place, Kilowatts]
    """What cleared, less what was not offered at its rate."""
    obliged: Mapping[Place, Kilowatts]
    """The same, once grandfathered imports have gone first."""
    reached_by_rate: tuple[Block, ...]
    """The blocks below their areas' last rounds that ask more than their rates."""


def adjust(clearing: Clearing, terms: Mapping[str, Terms]) -> Adjusted:
    """Return each place's obligation, given what cleared and each area's rates (III.13.2.5.1)."""
    margin = clearing.margin
    stacks = {
        place: stack
        for place, stack in margin.stacks.items()
        if stack.blocks or stack.unreached or place in margin.book.sites
    }
    rates = {place: terms[place.area].rate_for(stack.resource) for place, stack in stacks.items()}
    at_rates = dict(clearing.cleared)
    for place, stack in stacks.items():
        if stack.blocks or stack.unreached:
            at_rates[place] = min(at_rates[place], stack.offered_at(rates[place]))
    ratio = _limit_emergency_generation(margin, rates, at_rates)
    _restore_stand_ins(clearing, rates, at_rates)

    obliged = dict(at_rates)
    for name in {p.area for p, stack in margin.stacks.items() if stack.resource.grandfathered}:
        obliged |= grandfathered_first(margin, margin.areas[name], terms[name], at_rates)
    reached_by_rate = tuple(
        block
        for place, stack in stacks.items()
        for block in stack.unreached
        if block.bid.price
        >= rates[place] * (ratio if stack.resource.is_emergency_generation else 1)
    )
    return Adjusted(at_rates, obliged, reached_by_rate)


def _limit_emergency_generation(
    margin: Margin, rates: Mapping[Place, Price], awards: dict[Place, Kilowatts]
) -> Fraction:
    """Take out blocks that the scaled rate does not pay for (III.13.2.3.3(f)).

    Each departure raises the ratio, so those that ask the largest share of their rate go first.
    Return the least share that was too much to ask.
    """
    asking: dict[Fraction, list[Place]] = defaultdict(list)
    for place in margin.book.emergency_generation:
        stack = margin.stacks[place]
        for block in (*stack.blocks, *stack.unreached):
            if block.bid.price < rates[place]:
                asking[Fraction(block.bid.price, rates[place])].append(place)
    total = sum(awards[place] for place in margin.book.emergency_generation)
    too_much = Fraction(1)
    for ratio in sorted(asking, reverse=True):
        if ratio * total < margin.book.settings.emergency_generation_cap:
            break
        too_much = ratio
        for place in asking[ratio]:
            kept = min(awards[place], margin.stacks[place].offered_at(rates[place] * ratio))
            total -= awards[place] - kept
            awards[place] = kept
    return too_much


def _restore_stand_ins(
    clearing: Clearing, rates: Mapping[Place, Price], awards: dict[Place, Kilowatts]
) -> None:
    """Give a site whose winner offers nothing at its rate to the next rival with firm capacity.

    A unit is de-listed only by a repowering that takes an obligation (III.13.2.3.2(e)). A
    conditional resource stays out if the one ahead was offered in the last round ((f)).
    """
    book, stacks = clearing.margin.book, clearing.margin.stacks
    for winner, rivals in sorted(book.sites.items()):
        if awards[winner] or not clearing.cleared[winner]:
            continue
        for index in range(rivals.index(winner) + 1, len(rivals)):
            place, stack = rivals[index], stacks[rivals[index]]
            if stack.resource.is_new and any(stacks[rival].firm for rival in rivals[:index]):
                continue
            mw = min(stack.firm, stack.offered_at(rates[place]))
            supply = Tally(book, {**awards, place: mw}).supply
            ceilings = (area for area in book.areas.enclosing(place.area) if area.has_ceiling)
            if mw and all(supply[area.name] <= area.limit for area in ceilings):
                awards[place] = mw
                break
