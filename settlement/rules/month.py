"""One Obligation Month as it is being settled: who holds what, and the lines so far."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Protocol, TypeVar

from market.allocation import apportion
from market.areas import AreaKind
from market.calendar import day_bounds, next_month
from market.faults import Fault
from market.lines import Code, Line, Settlement, show_exact
from market.parameters import auction as parameters
from market.positions.holders import Source
from market.resources import ResourceType
from market.shadow.books import SYSTEM, Pool
from market.units import MONEY_PLACES, MW_PLACES, PRICE_PLACES, Cents, Kilowatts, round_half_away
from settlement.rules import codes
from settlement.rules.inputs import Capacity, Obligation
from settlement.rules.pools import EMERGENCY_GENERATION, RATE, Pools

Exact = Fraction | int
TICKS_A_CENT = 10 ** (PRICE_PLACES - MONEY_PLACES)


class Monthly(Protocol):
    """A row that applies to one month, or to every month if its `month` is None."""

    @property
    def month(self) -> date | None: ...


Row = TypeVar("Row", bound=Monthly)


def cents(tick_kilowatts: Exact) -> Fraction:
    """Convert a price in ticks times kilowatts to exact cents."""
    return Fraction(tick_kilowatts.numerator, tick_kilowatts.denominator * TICKS_A_CENT)


def dollars(amount: Exact) -> str:
    """Format exact cents as dollars."""
    return _signed(amount.numerator, amount.denominator, MONEY_PLACES, 2)


def rate(ticks: Exact) -> str:
    """Format a price in ticks as $/kW-month."""
    return f"{_signed(ticks.numerator, ticks.denominator, PRICE_PLACES, 3)}/kW-month"


def megawatts(kilowatts: Exact) -> str:
    """Format exact kilowatts as MW."""
    return _megawatts(kilowatts.numerator, kilowatts.denominator)


def percent(share: Exact, places: int = 4) -> str:
    """Format a share as a percentage."""
    return f"{show_exact(share * 100, 0, places)}%"


def per_megawatt(pool: Cents, kilowatts: Exact) -> str:
    """Format a pool of money as $/MW.

    Workings give a pool's rate and not its size, which may be one competitor's penalty.
    """
    each = Fraction(pool * 10**MW_PLACES, kilowatts)
    return f"{_signed(each.numerator, each.denominator, MONEY_PLACES, 6)}/MW"


# Most figures recur on many lines. The keys are integers, since a Fraction is slow to hash.
@lru_cache(maxsize=2**15)
def _signed(numerator: int, denominator: int, places: int, more: int) -> str:
    size = abs(numerator) if denominator == 1 else Fraction(abs(numerator), denominator)
    sign = "-" if numerator < 0 else ""
    return f"{sign}${show_exact(size, places, more)}"


@lru_cache(maxsize=2**16)
def _megawatts(numerator: int, denominator: int) -> str:
    kilowatts = numerator if denominator == 1 else Fraction(numerator, denominator)
    return f"{show_exact(kilowatts, MW_PLACES)} MW"


class Month:
    """One Obligation Month being settled. The rules read its obligations and post lines to it."""

    def __init__(
        self,
        case: Capacity,
        start: date,
        obligations: Iterable[Obligation],
        into: Settlement,
        pools: Pools | None = None,
    ) -> None:
        self.pools = pools or Pools(case.books)
        self.case, self.start, self.settlement = case, start, into
        self.bounds = day_bounds(start)[0], day_bounds(next_month(start))[0]
        self.days = (next_month(start) - start).days
        self.faults: list[Fault] = []
        self.obligations: dict[str, list[Obligation]] = defaultdict(list)
        self.held: Counter[str] = Counter()
        for each in obligations:
            self.obligations[each.resource].append(each)
            self.held[each.resource] += each.mw
        self.capacity_zone = {
            name: next(
                a.name for a in case.areas.enclosing(name) if a.kind is not AreaKind.INTERFACE
            )
            for name in case.areas
        }
        """An import counts in the zone that its interface connects to."""
        self.posted: dict[str, Counter[str]] = defaultdict(Counter)
        """By code, what each subject has been credited."""

    def current(self, rows: Iterable[Row]) -> list[Row]:
        """Return the rows that apply to this month."""
        return [row for row in rows if row.month in (None, self.start)]

    def zone_of(self, resource: str) -> str:
        """Return the Capacity Zone in which a resource counts."""
        return self.capacity_zone[self.case.resources[resource].zone]

    def mw_from(self, resource: str, *sources: Source) -> Kilowatts:
        """Return the part of a resource's obligation that came from some sources."""
        return sum(each.mw for each in self.obligations[resource] if each.source in sources)

    def by_zone(self, *codes: Code) -> Counter[str]:
        """Return what some codes have credited to each Capacity Zone's resources."""
        totals: Counter[str] = Counter()
        for code in codes:
            for resource, amount in self.posted[code.name].items():
                totals[self.zone_of(resource)] += amount
        return totals

    @cached_property
    def emergency_generation(self) -> Exact | None:
        """What the zones say cleared, or else the month's awards. Own books may not tell."""
        stated = [zone.emergency_generation for zone in self.case.zones.values()]
        if any(mw is not None for mw in stated):
            return sum(mw or 0 for mw in stated)
        if self.case.books:
            return self.figure(codes.DEMAND_PENALTY, SYSTEM, EMERGENCY_GENERATION)
        return sum(
            self.mw_from(name, Source.FCA, Source.SELF_SUPPLY)
            for name in self.held
            if self.case.resources[name].type is ResourceType.EMERGENCY_GENERATION
        )

    def emergency_ratio(self, resource: str, *priced: Code) -> Fraction:
        """Return what scales emergency generation's price over its cap (III.13.2.3.3(f)).

        If the pool's total is not known, the resource's lines with the `priced` codes are left out.
        """
        if (total := self.emergency_generation) is None:
            self.leave_out(resource, *priced)
        cap = parameters.EMERGENCY_GENERATION_CAP.on(self.start)
        return Fraction(cap, total) if total and total > cap else Fraction(1)

    def publish(self, code: Code, subject: str, name: str, value: Exact) -> None:
        """Keep one of the month's pool-wide figures, for participants' own books."""
        self.pools.publish(code, subject, self.start, name, value)

    def figure(self, code: Code, subject: str, name: str) -> Fraction | None:
        """Return such a figure, if it came with a participant's own books."""
        return self.pools.find(code, subject, self.start, name)

    def lack(self, code: Code, subject: str) -> None:
        """Record that a code is not computed in a zone or region."""
        self.pools.missing.add(Pool(code.name, subject, self.start))

    def leave_out(self, resource: str, *lacking: Code) -> None:
        """Record that some of a resource's codes are not computed, from this month on."""
        for code in lacking:
            self.pools.left_out.add((code.name, resource))
            self.lack(code, self.zone_of(resource))

    def post(
        self, code: Code, participant: str, subject: str, amount: Exact, inputs: Mapping[str, str]
    ) -> Cents:
        """Round an amount to cents, add its line unless that gives zero, and return the cents."""
        if self.case.books and participant != self.case.books.participant:
            return 0
        if (code.name, subject) in self.pools.left_out:
            self.lack(code, self.zone_of(subject))
            return 0
        if rounded := round_half_away(amount):
            self.posted[code.name][subject] += rounded
            line = Line(participant, code.name, subject, self.start, rounded, inputs)
            self.settlement.lines.append(line)
        return rounded

    def credit(self, code: Code, resource: str, amount: Exact, inputs: Mapping[str, str]) -> Cents:
        """Post a line to a resource's participant, and return its cents. A charge is negative."""
        return self.post(code, self.case.resources[resource].participant, resource, amount, inputs)

    def share(
        self,
        code: Code,
        total: Cents,
        weights: Mapping[tuple[str, str], Exact],
        explain: Callable[[tuple[str, str], Exact], Mapping[str, str]],
        fund: str = "unallocated",
        *,
        rate_in: str | None = None,
    ) -> None:
        """Post `total` among (participant, subject) pairs, in proportion to their weights.

        `explain` gets a pair and the sum of the weights. With no positive weight, `fund` holds it
        all. `rate_in` is the zone or region for which the rate is published.
        """
        weights = {key: weight for key, weight in weights.items() if weight > 0}
        whole = sum(weights.values())
        if not whole:
            self.hold(code, total, fund)
        elif total:
            if rate_in:
                self.publish(code, rate_in, RATE, Fraction(total, whole))
            shares = {key: Fraction(total * weight, whole) for key, weight in weights.items()}
            for key, amount in apportion(total, shares).items():
                self.post(code, *key, amount, explain(key, whole))

    def take_share(
        self, code: Code, place: str, weights: Mapping[tuple[str, str], Exact], label: str
    ) -> None:
        """Post a participant's own shares, at the rate that `share` published for a place."""
        each = self.figure(code, place, RATE)
        for key, mw in weights.items():
            if mw > 0 and each is None:
                self.lack(code, place)
            elif mw > 0 and each:
                shown = per_megawatt(each.numerator, each.denominator)
                self.post(code, *key, each * mw, {label: megawatts(mw), "The pool's rate": shown})

    def hold(self, code: Code, total: Cents, fund: str = "unallocated") -> None:
        """Keep an amount that has nobody to go to in a fund, with a warning."""
        if total:
            self.settlement.funds[fund] += total
            self.warn(
                f"{dollars(total)} of {code.name} has nobody to go to, and is held", code.rule
            )

    def report_missing(self, table: str, message: str, rule: str) -> None:
        """Record a missing input, for which the settlement will be refused."""
        self.faults.append(Fault(message, table, rule=rule))

    def warn(self, message: str, rule: str) -> None:
        """Add a warning that names this month."""
        self.settlement.warnings.append(Fault(f"in {self.start:%Y-%m}, {message}", rule=rule))
