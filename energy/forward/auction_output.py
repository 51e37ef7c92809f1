"""A Forward Reserve Auction's result as JSON, as tables and for a terminal."""

from collections.abc import Sequence
from typing import Any

from energy.forward.auction_tables import OBLIGATIONS, PRICES, REQUIREMENTS
from energy.rules.forward.announcement import Announcement
from energy.rules.forward.auction import AuctionResult
from energy.rules.forward.terms import SYSTEM, Product, Requirement, Zone
from market.faults import Fault
from market.reasons import Reason, reason_records
from market.tables import csv_text, table_text
from market.units import money_text, mw_figure, mw_text, show_money, show_mw

_AWARD_COLUMNS = ("participant", "reserve_zone", "product", "mw", "price", "cleared_mw", "rate")


def result_record(result: AuctionResult, announcement: Announcement) -> dict[str, Any]:
    clearing = result.clearing
    zones = {name: _zone_record(result, name) for name in clearing.prices}
    proxy = result.proxy.prices[SYSTEM]
    return {
        "start": clearing.auction.start.isoformat(),
        "system": zones.pop(SYSTEM) | {f"proxy_{p}": money_text(proxy[p].cents) for p in Product},
        "reserve_zones": zones,
        "awards": _award_records(result),
        "requirements": {
            name: {"ten_minute_mw": mw_text(zone.ten_minute_mw), "total_mw": mw_text(zone.total_mw)}
            for name, zone in clearing.auction.zones.items()
        },
        "heat_rate": announcement.heat_rate and announcement.heat_rate[0],
        "deadlines": {name: day.isoformat() for name, day in announcement.deadlines.items()},
        "reasons": reason_records(reason for _, reason in _worked_out(announcement)),
    }


def _worked_out(announcement: Announcement) -> list[tuple[str, Reason]]:
    found = [(f"Requirement of {name}", reason) for name, reason in announcement.reasons.items()]
    if announcement.heat_rate:
        rate, reason = announcement.heat_rate
        found.append((f"Heat rate of {rate:,} Btu/kWh", reason))
    return found


def _zone_record(result: AuctionResult, name: str) -> dict[str, Any]:
    prices, short = result.clearing.prices[name], result.clearing.shortfalls
    return {
        **{product.value: money_text(prices[product].cents) for product in Product},
        "ten_minute_shortfall_mw": mw_text(short.get(Requirement(name, True), 0)),
        "total_shortfall_mw": mw_text(short.get(Requirement(name, False), 0)),
        "reasons": reason_records(prices[product].reason for product in Product),
    }


def _award_records(result: AuctionResult) -> dict[str, dict[str, Any]]:
    clearing = result.clearing
    return {
        each.offer: {
            "participant": each.participant,
            "reserve_zone": each.reserve_zone,
            "product": each.product.value,
            "mw": mw_text(each.mw),
            "price": money_text(each.price),
            "cleared_mw": mw_text(clearing.awards[each.offer].mw),
            "rate": money_text(clearing.prices[each.reserve_zone][each.product].cents),
            "reasons": reason_records([clearing.awards[each.offer].reason]),
        }
        for each in sorted(clearing.auction.offers)
    }


def result_files(result: AuctionResult, announcement: Announcement) -> dict[str, str]:
    """Return the awards, and the two tables that `settle_reserves` reads."""
    clearing, start = result.clearing, result.clearing.auction.start
    system = {f"proxy_{p}": each.cents for p, each in result.proxy.prices[SYSTEM].items()}
    if announcement.heat_rate:
        system["heat_rate"] = announcement.heat_rate[0]
    prices = (
        {"start": start, "reserve_zone": name}
        | {product.value: each.cents for product, each in own.items()}
        | clearing.auction.zones.get(name, Zone())._asdict()
        | (system if name == SYSTEM else dict.fromkeys(system))
        for name, own in clearing.prices.items()
    )
    obligations = (
        {"start": start, "participant": who, "reserve_zone": zone, "product": product, "mw": mw}
        for (who, zone, product), mw in result.obligations().items()
    )
    awards = (
        [name, *(record[column] for column in _AWARD_COLUMNS), str(clearing.awards[name].reason)]
        for name, record in _award_records(result).items()
    )
    return {
        f"{PRICES.name}.csv": table_text(PRICES, prices),
        f"{OBLIGATIONS.name}.csv": table_text(OBLIGATIONS, obligations),
        "forward_awards.csv": csv_text(["offer", *_AWARD_COLUMNS, "reason"], awards),
    }


def warnings_of(result: AuctionResult) -> list[Fault]:
    return [
        Fault(f"the offers are {show_mw(mw)} short of {each}", REQUIREMENTS.name, rule="III.9.4")
        for each, mw in result.clearing.shortfalls.items()
    ]


def explainable(result: AuctionResult) -> set[str]:
    """Return the names of the zones, offers and participants."""
    clearing = result.clearing
    return {*clearing.prices, *clearing.awards, *(e.participant for e in clearing.auction.offers)}


def show_result(
    result: AuctionResult,
    announcement: Announcement,
    stream: Any,
    *,
    everything: bool = False,
    explain: Sequence[str] = (),
) -> None:
    """Print the prices and obligations, or else the reasons for some zones and offers."""
    from market.terminal import MOST_ROWS, console_on, print_indented, print_table

    console, clearing = console_on(stream), result.clearing
    if explain:
        for heading, reason in _explanations(result, explain):
            print_indented(console, heading, style="cyan")
            print_indented(console, reason, indent=4)
        return
    for heading, working in _worked_out(announcement):
        print_indented(console, f"{heading}: {working}")
    for name, day in announcement.deadlines.items():
        print_indented(console, f"The last day for the {name} is {day} (III.9.4.1).")
    print_table(
        console,
        f"Forward reserve from {clearing.auction.start}, in $/MW-month",
        ["Reserve Zone", ">TMNSR", ">TMOR"],
        (
            [name, *(show_money(own[p].cents) for p in Product)]
            for name, own in clearing.prices.items()
        ),
    )
    obligations = sorted(result.obligations().items(), key=lambda each: -each[1])
    shown = obligations[: None if everything else MOST_ROWS]
    heading = "Obligations"
    if len(shown) < len(obligations):
        heading += f": the {len(shown)} largest of {len(obligations):,}. --all lists the rest"
    print_table(
        console,
        heading,
        ["Participant", "Reserve Zone", "Product", ">MW"],
        ([who, zone, product.name, mw_figure(mw)] for (who, zone, product), mw in shown),
    )


def _explanations(result: AuctionResult, names: Sequence[str]) -> list[tuple[str, str]]:
    clearing = result.clearing
    found = [
        (f"{product.name} in {name}: {show_money(price.cents)}", str(price.reason))
        for name in names
        for product, price in clearing.prices.get(name, {}).items()
    ]
    for each in sorted(clearing.auction.offers):
        if each.offer in names or each.participant in names:
            award = clearing.awards[each.offer]
            heading = (
                f"{each.offer} ({each.participant}): {show_mw(award.mw)} of {show_mw(each.mw)}"
            )
            found.append((heading, str(award.reason)))
    return found
