"""A day-ahead result for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from dasi.output.records import mw_text, price_text
from dasi.rules.market import DayAheadResult
from dasi.rules.products import Product
from dasi.rules.results import Price
from dasi.rules.search import Status
from market.calendar import hour_ending, show_hour
from market.faults import Fault
from market.grid.terms import LocationKind
from market.terminal import console_on, print_indented, print_table
from market.units import show_money

STATUS = {
    Status.OPTIMAL: "optimal",
    Status.WITHIN_GAP: "within its gap",
    Status.TIME_LIMIT: "stopped at the time limit, and not optimal",
}


def warnings_of(result: DayAheadResult) -> Iterator[Fault]:
    if result.clearing.status is Status.TIME_LIMIT:
        yield Fault("the search stopped at its time limit, so the commitment may not be the best")
    schedule = result.clearing.schedule
    for name, amounts in schedule.shortages.items():
        if amounts.any():
            what = "energy is in excess" if name == "excess_energy" else f"{name} is short"
            what = what if ":" in name else what.replace("_", "-")  # a zone's name is the user's
            message = f"{what} by up to {mw_text(amounts.max())} MW"
            yield _in_hours(result, message, amounts.nonzero()[0], "III.2.6")
    for name, amounts in schedule.overloads.items():
        message = f"{name} is over its limit by up to {mw_text(amounts.max())} MW"
        yield _in_hours(result, message, amounts.nonzero()[0], "III.1.7.5")
    for name, own in groupby(sorted(schedule.omitted), itemgetter(0)):
        message = f"the Self-Schedule of {name} would overload the network, and is left out"
        yield _in_hours(result, message, (hour for _, hour in own), "III.1.7.6(b)")


def _in_hours(result: DayAheadResult, message: str, hours: Iterable[int], rule: str) -> Fault:
    endings = ", ".join(hour_ending(result.case.hours[hour]) for hour in hours)
    return Fault(f"{message}, in hours ending {endings}", rule=rule)


def show_result(
    result: DayAheadResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console, case, clearing = console_on(stream), result.case, result.clearing
    if explain:
        for name in explain:
            for hour, price in _prices_of(result, name):
                heading = f"{name}, {show_hour(case.hours[hour])}: ${price_text(price.price)}"
                print_indented(console, heading, style="cyan")
                for line in reasons(result, price):
                    print_indented(console, line, indent=4)
        return
    console.print(f"Day-ahead market for {case.day}: {STATUS[clearing.status]}", style="bold")
    if case.description:
        console.print(case.description)
    gap = f"{float(clearing.gap):.4%}"
    console.print(f"Total cost {show_money(clearing.total_cost)}, gap {gap}, runs {result.runs}")
    console.print(f"Solved by {clearing.solver}")
    hubs = [name for name in clearing.lmps if case.locations[name].kind is LocationKind.HUB]
    places, schedule = (
        list(clearing.lmps) if everything else hubs or [*clearing.lmps][:1],
        clearing.schedule,
    )
    print_table(
        console,
        "Prices, $/MWh",
        [
            "Hour ending",
            "Generation MW",
            *places,
            *map(str.upper, clearing.named_prices()),
            "Mitigated",
        ],
        (
            [
                *(hour_ending(start), mw_text(schedule.energy[:, hour].sum())),
                *(price_text(clearing.lmps[name][hour].lmp) for name in places),
                *(price_text(own[hour].price) for own in clearing.named_prices().values()),
                str(len(result.mitigated(hour))),
            ]
            for hour, start in enumerate(case.hours)
        ),
    )
    if result.withholding:
        print_table(
            console,
            "Possible physical withholding, MW",
            ["Asset or participant", "Section", "Hour ending", "Withheld", "Threshold"],
            (
                [
                    *(each.name, each.rule, hour_ending(case.hours[each.hour])),
                    *(mw_text(each.withheld_mw), mw_text(each.threshold_mw)),
                ]
                for each in result.withholding
            ),
        )
    if everything:
        energy = [*schedule.energy.sum(axis=1), *[0] * len(schedule.resources)]
        rows = zip(schedule.resources, energy, schedule.awards.sum(axis=1), strict=False)
        print_table(
            console,
            "Awards for the day, MWh",
            ["Asset", "Energy", *(each.name for each in Product)],
            ([name, mw_text(mwh), *map(mw_text, awards)] for name, mwh, awards in rows),
        )


def explainable(result: DayAheadResult) -> set[str]:
    weights = result.case.grid.weights
    return {
        *result.clearing.named_prices(),
        *(name for name, own in weights.items() if len(own) == 1),
    }


def _prices_of(result: DayAheadResult, name: str) -> Iterator[tuple[int, Price]]:
    clearing = result.clearing
    own = (
        clearing.named_prices().get(name)
        or clearing.bus_prices[min(result.case.grid.weights[name])]
    )
    return enumerate(own)


def reasons(result: DayAheadResult, price: Price) -> Iterator[str]:
    if price.rule:
        yield f"It is set by {price.rule}."
    elif not price.moves:
        yield "The next MW is there at no cost, or nothing is required."
    else:
        parts = (price_text(each) for each in (price.offer, price.opportunity_cost, price.penalty))
        yield "Offer ${} + opportunity cost ${} + penalty ${}. For the next MW:".format(*parts)
    for move in price.moves:
        yield (
            f"{move.name}: {mw_text(abs(move.mw))} MW {'more' if move.mw > 0 else 'less'} "
            f"{move.what} at ${price_text(move.price)}, in hour ending "
            f"{hour_ending(result.case.hours[move.hour])}"
        )
