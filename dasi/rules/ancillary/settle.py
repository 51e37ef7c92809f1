"""A whole ancillary settlement. Each day stands alone, and adds up to zero."""

from collections.abc import Callable, Collection
from datetime import date

import numpy as np

from dasi.rules.ancillary.charges import allocate
from dasi.rules.ancillary.codes import ANCILLARY_CREDIT, CODES
from dasi.rules.ancillary.forecast import settle_forecast_energy
from dasi.rules.ancillary.inputs import Published
from dasi.rules.ancillary.options import settle_awards
from dasi.rules.ancillary.recovery import settle_grants
from dasi.rules.ancillary.sheet import Sheet
from market.faults import Fault, Refusal
from market.grid.obligations import Obligations
from market.sheets import Settled, settle_days


def settle_day(energy: Obligations, published: Published) -> Sheet:
    """Return a day's lines (III.3.2.1(q)), or raise `Refusal` with what it lacks."""
    sheet = Sheet(energy, published)
    needed = energy.settled | np.logical_not(sheet.lacking(published.awards))
    unpriced = needed & sheet.lacking(published.prices)
    sheet.report(unpriced, "there are no prices", "ancillary_prices", ANCILLARY_CREDIT.rule)
    pools, forecast = settle_awards(sheet), settle_forecast_energy(sheet)
    settle_grants(sheet, pools)
    if not sheet.faults:
        allocate(sheet, pools, forecast)
    if sheet.faults:
        raise Refusal(sheet.faults)
    sheet.keep_own()
    return sheet


def settle_ancillary(
    published: Published,
    days: Collection[date],
    obligations: Callable[[date], Obligations],
    progress: Callable[[int, int], None] | None = None,
) -> Settled[Sheet]:
    """Settle those of `days` on which the market cleared, or raise `Refusal` with each gap."""
    cleared = sorted(published.days().intersection(days))
    if not cleared:
        raise Refusal([Fault("no day of the case has prices or awards", "ancillary_prices")])
    missed = left_out(days, cleared)
    return settle_days(
        cleared, lambda day: settle_day(obligations(day), published), CODES, progress, missed
    )


def left_out(days: Collection[date], cleared: Collection[date]) -> list[Fault]:
    """Return a warning if some of `days` have no prices or awards, and so are not settled."""
    if not (rest := sorted({*days} - {*cleared})):
        return []
    more = f", and nor are {len(rest) - 1:,} more such days" if len(rest) > 1 else ""
    return [
        Fault(f"{rest[0]} has no prices or awards, so is not settled{more}", "ancillary_prices")
    ]
