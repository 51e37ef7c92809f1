"""A real-time result for a terminal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from dasi.output.real_time.records import cents_text
from dasi.output.real_time.units import Dispatched, read_reasons, reasons_text
from dasi.output.records import mw_text
from dasi.rules.real_time.pricing import DEFICIENT_RULE, FLOOR_RULE
from dasi.rules.real_time.results import (
    ENERGY,
    EXCESS,
    OVERGENERATION,
    PRODUCTS,
    Interval,
    RealTimeResult,
    omitted_self_schedules,
)
from dasi.rules.results import Price
from market.calendar import EASTERN, hour_ending, show_start
from market.faults import Fault
from market.grid.terms import REST_OF_SYSTEM, LocationKind
from market.parameters.dasi import DOLLAR
from market.terminal import console_on, print_indented, print_table
from market.units import fixed_text, round_half_away

_RULES = {
    FLOOR_RULE: f"A Minimum Generation Emergency sets it to the offer floor ({FLOOR_RULE}).",
    DEFICIENT_RULE: "There is no next MW, so it is the dearest offer that is on, plus TMSR.",
}
_CONDITIONS = {
    ENERGY: ("load is not served,", "III.2.5"),
    EXCESS: ("a Minimum Generation Emergency has supply over load", FLOOR_RULE),
    OVERGENERATION: ("the units cannot come down to the load,", FLOOR_RULE),
}


def warnings_of(result: RealTimeResult) -> Iterator[Fault]:
    """Yield a warning for each kind of shortage, excess or overload, with when it began."""
    found: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for n, done in enumerate(result.intervals):
        for name, mw in done.shortages.items():
            short = f"{name.replace('_', '-')} reserve is short", "III.2.7A(c)"
            found[_CONDITIONS.get(name, short)][n] = mw
        for name, mw in done.overloads.items():
            found[f"{name} is over its limit", "III.1.7.5"][n] = mw
        for name in omitted_self_schedules(result.case, done):
            least = int(done.conditions.least[result.case.hourly.fleet.names.index(name)])
            what = f"the Self-Schedule of {name} would add to an overload, and is refused,"
            found[what, "III.1.10.9(e)"][n] = least
    for (what, rule), own in found.items():
        when = f"{len(own)} of the intervals from {show_start(result.case.intervals[min(own)])}"
        yield Fault(f"{what} by up to {mw_text(max(own.values()))} MW, in {when}", rule=rule)


def explainable(result: RealTimeResult) -> set[str]:
    case = result.case
    places = (name for name, own in case.hourly.grid.weights.items() if len(own) == 1)
    return {*PRODUCTS, *case.zonal_requirements, *places, *case.hourly.fleet.names}


def show_result(
    result: RealTimeResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console, hourly = console_on(stream), result.case.hourly
    if explain:
        reasons = reasons_text(result) if {*explain} & {*hourly.fleet.names} else ""
        for name in explain:
            unit = read_reasons(reasons, name)
            for start, done in zip(result.case.intervals, result.intervals, strict=True):
                for title, figure, lines in _explanations(result, done, name, unit):
                    print_indented(console, f"{title}, {show_start(start)}: {figure}", style="cyan")
                    for line in lines:
                        print_indented(console, line, indent=4)
        return
    console.print(f"Real-time market for {hourly.day}", style="bold")
    if hourly.description:
        console.print(hourly.description)
    places = list(hourly.grid.weights)
    hubs = [name for name in places if hourly.locations[name].kind is LocationKind.HUB]
    places = hubs or places[:1]
    groups = _groups(result, everything)
    print_table(
        console,
        "Prices, $/MWh" if everything else "Mean prices, $/MWh",
        [
            "Interval" if everything else "Hour ending",
            *("Generation MW", *places, *map(str.upper, PRODUCTS), "Scarce intervals"),
        ],
        ([label, *_means(own, places)] for label, own in groups),
    )


def _groups(result: RealTimeResult, everything: bool) -> Iterator[tuple[str, list[Interval]]]:
    case = result.case
    if everything:
        for start, done in zip(case.intervals, result.intervals, strict=True):
            yield f"{start.astimezone(EASTERN):%H:%M %Z}", [done]
    else:
        for hour, own in groupby(result.intervals, lambda done: done.conditions.hour):
            yield hour_ending(case.hourly.hours[hour]), list(own)


def _means(own: Sequence[Interval], places: Sequence[str]) -> Iterator[str]:
    """Yield the figures of some intervals. An hour's price is their mean (III.2.5(b))."""
    yield mw_text(round_half_away(sum(int(done.desired.sum()) for done in own), len(own)))
    totals = [sum(done.prices.lmps[name].lmp for done in own) for name in places]
    totals += [sum(d.prices.reserves[REST_OF_SYSTEM][p].price for d in own) for p in PRODUCTS]
    yield from (fixed_text(round_half_away(100 * each, DOLLAR * len(own)), 2) for each in totals)
    yield str(sum(bool(done.prices.scarce) for done in own))


def _explanations(
    result: RealTimeResult, done: Interval, name: str, unit: Sequence[Dispatched]
) -> Iterator[tuple[str, str, Iterator[str]]]:
    """Yield a title, a figure and its reasons for each thing that has a name."""
    hourly, reserves, prices = result.case.hourly, done.prices.reserves, []
    if name in PRODUCTS:
        prices.append((name, reserves[REST_OF_SYSTEM][name]))
    if name in reserves:
        prices += [(f"{name} {product}", price) for product, price in reserves[name].items()]
    if len(buses := hourly.grid.weights.get(name, ())) == 1:
        prices.append((name, done.prices.buses[min(buses)]))
    for title, price in prices:
        yield title, f"${cents_text(price.price)}", _reasons(price)
    if unit:
        own = unit[done.conditions.interval]
        yield name, f"{mw_text(own.step.desired)} MW", iter([*own.why, own.designated])


def _reasons(price: Price) -> Iterator[str]:
    if price.rule:
        yield _RULES[price.rule]
    elif not price.moves:
        yield "The next MW is there at no cost, or nothing is required."
    else:
        parts = (cents_text(each) for each in (price.offer, price.opportunity_cost, price.penalty))
        yield "Offer ${} + opportunity cost ${} + penalty ${}. For the next MW:".format(*parts)
    for move in price.moves:
        amount = f"{mw_text(abs(move.mw))} MW {'more' if move.mw > 0 else 'less'}"
        yield f"{move.name}: {amount} {move.what} at ${cents_text(move.price)}"
