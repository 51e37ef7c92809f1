"""A whole ancillary settlement. Each day stands alone, and adds up to zero."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from dasi.rules.ancillary.charges import allocate
from dasi.rules.ancillary.codes import ANCILLARY_CREDIT, CODES
from dasi.rules.ancillary.forecast import settle_forecast_energy
from dasi.rules.ancillary.inputs import Published
from dasi.rules.ancillary.options import settle_awards
from dasi.rules.ancillary.sheet import Sheet
from market.faults import MOST_FAULTS, Fault, Refusal, first_faults
from market.grid.obligations import Obligations
from market.lines import check_balance
from market.units import Cents


class AncillaryResult(NamedTuple):
    """A settled case: each day's lines, and the totals by participant and code."""

    sheets: Sequence[Sheet]
    totals: dict[str, dict[str, Cents]]
    warnings: Sequence[Fault]

    @property
    def hours(self) -> int:
        """Return how many hours were settled."""
        return sum(int(each.energy.settled.sum()) for each in self.sheets)


def settle_day(energy: Obligations, published: Published) -> Sheet:
    """Return a day's lines (III.3.2.1(q)), or raise `Refusal` with what it lacks."""
    sheet = Sheet(energy, published)
    needed = energy.settled | np.logical_not(sheet.lacking(published.awards))
    unpriced = needed & sheet.lacking(published.prices)
    sheet.report(unpriced, "there are no prices", "ancillary_prices", ANCILLARY_CREDIT.rule)
    pools, forecast = settle_awards(sheet), settle_forecast_energy(sheet)
    if not sheet.faults:
        allocate(sheet, pools, forecast)
    if sheet.faults:
        raise Refusal(sheet.faults)
    return sheet


def settle_ancillary(
    published: Published,
    days: Collection[date],
    obligations: Callable[[date], Obligations],
    progress: Callable[[int, int], None] | None = None,
) -> AncillaryResult:
    """Settle those of `days` on which the market cleared, or raise `Refusal` with each gap."""
    cleared = sorted(published.days().intersection(days))
    if not cleared:
        raise Refusal([Fault("no day of the case has prices or awards", "ancillary_prices")])
    sheets: list[Sheet] = []
    faults: list[Fault] = []
    for done, day in enumerate(cleared, 1):
        try:
            sheets.append(settle_day(obligations(day), published))
        except Refusal as refusal:
            faults += refusal.faults
        if len(faults) > MOST_FAULTS:
            raise Refusal(first_faults(faults, unlisted=None))
        if progress:
            progress(done, len(cleared))
    if faults:
        raise Refusal(dict.fromkeys(faults))
    warnings = [*left_out(days, cleared), *(w for sheet in sheets for w in sheet.warnings)]
    return AncillaryResult(sheets, _totals(sheets), warnings)


def left_out(days: Collection[date], cleared: Collection[date]) -> list[Fault]:
    """Return a warning if some of `days` have no prices or awards, and so are not settled."""
    if not (rest := sorted({*days} - {*cleared})):
        return []
    more = f", and nor are {len(rest) - 1:,} more such days" if len(rest) > 1 else ""
    return [
        Fault(f"{rest[0]} has no prices or awards, so is not settled{more}", "ancillary_prices")
    ]


def _totals(sheets: Sequence[Sheet]) -> dict[str, dict[str, Cents]]:
    sums = Counter[tuple[str, str]]()
    for sheet in sheets:
        sums.update(sheet.totals())
    totals: dict[str, dict[str, Cents]] = defaultdict(dict)
    for name, code in sorted(sums, key=lambda key: (key[0], list(CODES).index(key[1]))):
        if sums[name, code]:
            totals[name][code] = sums[name, code]
    check_balance(totals, {})
    return dict(totals)
