"""What is billed, and when a bill can be questioned (III.3.6 to III.3.8)."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from enum import StrEnum

from market.calendar import DAY, add_business_days, day_bounds, operating_day
from market.corrections import correction_limit
from market.faults import Fault
from market.parameters import settlement as parameters
from market.units import Cents, Kilowatts, show_mw

Totals = Mapping[tuple[int, str], Cents]
"""By participant and code."""


class Ground(StrEnum):
    """The reason for which a participant asks for a bill to be adjusted."""

    DATA_CORRECTION = "data_correction"
    SETTLEMENT_ERROR = "settlement_error"
    METER_DATA_ERROR = "meter_data_error"
    PEAK_CONTRIBUTION_ERROR = "peak_contribution_error"

    @property
    def rule(self) -> str:
        """The section that allows a request on this ground."""
        rules = {Ground.DATA_CORRECTION: "III.3.6.3", Ground.SETTLEMENT_ERROR: "III.3.7(a)"}
        return rules.get(self, "III.3.8")

    @property
    def is_meter_data_error(self) -> bool:
        """Whether III.3.8 governs it, which takes in an error in a peak contribution."""
        return self in (Ground.METER_DATA_ERROR, Ground.PEAK_CONTRIBUTION_ERROR)


def difference(before: Totals, after: Totals) -> dict[tuple[int, str], Cents]:
    """Return the change in each total that differs between two runs.

    >>> difference({(1, "A"): 5, (1, "B"): 2}, {(1, "A"): 5, (2, "A"): 3})
    {(1, 'B'): -2, (2, 'A'): 3}
    """
    changes = {key: after.get(key, 0) - before.get(key, 0) for key in sorted({*before, *after})}
    return {key: cents for key, cents in changes.items() if cents}


def request_deadline(ground: Ground, month: date, issued: Sequence[datetime]) -> datetime:
    """Return the deadline for a request to adjust a month's bill (III.3.6 to III.3.8).

    `issued` holds the times of the month's bills, oldest first.

    The bill of the Data Reconciliation Process is the first after the Correction Limit. If there
    is none, the days run from the limit itself.
    """
    limit = correction_limit(month)
    if ground is Ground.DATA_CORRECTION:
        return limit
    if ground is Ground.SETTLEMENT_ERROR:
        return _days_after(issued[-1], parameters.DISPUTE_DAYS.on(month))
    reconciled = next((at for at in issued if at >= limit), limit - DAY)
    return _days_after(reconciled, parameters.METER_ERROR_DAYS.on(month))


def notice_deadline(month: date, requested: datetime) -> datetime:
    """Return by when the ISO must tell all parties of a Meter Data Error (III.3.8(b))."""
    days = parameters.METER_NOTICE_DAYS.on(month)
    return day_bounds(add_business_days(operating_day(requested), days))[1]


def corrected_data_deadlines(month: date, issued: Sequence[datetime]) -> dict[str, datetime]:
    """Return when each kind of data that corrects a Meter Data Error is too late (III.3.8(d))."""
    limit = operating_day(request_deadline(Ground.METER_DATA_ERROR, month, issued)) - DAY
    days = {
        "Directly metered assets": parameters.METERED_DATA_DAY,
        "Profiled load and peak contributions": parameters.PROFILED_DATA_DAY,
        "Internal bilaterals": parameters.TRADE_DATA_DAY,
    }
    return {kind: day_bounds(limit + count.on(month) * DAY)[0] for kind, count in days.items()}


def eligibility_faults(
    ground: Ground, month: date, error: Kilowatts | None, *, reported_in_time: bool
) -> Iterator[Fault]:
    """Yield a fault if a meter or peak contribution error is too small to adjust (III.3.8(c))."""
    if ground is Ground.METER_DATA_ERROR and not reported_in_time:
        least = parameters.METER_ERROR_MWH.on(month)
        what = f"{show_mw(least)}h for one asset in the month, unless it was reported in time"
    elif ground is Ground.PEAK_CONTRIBUTION_ERROR:
        least = parameters.PEAK_ERROR_MW.on(month)
        what = f"{show_mw(least)} for one asset, averaged over the month"
    else:
        return
    if (error or 0) < least:
        yield Fault(f"the error must be at least {what}", column="error_mw", rule="III.3.8(c)")


def _days_after(instant: datetime, days: int) -> datetime:
    return day_bounds(operating_day(instant) + days * DAY)[1]
