"""An outlook's tables, checked against one another, as a `Portfolio`."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from fractions import Fraction

from market.calendar import (
    HOUR,
    day_bounds,
    days_of_month,
    next_month,
    period_label,
    period_months,
    period_of,
    period_start,
)
from market.faults import Fault
from market.parameters.auction import LONGEST_PRICE_LOCK
from market.positions.holders import Source
from market.rulebook import CAPACITY, PAY_FOR_PERFORMANCE
from market.tables import Case, Row
from market.tables.spelling import Speller
from market.units import Kilowatts, show_mw, trimmed_text
from settlement.outlook import tables
from settlement.outlook.tables import ONE
from settlement.rules import codes
from settlement.rules.outlook import Event, Holding, Portfolio, Resource, Scenario
from settlement.rules.pay_for_performance.events import RULE, capped
from settlement.rules.payments import missing_index
from settlement.tables.supply import PRICE_INDEX

MOST_PERIODS, MOST_SCORES = 30, 200_000
_NEARLY = ONE // 1_000
"""How far from 1 the probabilities may add up, so that three of 0.333 pass."""


def portfolio_from(case: Case) -> Portfolio:
    """Return a case's portfolio, or raise `Refusal`. The editions are kept in its settings."""
    case.raise_faults()
    starting = dict(sorted((r["period"], r["starting_price"]) for r in case.rows(tables.PERIODS)))
    _check_extent(case)
    case.raise_faults()
    clearing = {(r["period"], r["zone"]): r["price"] for r in case.rows(tables.CLEARING_PRICES)}
    index = {row["year"]: row["index"] for row in case.rows(PRICE_INDEX)}
    _check_prices(case, starting, clearing)
    holdings = _holdings(case, starting, index)
    resources = {
        row["resource"]: Resource(
            row["zone"],
            Fraction(row["performance"], ONE),
            row["energy_efficiency"],
            holdings[row["resource"]],
        )
        for row in case.rows(tables.RESOURCES)
    }
    events = _events(case, starting, {zone for _, zone in clearing})
    scenarios = {name: Scenario(share, events[name]) for name, share in _probabilities(case)}
    case.raise_faults()
    editions = dict.fromkeys(CAPACITY.on(period_start(period)).name for period in starting)
    case.settings.values["rules"] = " and ".join(editions)
    rate = case.settings["performance_rate"]
    return Portfolio(starting, clearing, index, resources, scenarios, rate)


def _check_extent(case: Case) -> None:
    needed = (tables.PERIODS, tables.RESOURCES, tables.SCENARIOS)
    case.faults += [Fault("this needs a row", each.name) for each in needed if not case.rows(each)]
    for row in case.rows(tables.PERIODS):
        if PAY_FOR_PERFORMANCE not in CAPACITY.on(period_start(row["period"])).parts:
            message = "this is before pay for performance. settle_capacity settles such a period"
            case.faults.append(row.fault("period", message, PAY_FOR_PERFORMANCE.section))
    periods, resources, scenarios = (len(case.rows(each)) for each in needed)
    if periods > MOST_PERIODS:
        case.faults.append(Fault(f"there may be at most {MOST_PERIODS} periods", "periods"))
    events = sum(periods if row["every_year"] else 1 for row in case.rows(tables.EVENTS))
    if (size := resources * (events + scenarios * periods)) > MOST_SCORES:
        message = (
            f"resources × (events + scenarios × periods) is {size:,}, and may be at most "
            f"{MOST_SCORES:,}. Split the resources among several cases"
        )
        case.faults.append(Fault(message, "scenarios"))


def _check_prices(
    case: Case, starting: Mapping[int, int], clearing: Collection[tuple[int, str]]
) -> None:
    for row in case.rows(tables.CLEARING_PRICES):
        if row["price"] > starting.get(row["period"], row["price"]):
            case.faults.append(row.fault("price", "this is above the period's starting price"))
    for row in case.rows(tables.RESOURCES):
        if missing := [str(each) for each in starting if (each, row["zone"]) not in clearing]:
            message = f"clearing_prices has no price for this zone in {', '.join(missing)}"
            case.faults.append(row.fault("zone", message))


def _holdings(
    case: Case, periods: Collection[int], index: Mapping[int, int]
) -> Mapping[str, Mapping[int, list[Holding]]]:
    found: dict[str, dict[int, list[Holding]]] = defaultdict(lambda: defaultdict(list))
    held, shedding = Counter[tuple[str, date]](), {}
    for row in case.rows(tables.OBLIGATIONS):
        last = row["last_period"] or row["period"]
        own = [each for each in periods if row["period"] <= each <= last]
        if fault := _obligation_fault(row, last, own, index):
            case.faults.append(fault)
            continue
        if not own:
            case.warnings.append(row.fault("period", "this is not in periods, and is left out"))
        for period in own:
            found[row["resource"]][period].append(Holding(*(row[n] for n in Holding._fields)))
            for month in [row["month"]] if row["month"] else period_months(period):
                held[row["resource"], month] += row["mw"]
                if row["mw"] < 0:
                    shedding[row["resource"], month] = row
    if case.is_sound(tables.OBLIGATIONS):
        short = {row: key for key, row in reversed(shedding.items()) if held[key] < 0}
        for row, (name, month) in short.items():
            message = f"this leaves {name} with {show_mw(held[name, month])} in {month:%Y-%m}"
            case.faults.append(row.fault("mw", message))
    return found


