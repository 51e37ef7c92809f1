"""Working out a unit's Reference Levels when a day lacks its fuel price (III.A.7.2.1)."""

from collections.abc import Iterator
from datetime import date

from dasi.rules.supply_mitigation.levels import FuelGap, ReferenceLevels
from dasi.rules.supply_mitigation.reference import UnitRecord
from dasi.rules.supply_mitigation.results import Finding, Measure
from market.calendar import operating_day


def with_gaps_filled(record: UnitRecord) -> UnitRecord:
    """Return the record of a unit that burns fuel, with the latest earlier index in each gap.

    History and costs that have no index even then cannot be worked out, and are left out.
    """
    prices = dict(record.fuel_prices)
    for day in _days_needed(record) - prices.keys():
        if source := _latest_before(record, day):
            # What the participant submitted was for its own day alone.
            prices[day] = prices[source]._replace(
                submitted_price=None, monitor_price=None, submitted_at=None
            )
    priced = prices if record.day in prices else {}
    burns = any(each.heat_rate or each.emissions_rate for each in record.costs)
    return UnitRecord(
        record.day,
        [each for each in record.accepted if operating_day(each.hour_start) in priced],
        [each for each in record.operated if operating_day(each.hour_start) in priced],
        record.costs if priced or not burns else (),
        prices,
        record.costs_requested,
    )


def fuel_gap(hour: int, asset: str, record: UnitRecord) -> FuelGap | None:
    """Return how many of the days that count have no fuel price, and what the last one took."""
    needed = _days_needed(record)
    if not (lacking := needed - record.fuel_prices.keys()):
        return None
    source = _latest_before(record, last := max(lacking))
    taken = f"takes that of {source}" if source else "gives no level that needs one"
    note = f"days with no price, of which the last, {last}, {taken}"
    return FuelGap(hour, asset, len(lacking), len(needed), note)


def gap_findings(levels: ReferenceLevels) -> Iterator[Finding]:
    """Yield each gap as a failed test, which mitigates nothing. The `step` is an hour."""
    for hour, asset, lacking, needed, note in levels.fuel_gaps:
        yield Finding(hour, asset, "fuel index", "III.A.7", Measure.DAYS, lacking, needed, 0, note)


def _days_needed(record: UnitRecord) -> set[date]:
    starts = {e.hour_start for e in record.accepted} | {e.hour_start for e in record.operated}
    return {record.day, *(operating_day(each) for each in starts if record.is_recent(each))}


def _latest_before(record: UnitRecord, day: date) -> date | None:
    return max((each for each in record.fuel_prices if each < day), default=None)
