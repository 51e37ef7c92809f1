"""Changes to an offer after the Re-Offer Period (III.A.6.2 and III.A.7.2.2(f))."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from dasi.rules.products import Fee
from market.grid.terms import EnergyMarket

_Row = Mapping[str, Any]
_FINANCIAL = (*map(str, Fee), "fees_apply", "mw", "price")


class RealTimeOffers:
    """One day's rows of `unit_offers` or `energy_offers`, as real time reads them."""

    def __init__(self, rows: Iterable[_Row]) -> None:
        self.rows: dict[tuple[str, EnergyMarket, datetime | None], list[_Row]] = defaultdict(list)
        for row in rows:
            self.rows[row["asset"], row["market"], row["hour_start"]].append(row)

    def at(self, asset: str, hour: datetime | None) -> Sequence[_Row]:
        """Return the rows that hold for an asset in an hour."""
        markets = (EnergyMarket.REAL_TIME, EnergyMarket.DAY_AHEAD)
        keys = ((asset, market, scope) for market in markets for scope in (hour, None))
        return next((self.rows[key] for key in keys if key in self.rows), ())


def financially_changed(earlier: Iterable[_Row], later: Iterable[_Row]) -> set[str]:
    """Return the assets whose fees or blocks `later` changes."""
    before, after = RealTimeOffers(earlier), RealTimeOffers(later)
    return {
        asset
        for (asset, _, hour), rows in after.rows.items()
        if _terms(rows) != _terms(before.at(asset, hour))
    }


def _terms(rows: Iterable[_Row]) -> set[tuple[Any, ...]]:
    return {tuple(row.get(name) for name in _FINANCIAL) for row in rows}