def _obligation_fault(
    row: Row, last: int, periods: Collection[int], index: Mapping[int, int]
) -> Fault | None:
    first, source, price, rule = row["period"], row["source"], row["price"], codes.FCA_PAYMENT.rule
    if last < first:
        return row.fault("last_period", "this is before its period")
    if row["month"] and last != first:
        return row.fault("last_period", "a row for one month has only one period")
    if row["month"] and period_of(row["month"]) != first:
        return row.fault("month", f"this is not in {period_label(first)}")
    locked_in = row["locked_in"]
    if price is None and (locked_in or source not in (Source.FCA, Source.SELF_SUPPLY)):
        return row.fault("price", "this obligation needs its price", rule)
    if (price or 0) < 0 and source is not Source.SUBSTITUTION:
        return row.fault("price", "only a substitution row's price may be negative")
    if not locked_in:
        return None
    if source is not Source.FCA:
        return row.fault("locked_in", "only an fca row has a locked price")
    if locked_in > first:
        return row.fault("locked_in", f"this is after {period_label(first)}")
    if last - locked_in >= (longest := LONGEST_PRICE_LOCK.on(period_start(locked_in))):
        message = f"this lock lasts at most {longest} periods, so not until {period_label(last)}"
        return row.fault("locked_in", message, LONGEST_PRICE_LOCK.section)
    for period in periods:
        if year := missing_index(locked_in, period, index):
            message = f"price_index needs the index, or a forecast of it, at December 31, {year}"
            return row.fault("locked_in", message, rule)
    return None


def _probabilities(case: Case) -> Iterator[tuple[str, Fraction]]:
    rows = case.rows(tables.SCENARIOS)
    blank = [row for row in rows if row["probability"] is None]
    total = sum(row["probability"] or 0 for row in rows)
    if len(blank) == len(rows):
        yield from ((row["scenario"], Fraction(1, len(rows))) for row in rows)
    elif blank:
        message = "give every scenario a probability, or none"
        case.faults += [row.fault("probability", message) for row in blank]
    elif abs(total - ONE) > _NEARLY:
        message = f"these add up to {trimmed_text(total, tables.PLACES)}, and not to 1"
        case.faults.append(Fault(message, "scenarios", column="probability"))
    else:
        yield from ((row["scenario"], Fraction(row["probability"], total)) for row in rows)


def _provided(case: Case) -> Mapping[tuple[str, str], dict[str, Kilowatts]]:
    """Return what resources provide, by scenario and event."""
    named = {(row["scenario"], row["event"]) for row in case.rows(tables.EVENTS)}
    found: dict[tuple[str, str], dict[str, Kilowatts]] = defaultdict(dict)
    for row in case.rows(tables.PROVIDED):
        if row["event"] and (row["scenario"], row["event"]) not in named:
            case.faults.append(row.fault("event", f"{row['scenario']} has no such event"))
        found[row["scenario"], row["event"]][row["resource"]] = row["mw"]
    return found


def _events(
    case: Case, periods: Collection[int], zones: Collection[str]
) -> Mapping[str, list[Event]]:
    found, provided = defaultdict(list), _provided(case)
    totals: dict[tuple[str, date], dict[str | None, Fraction]] = defaultdict(dict)
    for row in case.rows(tables.EVENTS):
        scenario, zone, first = row["scenario"], row["zone"], period_of(row["month"])
        own = [p for p in periods if p == first or (row["every_year"] and p > first)]
        months = [row["month"].replace(year=row["month"].year + p - first) for p in own]
        if fault := _event_fault(row, months, zones):
            case.faults.append(fault)
            continue
        hours = Fraction(row["hours"], ONE) if row["hours"] else Fraction(row["minutes"], 60)
        ratio = Fraction(row["balancing_ratio"], ONE)
        given = provided[scenario, ""] | provided[scenario, row["event"]]
        for month in months:
            days = days_of_month(month)
            day = days[min(row["day"] or 1, len(days)) - 1]
            found[scenario].append(Event(row["event"], day, hours, ratio, zone, given))
            total = totals[scenario, month]
            total[zone] = total.get(zone, 0) + hours
            most = (day_bounds(next_month(month))[0] - day_bounds(month)[0]) // HOUR
            if total.get(None, 0) + max((h for z, h in total.items() if z), default=0) > most:
                message = f"{scenario} has more scarcity than the {most} hours of {month:%Y-%m}"
                case.faults.append(row.fault("hours" if row["hours"] else "minutes", message))
                break
    return found


def _event_fault(row: Row, months: Collection[date], zones: Collection[str]) -> Fault | None:
    if (row["hours"] is None) == (row["minutes"] is None):
        return row.fault("hours", "give either hours or minutes")
    if not months:
        return row.fault("month", f"periods does not have {period_of(row['month'])}, its period")
    if row["zone"] and row["zone"] not in zones:
        hint = Speller(zones).hint(row["zone"])
        return row.fault("zone", f"clearing_prices has no such zone{hint}")
    if (row["day"] or 1) > len(days_of_month(row["month"])):
        return row.fault("day", f"{row['month']:%Y-%m} has no such day")
    ratio = Fraction(row["balancing_ratio"], ONE)
    for month in () if row["day"] else months:
        if capped(ratio, month) != capped(ratio, days_of_month(month)[-1]):
            return row.fault(
                "day", f"this is needed: the ratio's cap begins in {month:%Y-%m}", RULE
            )
    return None
