"""A whole capacity settlement, month after month, down to each net amount (III.13.7.3.4)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

from market import rulebook
from market.calendar import Season, next_month, period_of, season_of
from market.faults import Fault, Refusal, first_faults
from market.lines import Line, Settlement, check_balance
from market.positions.holders import Source
from market.resources import ResourceType
from market.shadow.books import SYSTEM, PoolTotals, Shadow
from market.units import Cents, Kilowatts, show_mw
from settlement.rules import codes, load, retention
from settlement.rules.allocation import allocate_costs
from settlement.rules.cover import charge_failures_to_cover
from settlement.rules.demand import settle_demand
from settlement.rules.demand_values import Reductions
from settlement.rules.events import ShortageEvent, shortage_events
from settlement.rules.imports import penalise_imports
from settlement.rules.inputs import Capacity, Carried, Obligation, Performance
from settlement.rules.month import Month, cents, dollars
from settlement.rules.own_load import settle_own_load
from settlement.rules.pay_for_performance.events import ScarcityEvent
from settlement.rules.pay_for_performance.payments import pay_for_performance
from settlement.rules.pay_for_performance.results import MonthPerformance
from settlement.rules.payments import pay_resources
from settlement.rules.penalties import assess_penalties
from settlement.rules.performance import annual_performance, is_poorly_performing
from settlement.rules.pools import EMERGENCY_GENERATION, RATE, Pools
from settlement.rules.proration import as_elected
from settlement.rules.rent import Rents, deduct_rent
from settlement.rules.scarcity_inputs import ToDate
from settlement.rules.scores import Scores
from settlement.rules.transactions import settle_transactions
from settlement.rules.transfer_rights import pay_transfer_rights

_ORDER = {name: place for place, name in enumerate(codes.CODES)}


class MonthResult(NamedTuple):
    """One month's prices, funds and Shortage Events, by zone."""

    zones: Mapping[str, load.ZoneLoad]
    average_per: Mapping[str, Fraction]
    transfer_fund: Mapping[str, Cents]
    events: Mapping[str, Sequence[ShortageEvent]]


@dataclass(frozen=True)
class CapacityResult:
    """A capacity settlement: its lines, each month's figures, and what carries forward."""

    case: Capacity
    monthly_lines: Mapping[date, Sequence[Line]]
    totals: Mapping[str, Mapping[str, Cents]]
    """By participant and code."""
    subjects: Collection[str]
    funds: Counter[str]
    warnings: list[Fault]
    months: Mapping[date, MonthResult]
    monthly_per: Mapping[tuple[str, date], Fraction]
    carried: Mapping[str, Carried]
    """The period's record, to the end of the last month."""
    performance: Mapping[date, MonthPerformance]
    """Empty if the edition has no pay for performance."""
    scarcity_events: Sequence[ScarcityEvent]
    to_date: Mapping[str, ToDate]
    """What the annual stop-loss has counted, to the end of the last month."""
    pool_totals: PoolTotals = field(default_factory=dict)
    """What participants' own books need of a whole market. Own books publish none."""
    shadow: Shadow | None = None
    """None for the whole market."""

    def lines(self) -> Iterator[Line]:
        """Yield the lines by month, participant, code and subject."""
        for month in self.monthly_lines:
            yield from self.monthly_lines[month]

    @cached_property
    def settlement(self) -> Settlement:
        """Every month's lines at once, which then stay in memory."""
        return Settlement(list(self.lines()), self.funds, self.warnings)

    def to_date_carried_on(self) -> Mapping[str, ToDate]:
        """Return the next month's `performance_to_date`. A new period starts from nothing."""
        return {} if self.case.months[-1].month == 5 else self.to_date

    def carried_on(self) -> Mapping[str, Carried]:
        """Return each resource's record as the next month starts from it.

        A new period keeps only what caps an outage across the turn (III.13.7.2.7.1.3(b)).
        """
        if self.case.months[-1].month != 5:
            return self.carried
        return {
            name: Carried(0, 0, each.annualized_payment, each.outage_penalties)
            for name, each in self.carried.items()
            if each.annualized_payment and name in self.case.forced_outages
        }

    def history(self) -> dict[str, list[Performance]]:
        """Return each resource's annual performance, with this period's once May is settled."""
        history = {name: list(years) for name, years in self.case.history.items()}
        last = self.case.months[-1]
        for name, carried in self.carried.items() if last.month == 5 else ():
            if year := annual_performance(period_of(last), carried):
                earlier = [each for each in history.get(name, ()) if each.period != year.period]
                history[name] = [*earlier, year]
        return history

    def poorly_performing(self) -> list[str]:
        """Return the names of the Poorly Performing Resources (III.13.7.1.1.5)."""
        return sorted(name for name, years in self.history().items() if is_poorly_performing(years))


