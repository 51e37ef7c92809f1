"""Which steps may enter. A fault's `line` is the step, from 1, and its `column` the field."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from fca.rules.reconfiguration.inputs import RULE, IsoStep, Side, Step
from market.areas import Areas
from market.calendar import period_label, period_start
from market.faults import Fault
from market.parameters.auction import STEPS_ON_A_SIDE
from market.positions.holders import Positions
from market.positions.limits import Room
from market.rulebook import ANNUAL_RECONFIGURATION, AUCTIONS
from market.units import Kilowatts, Price, show_mw, show_price

_Numbered = Sequence[tuple[int, Step | IsoStep]]


def step_faults(
    positions: Positions, month: date | None, price_cap: Price, resource: str, steps: Sequence[Step]
) -> list[Fault]:
    """Return the faults in one resource's steps, taken together (III.13.4)."""
    if not steps:
        return []
    if resource not in positions.holders:
        return [_fault(1, "resource", f"{resource} is not qualified for this period")]
    if month and month not in positions.months:
        return [Fault(f"the month is not in {period_label(positions.period)}", rule=RULE)]
    numbered = list(enumerate(steps, start=1))
    faults = list(_curve_faults(positions, price_cap, numbered))
    room = Room.of(positions, resource, month)
    if (participant := room.holder.participant) in positions.in_default:
        text = f"{participant} does not comply with the Financial Assurance Policy"
        faults.append(_fault(1, "mw", text))
    for side in Side:
        whole, total = sum(step.mw for step in steps if step.side is side), 0
        for line, step in _best_first(steps, side):
            total += step.mw
            if total > (most := _most(room, side)):
                breaches = room.acquiring(whole) if side is Side.SUPPLY else room.shedding(whole)
                text = (
                    f"the {side} steps total {show_mw(whole)}, and may total {show_mw(most)}: "
                    + "; ".join(each.text for each in breaches)
                )
                faults.append(_fault(line, "mw", text))
                break
    return sorted(faults, key=lambda fault: fault.line or 0)


def iso_step_faults(
    positions: Positions, month: date | None, price_cap: Price, iso_steps: Sequence[IsoStep]
) -> list[Fault]:
    """Return the faults in the ISO's own steps, which only an annual auction takes (III.13.4)."""
    if month and iso_steps:
        return [_fault(1, "side", "the ISO bids only in annual auctions")]
    faults = []
    by_zone: dict[str, list[tuple[int, IsoStep]]] = defaultdict(list)
    for line, step in enumerate(iso_steps, start=1):
        by_zone[step.zone].append((line, step))
        if text := _misplaced(positions.areas, step):
            faults.append(_fault(line, "zone", text))
    for numbered in by_zone.values():
        faults += _curve_faults(positions, price_cap, numbered)
    return sorted(faults, key=lambda fault: fault.line or 0)


def trimmed(
    positions: Positions, month: date | None, resource: str, steps: Sequence[Step]
) -> list[Step]:
    """The steps, cut to what the position allows now. The least competitive go first."""
    holder = positions.holders.get(resource)
    if holder is None or holder.participant in positions.in_default:
        return []
    room, kept = Room.of(positions, resource, month), {}
    for side in Side:
        left = _most(room, side)
        for line, step in _best_first(steps, side):
            if size := min(step.mw, left):
                kept[line] = step._replace(mw=size)
                left -= size
    return [kept[line] for line in sorted(kept)]


def _most(room: Room, side: Side) -> Kilowatts:
    return room.most_acquired() if side is Side.SUPPLY else room.most_shed()


def _best_first(steps: Sequence[Step], side: Side) -> list[tuple[int, Step]]:
    own = [(line, step) for line, step in enumerate(steps, start=1) if step.side is side]
    return sorted(own, key=lambda each: side.sign * each[1].price)


def _curve_faults(positions: Positions, price_cap: Price, numbered: _Numbered) -> Iterator[Fault]:
    most = STEPS_ON_A_SIDE.on(period_start(positions.period))
    for side in Side:
        if extra := [line for line, step in numbered if step.side is side][most:]:
            yield _fault(extra[0], "side", f"there may be at most {most} {side} steps")
    top_bid = max((step.price for _, step in numbered if step.side is Side.DEMAND), default=None)
    for line, step in numbered:
        if step.mw <= 0:
            yield _fault(line, "mw", "a step must be at least 0.001 MW")
        if not 0 <= step.price <= price_cap:
            text = f"the price must be from $0 to the price cap, {show_price(price_cap)}"
            yield _fault(line, "price", text)
        elif step.side is Side.SUPPLY and top_bid is not None and step.price <= top_bid:
            text = (
                f"a supply offer must be above the same bidder's demand bid of "
                f"{show_price(top_bid)}, or the two would trade with each other"
            )
            yield _fault(line, "price", text)


def _misplaced(areas: Areas, step: IsoStep) -> str:
    """Return why the ISO may not enter a step in its area, or "" if it may.

    The ISO holds no capacity, so its step may tighten an area's limit but never loosen one.
    """
    if step.zone not in areas:
        return f"there is no area {step.zone}"
    around = areas.enclosing(step.zone)
    if step.side is Side.DEMAND and any(area.has_ceiling for area in around):
        return f"the ISO buys only for {areas.root.name} or an import-constrained zone"
    if step.side is Side.SUPPLY and (floors := [area for area in around if area.has_floor]):
        return (
            f"a release cannot count toward the requirement of {floors[0].name}: enter it in "
            f"{areas.root.name}, where it reaches every area as far as the limits allow"
        )
    return ""


def _fault(line: int, column: str, message: str) -> Fault:
    return Fault(message, line=line, column=column, rule=RULE)


def annual_fault(rules: str) -> Fault | None:
    """Return a fault if an edition has no annual auctions. The prompt auction ended them."""
    if ANNUAL_RECONFIGURATION in AUCTIONS.named(rules).parts:
        return None
    message = f"the {rules} rules have no annual reconfiguration auctions, so give a month"
    return Fault(message, column="month", rule=RULE)
