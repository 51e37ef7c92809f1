"""A capacity settlement as tables for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from market.lines import show_exact
from market.rulebook import PEAK_ENERGY_RENT, SHORTAGE_EVENTS
from market.terminal import (
    Explained,
    console_on,
    print_explained,
    print_table,
    print_totals,
)
from market.units import MW_PLACES, PRICE_PLACES, round_half_away
from settlement.output.scarcity import print_events, print_stop_losses
from settlement.rules.codes import CODES
from settlement.rules.load import ZoneLoad
from settlement.rules.month import rate
from settlement.rules.settle import CapacityResult


def show_result(
    result: CapacityResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console, months = console_on(stream), result.case.months
    if explain:
        print_explained(console, _explained(result, explain), everything=True)
        print_stop_losses(console, result, explain)
        return
    span = " to ".join(dict.fromkeys(f"{month:%B %Y}" for month in (months[0], months[-1])))
    console.print(f"Capacity settlement for {span}", style="bold")
    if result.case.description:
        console.print(result.case.description)
    if not result.shadow:
        _print_zones(console, result)
        _print_rates(console, result.months[months[-1]].zones)
    print_events(console, result)
    print_totals(
        console,
        result.totals,
        result.funds,
        CODES,
        everything=everything,
        shadow=result.shadow,
    )
    if poor := result.poorly_performing():
        console.print(f"\nPoorly Performing Resources: {', '.join(poor)}")
    console.print(
        "\n--explain NAME gives a participant's or a resource's lines, with their inputs."
    )


def _print_zones(console: Any, result: CapacityResult) -> None:
    """Print the last month's zones, with the columns that the edition has a use for."""
    month, parts = result.case.months[-1], result.case.edition.parts
    last = result.months[month]
    zones = last.zones.values()
    columns = {
        "Zone": list(last.zones),
        ">Supply MW": [show_exact(zone.supply, MW_PLACES) for zone in zones],
        ">Load MW": [show_exact(round_half_away(zone.total), MW_PLACES) for zone in zones],
        ">Net price": [_zone_price(zone.price) for zone in zones],
    }
    if PEAK_ENERGY_RENT in parts:
        columns[">Average PER"] = [_zone_price(last.average_per.get(name)) for name in last.zones]
    if SHORTAGE_EVENTS in parts:
        columns[">Events"] = [str(len(last.events[name])) for name in last.zones]
    heading = f"Zones in {month:%B %Y}, with prices in $/kW-month"
    print_table(console, heading, list(columns), zip(*columns.values(), strict=True))


def _zone_price(ticks: Fraction | None) -> str:
    return "" if ticks is None else "$" + show_exact(ticks, PRICE_PLACES, 1)


def _print_rates(console: Any, zones: Mapping[str, ZoneLoad]) -> None:
    """Print the rate of each item that load pays, if it pays item by item."""
    if items := next(iter(zones.values())).rates:
        print_table(
            console,
            "The items of that net price",
            ["Item", *(f">{name}" for name in zones)],
            (
                [CODES[code].label, *(_price(zone.rates[code]) for zone in zones.values())]
                for code in items
            ),
        )


def _price(ticks: Fraction) -> str:
    return rate(ticks).removesuffix("/kW-month")


def _explained(result: CapacityResult, names: Sequence[str]) -> Iterator[Explained]:
    for line in result.lines():
        if line.participant in names or line.subject in names:
            heading = f"{line.start:%Y-%m} {line.participant}, {line.subject}"
            yield heading, CODES[line.code], line.cents, line.inputs