def ledger(case: Capacity) -> Callable[[date], list[Obligation]]:
    """Return what gives a month's obligations, as elections and releases leave them."""
    by_month = defaultdict(list)
    for row in case.obligations:
        if case.settles(row.resource):
            by_month[row.month].append(row)

    def obligations(month: date) -> list[Obligation]:
        terms = retention.terms_in(case, month)
        return [
            as_elected(case, row)
            for row in (*by_month[None], *by_month[month])
            if not retention.is_released(row, terms.get(row.resource), month)
        ]

    return obligations


def month_events(case: Capacity, start: date) -> dict[str, list[ShortageEvent]]:
    """Return the Shortage Events that begin in a month, by area."""
    events = {name: shortage_events(case.areas, case.shortages, name) for name in case.areas}
    return {n: [e for e in each if e.day.replace(day=1) == start] for n, each in events.items()}


def settle_capacity(
    case: Capacity, keep: Callable[[], MutableMapping[date, Any]] = dict
) -> CapacityResult:
    """Settle each month of a case, and check that a whole market's lines balance (III.13.7).

    `keep` makes what holds each finished month's lines or scores.
    Raises `Refusal` with every missing input.
    """
    obligations, pools = ledger(case), Pools(case.books)

    @cache
    def held_in(month: date) -> Counter[str]:
        held: Counter[str] = Counter()
        for row in obligations(month):
            held[row.resource] += row.mw
        return held

    settlement, rents, carried = Settlement(), Rents(case), dict(case.carried)
    reductions = Reductions(case, lambda name, month: held_in(month).get(name))
    months, lines, performance, events, faults = {}, keep(), keep(), [], []
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    subjects: set[str] = set()
    to_date = dict(case.scarcity.to_date)
    for start in case.months:
        month = Month(case, start, obligations(start), settlement, pools)
        own, held_next = month_events(case, start), held_in(next_month(start))
        months[start] = _settle_month(month, rents, reductions, own, carried, held_next)
        if rulebook.PAY_FOR_PERFORMANCE in case.edition.parts:
            performance[start] = pay_for_performance(month, to_date)
            events += performance[start].events
        lines[start] = sorted(settlement.lines, key=_line_order)
        for line in lines[start]:
            totals[line.participant][line.code] += line.cents
            subjects.add(line.subject)
        settlement.lines.clear()
        faults += month.faults
    if faults := list(dict.fromkeys(faults)):
        raise Refusal(first_faults(faults))
    result = CapacityResult(
        case=case,
        monthly_lines=lines,
        totals={name: dict(totals[name]) for name in sorted(totals)},
        subjects=subjects,
        funds=settlement.funds,
        warnings=list(dict.fromkeys(settlement.warnings)),
        months=months,
        monthly_per=rents.monthly,
        carried=carried,
        performance=performance,
        scarcity_events=events,
        to_date=to_date,
    )
    if case.books:
        return replace(result, funds=Counter(), shadow=Shadow.of(case.books, pools.missing))
    check_balance(result.totals, result.funds)
    return replace(result, pool_totals=dict(pools.published))


def _line_order(line: Line) -> tuple[str, int, str]:
    return line.participant, _ORDER[line.code], line.subject


