"""One resource's curve, in words and as a chart."""

from collections.abc import Sequence
from typing import NamedTuple

from fca.queries.bidder import Position
from fca.rules.bidding import Pair
from market.units import Kilowatts, Price, show_mw, show_price
from registry.pages.charts import Chart, staircase


class Step(NamedTuple):
    price: Price
    mw: Kilowatts
    leaving: Kilowatts
    cause: str
    """Empty for one of the pairs that were given."""


def steps(position: Position, pairs: Sequence[Pair]) -> list[Step]:
    """Where the quantity falls: at some pairs, at the accepted bids, and below the offer floor."""
    points = [(price, mw, "") for price, mw in pairs]
    points += [(bid.price, bid.mw, f"accepted {bid.kind.label}") for bid in position.accepted]
    if floor := position.resource.offer_floor:
        points.append((floor - 1, 0, f"offer floor of {show_price(floor)}"))
    found, offered = [], position.curve_mw
    for price, mw, cause in sorted(points, key=lambda point: (-point[0], point[1])):
        if mw < offered:
            found.append(Step(price, mw, offered - mw, cause))
            offered = mw
    return found


def plan(position: Position) -> list[str]:
    """What a resource will do in the current round, a short line for each step."""
    if position.lowest is None or not position.zone_open:
        return []
    source = "by proxy" if position.submitted is None else "by hand"
    return [
        f"Falls to {show_mw(step.mw)} at {show_price(step.price)}, "
        + (f"by its {step.cause}" if step.cause else source)
        for step in steps(position, position.due)
        if step.price >= position.lowest
    ]


def sentences(position: Position, pairs: Sequence[Pair], lowest: Price) -> list[str]:
    """What some pairs mean, down to a price."""
    reached = [step for step in steps(position, pairs) if step.price >= lowest]
    start = _amount(position.curve_mw)
    if reached:
        said = [f"Above {show_price(reached[0].price)}, you offer {start}."]
    else:
        said = [f"You offer {start} at every price down to {show_price(lowest)}."]
    for step in reached:
        cause = f", by its {step.cause}" if step.cause else ""
        said.append(
            f"At {show_price(step.price)} and below, you offer {_amount(step.mw)}: "
            f"{show_mw(step.leaving)} leaves{cause}."
        )
    if (fixed := position.offered - position.curve_mw) > 0:
        said.append(f"A further {show_mw(fixed)} stays in the auction, whatever you bid.")
    return said


def chart(position: Position, pairs: Sequence[Pair], start: Price, end: Price | None) -> Chart:
    """A curve from the clock's price down. `end` is the bottom of a round, if it has one."""
    title = f"What {position.resource.name} offers at each price"
    drawn = Chart(title, (0, max(position.curve_mw, 1_000)), start, width=440, height=290)
    later = [] if end is None else [pair for pair in position.proxy if pair.price < end]
    falls = steps(position, [*pairs, *later])
    curve = [(start, position.curve_mw), *((min(each.price, start), each.mw) for each in falls)]
    if end is None:
        drawn.line("supply", "Your curve", staircase(curve, 0))
    else:
        drawn.line("price", "End of round", [(mw, end) for mw in drawn.quantities])
        at_end = min(mw for price, mw in curve if price >= end)
        rest = [(end, at_end), *(step for step in curve if step[0] < end)]
        drawn.line("later", "Later rounds", staircase(rest, 0))
        drawn.line("supply", "This round", staircase(curve, end))
    for price, mw in pairs:
        drawn.mark("round", "", (mw, price))
    return drawn


def _amount(mw: Kilowatts) -> str:
    return show_mw(mw) if mw else "nothing"
