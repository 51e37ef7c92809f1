"""The check of a reconfiguration auction, with its own sums.

The problem is linear. So awards that keep every limit are optimal if each step is content at its
area's price, and prices differ only across a limit that binds, in that limit's direction.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fca.rules.checker import stop_at_first
from fca.rules.reconfiguration.inputs import Side, Step
from fca.rules.reconfiguration.results import ClearedReconfiguration, Fill
from market.auction_inputs.demand import UNLIMITED
from market.parameters.auction import EMERGENCY_GENERATION_CAP
from market.resources import ResourceType


def verify(result: ClearedReconfiguration) -> None:
    """Raise `CheckFailed` unless a reconfiguration auction's awards and prices are right."""
    check = _Check(result)
    stop_at_first(
        check.steps(),
        check.emergency_generation(),
        check.limits(),
        check.support(),
        check.choice_of_price(),
        check.most_traded(),
        check.awards(),
    )


def _gain(fill: Fill) -> int:
    return fill.cleared if fill.step.side is Side.SUPPLY else -fill.cleared


class _Check:
    def __init__(self, result: ClearedReconfiguration) -> None:
        self.result, self.case = result, result.case
        self.areas, self.holders = self.case.positions.areas, self.case.positions.holders
        self.months = self.case.positions.months
        self.term = [n for n, month in enumerate(self.months) if self.case.month in (None, month)]
        self.prices = {name: area.price for name, area in result.areas.items()}
        self.slack: dict[str, int] = {}
        self.at_price: dict[str, list[Fill]] = defaultdict(list)

    def steps(self) -> Iterator[str]:
        made = Counter((type(step), step) for step in (*self.case.steps, *self.case.iso_steps))
        if made != Counter((type(fill.step), fill.step) for fill in self.result.fills):
            yield "the steps are not those that were bid"
        if set(self.prices) != set(self.areas):
            yield "the prices are not one for each area"
        for step, area, entered, cleared in self.result.fills:
            home = self.holders[step.resource].zone if isinstance(step, Step) else step.zone
            if area != home or not 0 <= cleared <= entered <= step.mw:
                yield f"{step[0]}: its step at {step.price} may not clear {cleared} kW in {area}"

    def emergency_generation(self) -> Iterator[str]:
        capped = {n for n, h in self.holders.items() if h.type is ResourceType.EMERGENCY_GENERATION}
        offers = []
        for fill in self.result.fills:
            step = fill.step
            if isinstance(step, Step) and step.resource in capped and step.side is Side.SUPPLY:
                offers.append(fill)
            elif fill.entered != step.mw:
                yield f"{step[0]}: its step at {step.price} did not enter whole"
        held = max(sum(self.holders[name].held[n] for name in capped) for n in self.term)
        room = max(0, EMERGENCY_GENERATION_CAP.on(self.months[0]) - held)
        if sum(f.entered for f in offers) != min(room, sum(f.step.mw for f in offers)):
            yield "emergency generation did not enter as far as its cap"
        dearest = max((fill.step.price for fill in offers if fill.entered), default=0)
        if any(fill.entered < fill.step.mw and fill.step.price < dearest for fill in offers):
            yield "emergency generation did not enter cheapest first"

    def limits(self) -> Iterator[str]:
        """The ISO's steps count here, so that a short zone's purchase is met from inside it."""
        gained: Counter[str] = Counter()
        for fill in self.result.fills:
            gained[fill.area] += _gain(fill)
        if gained.total():
            yield "supply and demand do not balance"
        held: Counter[tuple[str, int]] = Counter()
        for holder in self.holders.values():
            for n in self.term:
                held[holder.zone, n] += holder.held[n]
        for name, area in self.areas.items():
            if not area.has_limit:
                self.slack[name] = UNLIMITED
            elif area.parent:
                inside = self.areas.inside(name)
                totals = [sum(held[zone, n] for zone in inside) for n in self.term]
                net = sum(gained[zone] for zone in inside)
                if area.has_floor:
                    self.slack[name] = max(0, min(totals) - area.limit) + net
                else:
                    self.slack[name] = max(0, area.limit - max(totals)) - net
                if self.slack[name] < 0:
                    yield f"{name} is taken past its limit"

    def support(self) -> Iterator[str]:
        for fill in self.result.fills:
            step, price = fill.step, self.prices[fill.area]
            should_clear = (step.price < price) == (step.side is Side.SUPPLY)
            if step.price == price:
                self.at_price[fill.area].append(fill)
            elif fill.cleared != (fill.entered if should_clear else 0):
                yield f"{step[0]}: its step at {step.price} disagrees with its area's price"
        for name, area in self.areas.items():
            gap = self.prices[name] - self.prices[area.parent or name]
            if gap and (self.slack[name] or (gap > 0) != area.has_floor):
                yield f"{name}: no limit separates its price"

    def choice_of_price(self) -> Iterator[str]:
        """The pool's price could be no lower, and no separated price nearer to its parent's."""
        for name, area in self.areas.items():
            price = self.prices[name]
            target = self.prices[area.parent] if area.parent else 0
            if price != target and not self._pinned(name, falling=price > target):
                yield f"{name}: another price should have been chosen"

    def _pinned(self, name: str, *, falling: bool) -> bool:
        """Whether a step would object to the move, here or in an area that must move as well."""
        return any(
            fill.cleared
            if falling == (fill.step.side is Side.SUPPLY)
            else fill.entered - fill.cleared
            for fill in self.at_price[name]
        ) or any(
            self._pinned(child.name, falling=falling)
            for child in self.areas.children[name]
            if self.prices[child.name] == self.prices[name]
            and (self.slack[child.name] or falling == child.has_ceiling)
        )

    def most_traded(self) -> Iterator[str]:
        waiting = {
            side: [
                name
                for name, fills in self.at_price.items()
                if any(f.step.side is side and f.cleared < f.entered for f in fills)
            ]
            for side in Side
        }
        for sink in waiting[Side.SUPPLY]:
            for source in waiting[Side.DEMAND]:
                into, out_of = set(self.areas.enclosing(sink)), set(self.areas.enclosing(source))
                crossed = [area for area in into - out_of if area.has_ceiling]
                crossed += [area for area in out_of - into if area.has_floor]
                tied = self.prices[sink] == self.prices[source]
                if tied and all(self.slack[area.name] for area in crossed):
                    yield f"more could have traded from {source} to {sink}"

    def awards(self) -> Iterator[str]:
        nets: dict[str, int] = defaultdict(int)
        traded: Counter[tuple[str, Side]] = Counter()
        for fill in self.result.fills:
            if isinstance(fill.step, Step):
                nets[fill.step.resource] += _gain(fill)
                traded[fill.area, fill.step.side] += fill.cleared
        if nets != {name: award.mw for name, award in self.result.awards.items()}:
            yield "the awards are not what the steps cleared"
        shed: Counter[tuple[str, int]] = Counter()
        taken: Counter[tuple[str, int]] = Counter()
        for trade in self.case.positions.confirmed:
            for n in self.term:
                if trade.month in (None, self.months[n]):
                    shed[trade.transferring, n] += trade.mw
                    taken[trade.acquiring, n] += trade.mw
        for name, award in self.result.awards.items():
            holder = self.holders[name]
            if (award.area, award.price) != (holder.zone, self.prices[holder.zone]):
                yield f"{name}: it does not have its area's price"
            for n in self.term:
                after = holder.held[n] + award.mw
                most = holder.qualified(n) - holder.exported
                if holder.designated[n]:
                    most = min(most, holder.capability(n) - holder.designated[n])
                least, most = holder.retained_in(n) + shed[name, n], most - taken[name, n]
                if (award.mw < 0 and after < least) or (award.mw > 0 and after > most):
                    yield f"{name}: it cannot hold {after} kW in {self.months[n]:%Y-%m}"
        for name, area in self.result.areas.items():
            if (area.bought, area.shed) != (traded[name, Side.SUPPLY], traded[name, Side.DEMAND]):
                yield f"{name}: its totals are not its awards"
