"""Checks on the step from what cleared to what is obliged."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.checker.clearing import overflowing
from fca.rules.offers import Place


def check_obligations(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each obligation that does not follow from what cleared and its rate."""
    result, rates = sums.result, sums.rates
    owed = dict(result.cleared)
    for place, stack in sums.stacks.items():
        if stack.blocks or stack.unreached:
            owed[place] = min(owed[place], sums.willing(place, rates[place]))
    _scale_emergency_generation(sums, rates, owed)
    _hand_back_sites(sums, rates, owed)

    with_priority = {p.area for p, stack in sums.stacks.items() if stack.resource.grandfathered}
    for name in sorted(with_priority - overflowing(sums)):
        places, price = [p for p in sums.stacks if p.area == name], result.areas[name].price
        if sum(sums.willing(place, price) for place in places) > sums.areas[name].limit:
            offered = {place: sums.willing(place, min(price, rates[place])) for place in places}
            yield from _check_priority(sums, name, offered, owed)
            owed |= {place: result.obliged[place] for place in places}
    for place, mw in owed.items() if owed != result.obliged else ():
        if result.obliged[place] != mw:
            yield f"{place.resource}: its obligation is not what cleared at its rate"


def _scale_emergency_generation(
    sums: Arithmetic, rates: Mapping[Place, int], owed: dict[Place, int]
) -> None:
    """Lower the share of the rate that may be asked, until all that is left is paid its bid."""
    places = sums.emergency
    shares = {
        Fraction(block.bid.price, rates[place])
        for place in places
        for block in (*sums.stacks[place].blocks, *sums.stacks[place].unreached)
        if rates[place] > block.bid.price
    }
    cap = sums.settings.emergency_generation_cap
    while shares and (share := max(shares)) * sum(owed[place] for place in places) >= cap:
        shares.remove(share)
        for place in places:
            owed[place] = min(owed[place], sums.willing(place, share * rates[place]))


def _hand_back_sites(sums: Arithmetic, rates: Mapping[Place, int], owed: dict[Place, int]) -> None:
    """Where the rival that cleared is owed nothing, the next with firm capacity has the site."""
    for winner in sorted(p for p in sums.ahead if sums.result.cleared[p] and not owed[p]):
        behind = [place for place, ahead in sums.ahead.items() if winner in ahead]
        for place in sorted(behind, key=lambda place: len(sums.ahead[place])):
            stack = sums.stacks[place]
            barred = stack.resource.is_new and any(sums.stacks[r].firm for r in sums.ahead[place])
            mw = min(stack.firm, sums.willing(place, rates[place]))
            supply = sums.supplies(sums.count({**owed, place: mw}))
            over = any(a.has_ceiling and supply[n] > a.limit for n, a in sums.areas.items())
            if mw and not barred and not over:
                owed[place] = mw
                break


def _check_priority(
    sums: Arithmetic, name: str, offered: Mapping[Place, int], owed: Mapping[Place, int]
) -> Iterator[str]:
    """On an interface over its limit at its price, no other block keeps a grandfathered one out."""
    obliged, stacks = sums.result.obliged, sums.stacks
    first = [place for place in offered if stacks[place].resource.grandfathered]
    for place, most in offered.items():
        least = owed[place] if place in first else min(owed[place], stacks[place].firm)
        mw = obliged[place]
        if mw != owed[place] and not (least <= mw <= most and sums.permits(place, mw)):
            yield f"{place.resource} may not be obliged for {mw} kW"
    freed = sum(owed[place] - obliged[place] for place in offered)
    gained = any(obliged[place] > owed[place] for place in first)
    if freed < 0 or (not gained and any(obliged[place] != owed[place] for place in offered)):
        yield f"{name}: its obligations are not what cleared"

    others = [place for place in offered if place not in first]
    room = freed + sum(max(0, obliged[place] - stacks[place].firm) for place in others)
    for place in first:
        tops = (top for _, _, top in stacks[place].steps() if obliged[place] < top)
        if (top := next(tops, None)) and top <= offered[place]:
            step = min(top, max(obliged[place] + 1, stacks[place].least_rationed))
            if step - obliged[place] <= room:
                yield f"{place.resource} is grandfathered, but did not clear first"
