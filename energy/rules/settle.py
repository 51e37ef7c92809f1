"""A whole energy settlement. Days stand alone, so any number can be settled at once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from energy.rules import codes
from energy.rules.charges import settle_day_ahead, settle_real_time
from energy.rules.congestion import Memo, MonthlyPools, close_month, close_own_month
from energy.rules.day import Day
from energy.rules.emergencies import settle_emergencies
from energy.rules.inputs import CongestionYear, Energy
from energy.rules.losses import return_loss_revenue, settle_inadvertent
from energy.rules.ncpc.settle import Uplift, settle_ncpc
from energy.rules.network import Network
from energy.rules.pools import DayPools, Shared
from energy.rules.postings import Block, Postings
from energy.rules.rights import Paths, credit_targets
from market.calendar import operating_day, show_start
from market.exact import Integers
from market.faults import MOST_FAULTS, Fault, Refusal, first_faults
from market.lines import Line, check_balance
from market.parameters import energy as parameters
from market.shadow.books import Pool, PoolTotals, Shadow
from market.threads import in_order
from market.units import Cents

ROWS_AT_ONCE = 40_000
"""Locations and assets, over all the days in hand. It bounds memory on a machine of many cores."""


@dataclass(frozen=True)
class SettledDay:
    """One Operating Day's lines, and what they were worked out from."""

    day: Day
    blocks: Sequence[Block]
    memo: Memo
    """JSON: what the month's close needs."""
    uplift: Uplift | None = None
    inadvertent: Mapping[str, int] = field(default_factory=dict)
    buyers: Mapping[tuple[str, str], Cents] = field(default_factory=dict)
    shared: Mapping[tuple[str, str], Shared] = field(default_factory=dict)
    missing: Sequence[Pool] = ()

    @property
    def pool_totals(self) -> PoolTotals:
        """What a whole market shared, for its participants' own books."""
        return DayPools(self.day, self.shared).totals()

    def totals(self) -> dict[str, Integers]:
        """Return each code's total for the day, by participant."""
        totals: dict[str, Integers] = {}
        for block in self.blocks:
            sums = totals.setdefault(
                block.code.name, np.zeros(len(self.day.network.participants), np.int64)
            )
            np.add.at(sums, block.participants, block.cents.sum(axis=1))
        return totals

    def explain(
        self, participant: str, code: str, subject: str, start: datetime
    ) -> Mapping[str, str]:
        """Return the inputs of one hourly line, or nothing if there is no such line."""
        number, hour = self.day.network.participant_number[participant], self.day.hours.index(start)
        for block in (each for each in self.blocks if each.code.name == code):
            for row in np.flatnonzero(block.participants == number).tolist():
                if block.labels[block.subjects[row]] == subject:
                    return block.explain(row, hour)
        return {}


