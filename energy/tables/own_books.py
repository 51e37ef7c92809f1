"""Cutting a whole market's case down to what one participant may see."""

from collections.abc import Collection, Iterator
from datetime import date, datetime

import numpy as np

from energy.rules import codes
from energy.rules.inputs import INTERVAL, Energy, Stated
from energy.rules.settle import SettledDay, Settler, close
from energy.rules.stated import stated_figures
from energy.tables import declarations as tables
from energy.tables.cutting import Cut, Test, Values, all_of, filtered
from energy.tables.reading import energy_from
from market.calendar import HOUR, day_bounds
from market.faults import Refusal
from market.grid.offers import UNIT_TABLES
from market.grid.tables import ASSETS, DAY_AHEAD, DISPATCH, PRICES
from market.grid.terms import MWH, AssetKind, LocationKind
from market.tables import Case, LongTable, Table, table_text

_REDUCING = AssetKind.DEMAND_RESPONSE
_PUBLIC = ("locations", "declarations", "ancillary_prices")
_READINGS = (tables.METERS, tables.FIVE_MINUTE_METERS, tables.TELEMETRY)


def own_files(
    case: Case, participant: str, withheld: Collection[str] = ()
) -> dict[str, str | bytes]:
    """Return the files of one participant's books, which lack only `pool_totals`.

    They have its readings on the days that it owns an asset, and a unit's offers and log only if
    it leads the unit throughout and the unit is not `withheld`. What the ISO worked out from the
    rest is in `stated`.
    """
    energy = energy_from(case)
    if energy.books:
        raise Refusal(f"This case already holds {energy.books.participant}'s books alone.")
    cut = _Cut(case, energy, participant, withheld)
    files = {
        f"{table.name}.csv": content
        for table in tables.TABLES
        if isinstance(table, Table) and (content := cut.content(table))
    }
    settings = {c.name: case.settings[c.name] for c in tables.SETTINGS.columns}
    settings |= {"participant": participant, "congestion_fund": 0}
    settings["distribution_loss_factor"] = energy.distribution_loss_factor
    return {"settings.csv": table_text(tables.SETTINGS, [settings]), **files}