def _settle_month(
    month: Month,
    rents: Rents,
    reductions: Reductions,
    events: Mapping[str, Sequence[ShortageEvent]],
    carried: dict[str, Carried],
    held_next: Mapping[str, Kilowatts],
) -> MonthResult:
    parts = month.case.edition.parts
    for name in (name for name, held in month.held.items() if held < 0):
        month.warn(f"{name} has shed {show_mw(-month.held[name])} more than it held", "III.13.7")
    if not month.case.books:
        _check_ledger(month)
        _check_substitution(month)
        _open_pools(month)
    pay_resources(month)
    if rulebook.RECONFIGURATION_TRANSACTIONS in parts:
        settle_transactions(month)
    averages = deduct_rent(month, rents) if rulebook.PEAK_ENERGY_RENT in parts else {}
    if rulebook.SHORTAGE_EVENTS in parts:
        assess_penalties(month, Scores(month, events), carried, held_next)
    if rulebook.IMPORT_PENALTIES in parts:
        penalise_imports(month)
    if rulebook.DEMAND_PERFORMANCE in parts:
        settle_demand(month, reductions)

    if books := month.case.books:
        load.charge_exports(month)
        charge_failures_to_cover(month)
        settle_own_load(month, books.participant)
        return MonthResult({}, averages, {}, events)

    zones = load.zone_loads(month, averages)
    load.settle_exports(month, zones)
    load.return_import_penalties(month, zones)
    fund = {}
    if rulebook.LOAD_CHARGES in parts and not month.faults:
        load.charge_load(month, zones)
        fund = pay_transfer_rights(month, zones)
    if rulebook.COST_ALLOCATION in parts and not month.faults:
        allocate_costs(month, zones)
    return MonthResult(zones, averages, fund, events)


def _open_pools(month: Month) -> None:
    """Publish a rate of zero for each pool of the edition, until it has something to share."""
    edition = month.case.edition
    shared = [*codes.load_charges(edition), *codes.load_credits(edition)]
    if rulebook.LOAD_CHARGES in edition.parts:
        shared.append(codes.CTR_FUND)
    if rulebook.SHORTAGE_EVENTS in edition.parts:
        shared.append(codes.AVAILABILITY_CREDIT)
    for code in shared:
        for zone in dict.fromkeys(month.capacity_zone.values()):
            month.publish(code, zone, RATE, 0)
    if total := month.emergency_generation:
        month.publish(codes.DEMAND_PENALTY, SYSTEM, EMERGENCY_GENERATION, total)


def _check_ledger(month: Month) -> None:
    """Record a fault if the month has no obligations, or its bilaterals do not net to zero.

    Load pays for no bilateral, so both sides of each must be there.
    """
    if not month.obligations:
        month.report_missing("obligations", f"there are none for {month.start:%Y-%m}", "III.13.7")
    rows = [r for each in month.obligations.values() for r in each if r.source is Source.BILATERAL]
    mw, money = sum(r.mw for r in rows), sum(r.mw * r.price for r in rows)
    if mw or money:
        message = (
            f"the bilaterals of {month.start:%Y-%m} must have both sides, and add up to "
            f"{show_mw(mw)} and {dollars(cents(money))}. One participant's books need the "
            "setting participant"
        )
        month.report_missing("obligations", message, codes.BILATERAL_PAYMENT.rule)


def _check_substitution(month: Month) -> None:
    """Record a fault unless the MW shed by substitution equal those acquired (III.13.2.8).

    They are matched in summer, so an intermittent resource's winter MW may leave a difference.
    """
    moved = {name: month.mw_from(name, Source.SUBSTITUTION) for name in month.obligations}
    types = {month.case.resources[name].type for name, mw in moved.items() if mw}
    may_differ = season_of(month.start) is Season.WINTER and ResourceType.INTERMITTENT in types
    if (net := sum(moved.values())) and not may_differ:
        message = (
            f"the substitution rows of {month.start:%Y-%m} must shed as much as they acquire, and "
            f"add up to {show_mw(net)}"
        )
        month.report_missing("obligations", message, codes.SUBSTITUTION_PAYMENT.rule)
