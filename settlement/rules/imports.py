"""Imports' offer and delivery penalties (III.13.7.2.7.2)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from market.calendar import DAY, HOUR, days_of_month, operating_day
from market.units import Kilowatts
from settlement.rules import codes
from settlement.rules.month import Month, cents, dollars, megawatts, rate
from settlement.rules.readings import ImportHour


def penalise_imports(month: Month) -> None:
    """Post each import's penalty for failing to offer or to deliver (III.13.7.2.7.2)."""
    start, end = month.bounds
    hours, days = (end - start) // HOUR, len(days_of_month(month.start))
    for name, rows in month.case.import_hours.items():
        if (held := month.held[name]) <= 0:
            continue
        price = month.case.zones[month.case.resources[name].zone].adjusted_price
        by_day = defaultdict(list)
        for row in rows:
            if start <= row.hour_start < end:
                by_day[operating_day(row.hour_start)].append(row)
        cap, total = cents(held * price) / days, Fraction(0)
        inputs = {
            "Capacity Supply Obligation": megawatts(held),
            "The interface's price": rate(price),
            "Daily cap": dollars(cap),
        }
        for day, group in sorted(by_day.items()):
            unoffered = _unoffered(group, held)
            undelivered = sum(map(_undelivered, group))
            overpriced = _overpriced(month, day, group)
            shortfall = cents((unoffered + undelivered) * price) / hours
            amount = min(cap, cap + shortfall if overpriced else shortfall)
            if amount:
                total += amount
                note = "offered above the threshold, " if overpriced else ""
                inputs[str(day)] = (
                    f"{note}{megawatts(unoffered)}h not "
                    f"offered, {megawatts(undelivered)}h not delivered: {dollars(amount)}"
                )
        month.credit(codes.IMPORT_PENALTY, name, -total, inputs)


def _unoffered(day: Sequence[ImportHour], held: Kilowatts) -> Kilowatts:
    """Return the day's energy not offered, in whichever of the two markets lacked more."""
    return max(
        sum(max(0, held - row.planned_outage_mw - row.day_ahead_offered_mw) for row in day),
        sum(max(0, held - row.planned_outage_mw - row.real_time_offered_mw) for row in day),
    )


def _undelivered(row: ImportHour) -> Kilowatts:
    source, node = row.new_york_real_time_price, row.node_price
    dearer_at_home = source is not None and node is not None and source > node
    priced_out = dearer_at_home and row.offer_price is not None and not row.capacity_deficiency
    return 0 if row.exception or priced_out else max(0, row.requested_mw - row.delivered_mw)


def _overpriced(month: Month, day: date, rows: Sequence[ImportHour]) -> bool:
    offers = [
        row.offer_price
        for row in rows
        if row.offer_price is not None
        if row.new_york_day_ahead_price is None or row.offer_price > row.new_york_day_ahead_price
    ]
    thresholds = month.case.offer_thresholds
    for needed in (day - DAY, day) if offers else ():
        if needed not in thresholds:
            month.report_missing(
                "offer_thresholds", f"there is none for {needed}", "III.13.7.2.7.2.1(a)"
            )
            return False
    return bool(offers) and max(offers) > max(thresholds[day - DAY], thresholds[day])
