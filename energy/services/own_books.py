"""A whole ancillary or reserve case, cut down to what one participant may see."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from energy.rules.day import Day
from energy.rules.network import Network
from energy.tables.cutting import PARTIES, Cut, Test, Values, all_of, filtered
from energy.tables.declarations import METERS, SETTINGS
from market.calendar import operating_day
from market.exact import Flags
from market.frames import Frame
from market.grid.tables import ASSETS, LEAD_PARTICIPANTS, OWNERSHIP
from market.grid.terms import AssetKind
from market.tables import Case, LongTable, Table, table_text

Rows = list[Values]
_TIMES = ("hour_start", "interval_start")


class ServiceCut(Cut):
    """Writes the files of one participant's books from a whole market's case."""

    def __init__(
        self,
        case: Case,
        network: Network,
        days: Sequence[date],
        name: str,
        withheld: Collection[str],
    ) -> None:
        super().__init__(case, network.case, days, name, withheld)
        self.network, self.days = network, days
        held = {a: [e for e in own if any(map(e.holds_on, days))] for a, own in self.shares.items()}
        self.shares = {asset: own for asset, own in held.items() if own}
        self.led &= self.shares.keys()

    def grid_files(self) -> dict[str, bytes]:
        """Return the settings, and its assets with their owners and meters.

        Co-owners are left out. An unmetered load becomes a metered one, since it is worked out
        from others' readings.
        """
        values = self.case.settings.values | {"participant": self.name, "congestion_fund": 0}
        owners = [each._asdict() for own in self.shares.values() for each in own]
        return {
            "settings.csv": table_text(SETTINGS, [values]).encode(),
            **self.file(ASSETS, map(self._asset, self.rows(ASSETS))),
            **self.file(OWNERSHIP, owners),
            **self.file(LEAD_PARTICIPANTS, self.rows(LEAD_PARTICIPANTS)),
            **self.long_file(METERS, more=self._unmetered()),
        }

    def _asset(self, row: dict[str, Any]) -> dict[str, Any]:
        kind = AssetKind.LOAD if row["kind"] is AssetKind.UNMETERED_LOAD else row["kind"]
        pair = row["paired_with"] if row["paired_with"] in self.shares else None
        return row | {"kind": kind, "paired_with": pair, "domain": "", "reader": None}

    def _unmetered(self) -> Rows:
        assets = self.network.case.assets
        names = [name for name in self.shares if assets[name].kind is AssetKind.UNMETERED_LOAD]
        return [
            {"asset": name, "hour_start": day.hours[hour]}
            | {"mwh": int(day.profiles.hourly[self.network.asset_number[name], hour])}
            for day in (Day(self.network, each) for each in self.days if names)
            for name in names
            if self.owns(name, day.day)
            for hour in np.flatnonzero(day.settled).tolist()
        ]

    def rows(self, table: Table | str, assets: Collection[str] | None = None) -> Rows:
        """Return the rows that name it as a party or, if they name none, one of its `assets`."""

        def is_own(row: Mapping[str, Any]) -> bool:
            if parties := [row[column] for column in PARTIES if column in row]:
                return self.name in parties
            if row["asset"] not in (self.shares if assets is None else assets):
                return False
            return "hour_start" not in row or self.owns(
                row["asset"], operating_day(row["hour_start"])
            )

        return [row.values for row in self.case.rows(table) if is_own(row.values)]

    def file(self, table: Table, rows: Iterable[Mapping[str, Any]]) -> dict[str, bytes]:
        rows = list(rows)
        return (
            {f"{table.name}.csv": table_text(table, rows).encode()}
            if rows or not table.optional
            else {}
        )

    def files(
        self, names: Iterable[str], assets: Collection[str] | None = None, *, public: bool = False
    ) -> dict[str, bytes]:
        """Return its own rows of some tables, or all the rows of `public` ones."""
        found: dict[str, bytes] = {}
        for table in (self.case.tables[name] for name in names):
            assert isinstance(table, Table)
            if isinstance(table, LongTable):
                found |= self.long_file(table, assets, public=public)
            else:
                every = (row.values for row in self.case.rows(table))
                found |= self.file(table, every if public else self.rows(table, assets))
        return found

    def long_file(
        self,
        table: LongTable,
        assets: Collection[str] | None = None,
        more: Rows | None = None,
        *,
        public: bool = False,
    ) -> dict[str, bytes]:
        """Return a long table's own rows, and `more`, which must need no optional column."""
        test = self._test(table, self.shares if assets is None else assets)
        text = filtered(table, self.case.frame(table), _every_row if public else test)
        extra = self.file(table, more or ())
        if text.count(b"\n") < 2:
            return extra
        return {f"{table.name}.csv": text + b"".join(extra.values()).partition(b"\n")[2]}

    def _test(self, table: LongTable, assets: Collection[str]) -> Test:
        names = [column.name for column in table.columns]
        if {*names} & {*PARTIES}:
            return self.as_party(table)
        if names[0] == "asset" and names[1] in _TIMES:
            return self.while_owned(table, assets)
        return all_of(asset=assets)


def _every_row(_: Frame, cells: Mapping[str, Any]) -> Flags:
    return np.ones(len(next(iter(cells.values()))), bool)
