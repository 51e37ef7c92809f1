"""Additional cost recovery, paid and charged as the unit's NCPC is (III.A.15.1.3, III.A.15.2.3)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC
from functools import partial

import numpy as np

from energy.rules.day import Day
from energy.rules.ncpc.credits import Credit, Kind, every_hour
from energy.rules.ncpc.inputs import Recovery
from market.calendar import operating_day
from market.grid.terms import EnergyMarket, Reason, number_of
from market.units import show_money


def recovery_credits(day: Day) -> Iterator[Credit]:
    """Yield a day's grants for energy, by asset and market. A first settlement has none."""
    case, hours = day.case, {start.astimezone(UTC): n for n, start in enumerate(day.hours)}
    granted = defaultdict[tuple[str, EnergyMarket], dict[int, Recovery]](dict)
    for each in () if case.first_settlement else case.operations.recoveries:
        if operating_day(each.hour_start) == day.day and each.stands and not each.product:
            granted[each.asset, each.market][hours[each.hour_start.astimezone(UTC)]] = each
    for (asset, market), own in sorted(granted.items()):
        cents, reasons = np.zeros(len(hours), np.int64), every_hour(Reason.ECONOMIC, len(hours))
        for hour, each in own.items():
            cents[hour], reasons[hour] = each.amount, number_of(each.reason)
        region = case.locations[case.assets[asset].location].reliability_region
        total, inputs = int(cents.sum()), partial(_inputs, own)
        yield Credit(Kind.COST_RECOVERY, market, asset, region, total, cents, reasons, inputs)


def _inputs(own: Mapping[int, Recovery], hour: int) -> dict[str, str]:
    if not (each := own.get(hour)):
        return {}
    by = "the Commission (III.A.15.2)" if each.filed else "the monitor (III.A.15.1)"
    return {f"Granted by {by}": show_money(each.amount), "Requested on": str(each.requested)}