class _Cut(Cut):
    """One participant's rows of each table."""

    def __init__(self, case: Case, energy: Energy, name: str, withheld: Collection[str]) -> None:
        settler = Settler(energy)
        super().__init__(case, energy, {*settler.network.days(), *settler.days()}, name, withheld)
        halves = [[settler.network.assets[n] for n in pair] for pair in settler.network.pairs]
        self.parted = {a for a, b in halves if self._terms(a) != self._terms(b) and self._terms(a)}
        """Halves of storage facilities whose other half it does not own on the same days."""
        self.hours: set[datetime] = set()
        self.stated: list[Stated] = []
        self.profiles: list[Values] = []
        self._settle(settler)
        self.places = {
            *(at for who, at in settler.network.positions if who == name),
            *(at for each in energy.rights if each.participant == name for at in each[1:3]),
            *(n for n, each in energy.locations.items() if each.kind is not LocationKind.NODE),
        }

    def _terms(self, asset: str) -> set[tuple[date | None, date | None]]:
        return {(each.start, each.end) for each in self.shares.get(asset, ())}

    def _settle(self, settler: Settler) -> None:
        """Note what only the whole market's settlement can tell it."""
        scheduled = settler.network.keyed["day_ahead"].parts
        named = zip(scheduled["participant"], scheduled["asset"], strict=True)
        withheld = {*self.shares, *(a for who, a in named if a and who == self.name)} - self.led
        operated = {*scheduled["asset"], *getattr(self.energy.series.get("dispatch"), "names", ())}
        operated.update(*(each.assets for each in self.energy.operations.units.values()))
        memos = {}
        for settled in settler.each_day():
            day = settled.day
            memos[day.day] = settled.memo
            self.hours.update(h for h, has in zip(day.hours, day.settled, strict=True) if has)
            self.profiles += self._profiles(settled)
            weights = bool(withheld & operated or self.parted)
            self.stated += stated_figures(settled, self.name, withheld, weights=weights)
        closed = None if self.energy.preliminary else close(memos, self.energy.year)
        for month, owed in closed.pools.deficiencies.items() if closed else ():
            if cents := owed.get(self.name):
                start, figure = day_bounds(month)[0], cents * MWH // 100
                self.stated.append(Stated(codes.FTR_MAKE_UP.name, "year", start, None, figure))

    def _profiles(self, settled: SettledDay) -> Iterator[Values]:
        """Yield five-minute readings for its assets whose quantities come of others' readings."""
        day = settled.day
        for asset in sorted(self.shares):
            row, kind = day.network.asset_number[asset], self.energy.assets[asset].kind
            shaped = day.profiles.by_telemetry[row] & (asset in self.parted)
            hours = day.settled if kind is AssetKind.UNMETERED_LOAD else shaped
            if hours.any() and any(each.holds_on(day.day) for each in self.shares[asset]):
                for hour in np.flatnonzero(hours).tolist():
                    for n, mwh in enumerate(day.profiles.quantities[row, hour].tolist()):
                        start = day.hours[hour] + n * INTERVAL
                        yield {"asset": asset, "interval_start": start, "mwh": mwh}

    def content(self, table: Table) -> str | bytes:
        """Return its rows of a table as CSV, or nothing for an optional table that has none."""
        if isinstance(table, LongTable) and table is not DAY_AHEAD:
            text = filtered(table, self.case.frame(table), self._test(table))
            if table is tables.FIVE_MINUTE_METERS:
                text += table_text(table, self.profiles).partition("\n")[2].encode()
            return text if text.count(b"\n") > 1 or not table.optional else ""
        rows = list(self._rows(table))
        return table_text(table, rows) if rows or not table.optional else ""

    def _test(self, table: LongTable) -> Test:
        if table is PRICES:
            starts = {hour + n * INTERVAL for hour in self.hours for n in range(HOUR // INTERVAL)}
            return all_of(location=self.places, interval_start=starts)
        if table in (tables.EXTERNAL_SCHEDULES, tables.INTERNAL_BILATERALS):
            return self.as_party(table)
        if table in _READINGS:
            without = self.parted if table is tables.TELEMETRY else ()
            return self.while_owned(table, self.shares.keys() - without)
        if table is DISPATCH:
            # A reduction counts only when it is dispatched, so its owners all know when it was.
            reducing = {a for a, e in self.energy.assets.items() if e.kind is _REDUCING}
            return self.while_owned(table, self.led | reducing & self.shares.keys())
        return all_of(asset=self.led if table in (*UNIT_TABLES, *tables.ANCILLARY) else ())

    def _rows(self, table: Table) -> Iterator[Values]:
        rows, columns = (r.values for r in self.case.rows(table)), {c.name for c in table.columns}
        if table is DAY_AHEAD:
            yield from self.schedule(self.led)
        elif table is tables.STATED:
            yield from (each._asdict() for each in self.stated)
        elif table is tables.EMERGENCY_ENERGY:
            yield from (e._asdict() for e in self.energy.emergencies if e.participant == self.name)
        elif table is ASSETS:
            for row in (row for row in rows if row["asset"] in self.shares):
                other = None if row["asset"] in self.parted else row["paired_with"]
                yield row | {"domain": "", "from_domain": "", "reader": None, "paired_with": other}
        elif table is tables.NEAR_LOCATIONS:
            paths = {each[1:3] for each in self.energy.rights if each.participant == self.name}
            yield from (row for row in rows if (row["source"], row["sink"]) in paths)
        elif table.name == "inaccurate_meters":
            yield from (row for row in rows if row["asset"] in self.shares)
        elif table.name in _PUBLIC:
            yield from rows
        elif "participant" in columns and table is not tables.EMERGENCY_OFFERS:
            yield from (row for row in rows if row["participant"] == self.name)
        elif "asset" in columns:
            yield from (row for row in rows if row["asset"] in self.led)