class Settler:
    """Settles any day of one case."""

    def __init__(self, case: Energy) -> None:
        self.network = Network(case)
        self.paths = Paths(self.network)

    def settle_day(self, when: date) -> SettledDay:
        """Return a day's lines and NCPC (III.3.2.1), or raise `Refusal` with what it lacks."""
        day = Day(self.network, when)
        postings = Postings(day)
        settle_day_ahead(day, postings)
        settle_real_time(day, postings)
        credit_targets(day, postings, self.paths)
        # A gap would also leave amounts with nobody to go to, which is not worth saying.
        if not day.faults:
            outside = settle_inadvertent(day, postings) + settle_emergencies(day, postings)
            return_loss_revenue(day, postings, outside)
        uplift = None if day.faults else settle_ncpc(day, postings)
        if day.faults:
            raise Refusal(dict.fromkeys(day.faults))
        if books := day.case.books:
            number = self.network.participant_number[books.participant]
            postings.blocks = [block.only(number) for block in postings.blocks]
            return SettledDay(
                day, postings.blocks, _memo(day, postings), uplift, missing=postings.missing
            )
        memo = _memo(day, postings) | {"uplift": uplift.summary() if uplift else []}
        beyond = postings.inadvertent, postings.buyers
        return SettledDay(day, postings.blocks, memo, uplift, *beyond, postings.shared)

    def days(self) -> list[date]:
        """Return the days to settle, in order.

        A logged event's day is settled even if it has no quantities, so it is never lost.
        """
        case = self.network.case
        starts = [each.start_at for each in case.operations.cancelled_starts]
        starts += [each.start for each in case.operations.condensing]
        if not case.first_day:  # a month's case leaves the rest of a period to the next month's
            starts += [each.end - timedelta.resolution for each in case.operations.condensing]
        starts += [each.hour_start for each in case.operations.external_offers]
        starts += [each.hour_start for each in case.operations.recoveries]
        found = {*self.network.days(), *map(operating_day, set(starts))}
        return sorted(filter(case.settles, found))

    def each_day(self) -> Iterator[SettledDay]:
        """Yield each settled day in order, using all cores. Then raise `Refusal` if any failed."""
        faults: list[Fault] = []
        rows = len(self.network.locations) + len(self.network.assets)
        for _, found in in_order(self._attempt, self.days(), max(1, ROWS_AT_ONCE // max(1, rows))):
            if isinstance(found, SettledDay):
                yield found
            elif len(faults := [*faults, *found.faults]) > MOST_FAULTS:
                raise Refusal(first_faults(faults, unlisted=None))
        if faults:
            raise Refusal(faults)

    def _attempt(self, when: date) -> SettledDay | Refusal:
        try:
            return self.settle_day(when)
        except Refusal as refusal:
            return refusal


def _memo(day: Day, postings: Postings) -> dict[str, Any]:
    names, profiles = day.network.participants, day.profiles
    net, positive = np.zeros((2, len(names)), np.int64)
    negative = 0
    for block in postings.blocks:
        if block.code in (codes.DAY_AHEAD[1], codes.REAL_TIME[1]):
            np.add.at(net, block.participants, block.cents.sum(axis=1))
        elif block.code is codes.FTR_CREDIT:
            np.add.at(positive, block.participants, np.maximum(block.cents, 0).sum(axis=1))
            negative = int(np.minimum(block.cents, 0).sum())
    telemetered = (profiles.flattened | profiles.by_telemetry) & (profiles.hourly != 0)
    return {
        "hours": int(day.settled.sum()),
        "net_congestion": _named(names, net),
        "positive_targets": _named(names, positive),
        "negative_targets": negative,
        "ends_year": (day.day.month, day.day.day) == (12, 31)
        and (bool(day.settled[-1]) or day.day < day.network.days()[-1]),
        "funds": dict(postings.funds),
        "online_hours": _named(day.network.assets, telemetered.sum(axis=1)),
        "flat_hours": _named(day.network.assets, profiles.flattened.sum(axis=1)),
    }


def _named(names: Sequence[str], values: Integers) -> dict[str, int]:
    return {name: value for name, value in zip(names, values.tolist(), strict=True) if value}


@dataclass(frozen=True)
class Close:
    """The lines and fund balances that come of closing each month."""

    lines: Sequence[Line]
    funds: Mapping[str, Cents]
    year: CongestionYear
    overusing_flat_profiles: Mapping[str, Sequence[str]]
    """By month, the assets that the ISO may ask about (III.3.2.2(d))."""
    pools: MonthlyPools = field(default_factory=MonthlyPools)

    @property
    def pool_totals(self) -> PoolTotals:
        return self.pools.totals


def close(memos: Mapping[date, Memo], year: CongestionYear) -> Close:
    """Close each month in turn, from its days' memos and the congestion fund's `year` so far."""
    pools = MonthlyPools()
    lines, funds, overusing = [], Counter({"congestion": 0}), {}
    for month, own in _by_month(memos).items():
        found, gain, year = close_month(month, own, year, pools)
        lines += found
        funds["congestion"] += gain
        funds.update(_total(own, "funds"))
        online, flat = _total(own, "online_hours"), _total(own, "flat_hours")
        least, share = (p.on(month) for p in (parameters.OVERUSE_HOURS, parameters.OVERUSE_SHARE))
        overusing[f"{month:%Y-%m}"] = sorted(
            name
            for name, hours in flat.items()
            if online[name] > least and hours > share * online[name]
        )
    return Close(lines, dict(funds), year, overusing, pools)


def _by_month(memos: Mapping[date, Memo]) -> dict[date, list[Memo]]:
    months = defaultdict(list)
    for day, memo in sorted(memos.items()):
        months[day.replace(day=1)].append(memo)
    return months


def _close_own(memos: Mapping[date, Memo], case: Energy) -> Close:
    """Close each month of one participant's books, which hold no fund."""
    assert case.books
    lines, year, pools = [], case.year, MonthlyPools()
    for month, own in () if case.preliminary else _by_month(memos).items():
        found, year = close_own_month(month, own, year, pools, case.books, case.stated)
        lines += found
    return Close(lines, {}, year, {}, pools)


def leave_open(memos: Mapping[date, Memo], year: CongestionYear) -> Close:
    """Return the funds of days whose month is not over. Rights stand at their targets."""
    days = list(memos.values())
    targets = _total(days, "positive_targets").total() + sum(m["negative_targets"] for m in days)
    funds = Counter({"congestion": -_total(days, "net_congestion").total() - targets})
    funds.update(_total(days, "funds"))
    return Close([], dict(funds), year, {})


def _total(memos: Iterable[Memo], key: str) -> Counter[str]:
    total: Counter[str] = Counter()
    for memo in memos:
        total.update(memo[key])
    return total


@dataclass(frozen=True)
class EnergyResult:
    """A settled case: its totals by participant and code, and the close of its months."""

    settler: Settler
    """Its `each_day` gives the hourly lines, which are too many to keep."""
    days: Sequence[date]
    hours: int
    totals: Mapping[str, Mapping[str, Cents]]
    close: Close
    warnings: Sequence[Fault]
    inadvertent: Mapping[date, Mapping[str, int]]
    """By day and external node, positive for an inflow."""
    buyers: Mapping[date, Mapping[tuple[str, str], Cents]]
    """By day, external node and region, what another Control Area owes (III.F.3.2.16)."""
    pools: Sequence[DayPools] = ()
    shadow: Shadow | None = None
    """Given if these are one participant's lines alone."""

    @property
    def pool_totals(self) -> PoolTotals:
        """What a whole market shared, for its participants' own books."""
        found = [*(each.totals() for each in self.pools), self.close.pool_totals]
        return {pool: figures for each in found for pool, figures in each.items()}


def settle_energy(case: Energy, progress: Callable[[int, int], None] | None = None) -> EnergyResult:
    """Settle every day of a case and close its months, or raise `Refusal` with what it lacks.

    A whole market always balances (M-28, 1.1).
    """
    settler, memos, sums = Settler(case), {}, dict[str, Integers]()
    days, names = settler.days(), settler.network.participants
    if not days:
        raise Refusal([Fault("the case has no reading or schedule to settle", "meters")])
    covered: list[tuple[datetime, bool]] = []
    inadvertent, buyers, pools, missing, even = {}, {}, [], list[Pool](), False
    for settled in settler.each_day():
        inadvertent[settled.day.day] = settled.inadvertent
        buyers[settled.day.day] = settled.buyers
        memos[settled.day.day] = settled.memo
        pools.append(DayPools(settled.day, settled.shared))
        missing += settled.missing
        even |= bool(settled.uplift and settled.uplift.spread_evenly)
        covered += zip(settled.day.hours, settled.day.settled.tolist(), strict=True)
        for code, amounts in settled.totals().items():
            sums[code] = sums.get(code, 0) + amounts
        if progress:
            progress(len(memos), len(days))
    if case.books:
        closed = _close_own(memos, case)
    else:
        closed = (leave_open if case.preliminary else close)(memos, case.year)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for code in codes.CODES:
        for name, cents in _named(names, sums[code]).items() if code in sums else ():
            totals[name][code] = cents
    for line in closed.lines:
        totals[line.participant][line.code] += line.cents
    missing += closed.pools.missing
    shadow = Shadow.of(case.books, missing) if case.books else None
    if not shadow:
        check_balance(totals, closed.funds)
    warnings = []
    if even:
        message = (
            "without the pool's load, NCPC credits are spread evenly over their hours. Each day's "
            "total is right, but the statement's hours will differ"
        )
        warnings.append(Fault(message, "pool_totals"))
    hours = [hour for hour, has in covered if has]
    if skipped := [h for h, has in covered if hours and not has and hours[0] < h < hours[-1]]:
        message = (
            f"{len(skipped):,} hours inside the case, the first at {show_start(skipped[0])}, have "
            "no quantities at all, and are not settled"
        )
        warnings.append(Fault(message, "meters"))
    if case.preliminary:
        warnings.append(Fault(f"this is preliminary. {codes.MONTHLY_ONLY}", "settings"))
    ordered = {name: dict(totals[name]) for name in sorted(totals)}
    return EnergyResult(
        settler, days, len(hours), ordered, closed, warnings, inadvertent, buyers, pools, shadow
    )
