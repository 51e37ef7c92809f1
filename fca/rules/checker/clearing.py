"""Checks on the final clearing: its constraints, and that nothing nearby is better."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from math import floor

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.offers import Block, Place

Change = Mapping[Place, int]
SWAPS = 5
"""How many blocks on each side of each area's margin are tried against each other."""
SWAPS_ACROSS = 2
"""The same, between two areas."""


def overflowing(sums: Arithmetic) -> set[str]:
    """The areas that were still over their limits when the clock stopped, with those inside."""
    supply = sums.supplies_at(0)
    over = {name for name, a in sums.areas.items() if a.has_ceiling and supply[name] > a.limit}
    return {name for name, around in sums.around.items() if over.intersection(around)}


def needed_by(
    sums: Arithmetic, cleared: Mapping[Place, int], supply: Mapping[str, int]
) -> list[tuple[Block, list[str]]]:
    """Each resource's dearest cleared block, with the zones that could not do without it."""
    found = []
    for place in sums.with_blocks:
        if top := sums.top_block(place, cleared[place]):
            block, lower = top
            if lower == 0 and (stand_in := sums.stand_in(place)):
                lower = sums.stacks[stand_in].firm
            loss = cleared[place] - lower
            zones = [z for z in sums.in_zone(place) if _misses(sums, z, supply[z], loss)]
            found.append((block, zones))
    return found


def _misses(sums: Arithmetic, zone: str, supply: int, loss: int) -> bool:
    """Whether losing some MW would breach a zone's requirement, or leave its curve above zero."""
    if curve := sums.zone_curves.get(zone):
        return curve.height(supply - loss) > 0
    return loss > max(0, supply - sums.areas[zone].limit)


def check_quantities(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each award or total that is not permitted, and for a wrong surplus."""
    cleared, over = sums.result.cleared, overflowing(sums)
    for place, stack in sums.stacks.items():
        award = cleared[place]
        outranked = place in sums.ahead and any(cleared[rival] for rival in sums.ahead[place])
        if award == stack.firm and not outranked:
            continue
        if outranked or any(sums.stacks[rival].firm for rival in sums.ahead.get(place, ())):
            allowed = award == 0
        elif award < stack.firm:
            allowed = place.area in over and (award == 0 or award >= stack.least_rationed)
        else:
            allowed = sums.permits(place, award)
        if not allowed:
            yield f"{place.resource} may not clear {award} kW"

    supply = sums.supplies(sums.own_cleared)
    for name, area in sums.areas.items():
        if area.has_ceiling and supply[name] > area.limit:
            yield f"{name} holds more than its limit"
    cost = sum(sums.cost(place, cleared[place]) for place in sums.with_blocks)
    if supply[sums.root] != sums.result.counted:
        yield "the counted MW are not the sum of the cleared MW"
    elif sums.value(supply) - cost != sums.result.surplus:
        yield "the surplus is not that of the cleared MW"


def check_optimum(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each single change or swap that would improve on the clearing."""
    trial, cleared, over = _Trial(sums), sums.result.cleared, overflowing(sums)
    ups: dict[str, list[tuple[int, Change]]] = {name: [] for name in sums.areas}
    downs: dict[str, list[tuple[int, Change]]] = {name: [] for name in sums.areas}
    for place in sums.with_blocks:
        if place.area in over or any(sums.stacks[r].firm for r in sums.ahead.get(place, ())):
            continue
        award = cleared[place]
        if step := sums.next_block(place, award):
            block, more = step
            rivals = (
                [p for p in sums.ahead if place in sums.ahead[p] or p in sums.ahead[place]]
                if place in sums.ahead
                else []
            )
            ups[place.area].append((block.cost, {**dict.fromkeys(rivals, 0), place: more}))
        if found := sums.top_block(place, award):
            change = {place: found[1]}
            if found[1] == 0 and (stand_in := sums.stand_in(place)):
                change[stand_in] = sums.stacks[stand_in].firm
            downs[place.area].append((-found[0].cost, change))

    up, down = (
        {name: [c for _, c in sorted(each, key=lambda x: x[0])] for name, each in side.items()}
        for side in (ups, downs)
    )
    changes = [change for side in (up, down) for each in side.values() for change in each]
    for gains, loses in product(sums.areas, repeat=2):
        # Only under zonal curves is a swap between two areas free of the rule on unneeded blocks.
        if tried := SWAPS if gains == loses else SWAPS_ACROSS * sums.settings.is_zonal:
            pairs = product(up[gains][:tried], down[loses][:tried])
            changes += [{**a, **b} for a, b in pairs if not a.keys() & b.keys()]
    for trial_change in changes:
        if finding := trial.gain(trial_change):
            names = ", ".join(place.resource for place in trial_change)
            yield f"changing {names} would {finding}"


class _Trial:
    def __init__(self, sums: Arithmetic) -> None:
        self.sums, self.cleared = sums, sums.result.cleared
        self.own = sums.own_cleared
        self.supply = sums.supplies(self.own)
        self.short = [n for n, a in sums.areas.items() if a.has_floor and self.supply[n] < a.limit]
        self.value = sums.value(self.supply)
        self.worth = {name: sums.worth(name, self.supply) for name in sums.areas}

    def gain(self, change: Change) -> str | None:
        """What a change would improve, if it keeps every rule."""
        sums, extra = self.sums, 0
        moved: defaultdict[str, int] = defaultdict(int)
        for place, award in change.items():
            extra += sums.cost(place, award) - sums.cost(place, self.cleared[place])
            for key in sums.keys(place):
                moved[key] += award - self.cleared[place]
        area = next(iter(change)).area
        # No curve rises, so their heights now bound what more MW add and what fewer lose.
        rounding = 1 + len(sums.zone_curves) if moved[area] > 0 else 0
        hopeless = extra >= moved[area] * (self.worth[area] + rounding) and len(moved) == 1
        if hopeless and not set(self.short).intersection(sums.around[area]):
            return None

        for key, mw in self.own.items():
            moved[key] += mw
        supply = sums.supplies(moved)
        for name, each in sums.areas.items():
            if each.has_ceiling and supply[name] > each.limit:
                return None
            if each.has_floor and supply[name] < min(each.limit, self.supply[name]):
                return None
        if any(supply[name] > self.supply[name] for name in self.short):
            return "bring a zone nearer to its requirement"
        if sums.value(supply) - self.value <= extra:
            return None
        allowed = sums.settings.is_zonal or self._needs_all(change, supply)
        return "raise the surplus" if allowed else None

    def _needs_all(self, change: Change, supply: Mapping[str, int]) -> bool:
        """Whether each zone would hold only needed blocks, or be sure not to separate."""
        sums = self.sums
        tops = needed_by(sums, {**self.cleared, **change}, supply)
        on_curve = min(floor(sums.curve.height(supply[sums.root])), sums.settings.starting_price)
        for name, area in sums.areas.items():
            inside = [top for top in tops if name in sums.around[top[0].place.area]]
            if area.has_floor and not all(zones for _, zones in inside):
                asked = max(sums.clock_price[name], *(block.last_offered for block, _ in inside))
                if asked > max(on_curve, *(sums.clock_price[a] for a in sums.around[name][1:])):
                    return False
        return True
