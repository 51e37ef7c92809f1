"""A whole ancillary or reserve case, cut down to what one participant may see."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np

from energy.rules.day import Day
from energy.rules.network import Network
from energy.services.books import PARTIES
from energy.tables.declarations import METERS, SETTINGS
from market.calendar import operating_day
from market.exact import Flags
from market.frames import Batch, Frame
from market.grid.leads import designated_leads
from market.grid.tables import ASSETS, LEAD_PARTICIPANTS, OWNERSHIP
from market.grid.terms import AssetKind, Share
from market.tables import Case, LongTable, Table, table_text
from market.tables.writing import frame_chunks

Rows = list[dict[str, Any]]
_TIMES = ("hour_start", "interval_start")


class Cut:
    """Writes the files of one participant's books from a whole market's case."""

    def __init__(
        self,
        case: Case,
        network: Network,
        days: Sequence[date],
        participant: str,
        withheld: Collection[str],
    ) -> None:
        self.case, self.network, self.days, self.participant = case, network, days, participant
        self.shares: dict[str, list[Share]] = defaultdict(list)
        for each in network.case.ownership:
            if each.participant == participant and any(map(each.holds_on, days)):
                self.shares[each.asset].append(each)
        owners = [each for each in network.case.ownership if each.asset in self.shares]
        self.led = set(self.shares).difference(withheld)
        """The assets whose offers are its own, since it leads them on all of the days."""
        dated = (each.vocabularies.get("day", ()) for each in case.frames.values())
        for day in {*days, *(day for each in dated for day in each if day)}:
            leads = designated_leads(owners, network.case.designations, day)
            self.led -= {
                e.asset for e in owners if e.holds_on(day) and leads.get(e.asset) != participant
            }

    def owns(self, asset: str, day: date) -> bool:
        return any(each.holds_on(day) for each in self.shares.get(asset, ()))

    def grid_files(self) -> dict[str, bytes]:
        """Return the settings, and its assets with their owners and meters.

        Co-owners are left out. An unmetered load becomes a metered one, since it is worked out
        from others' readings.
        """
        values = self.case.settings.values | {"participant": self.participant, "congestion_fund": 0}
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
                return self.participant in parties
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
        frame, text = self.case.frame(table), b""
        kept = [(b, slice(None) if public else self._own(frame, b, assets)) for b in frame.batches]
        cells = {
            column.name: np.concatenate([batch.cells[column.name][own] for batch, own in kept])
            for column in (table.columns if kept else ())
        }
        if any(map(len, cells.values())):
            known = frame.vocabularies
            columns = {n: (each, known[n]) if n in known else each for n, each in cells.items()}
            text = b"".join(frame_chunks(table, columns))
        extra = self.file(table, more or ())
        if not text:
            return extra
        return {f"{table.name}.csv": text + b"".join(extra.values()).partition(b"\n")[2]}

    def _own(self, frame: Frame, batch: Batch, assets: Collection[str] | None) -> Flags:
        known = frame.vocabularies

        def among(column: str, names: Collection[str]) -> Flags:
            by_code = np.array([name in names for name in known[column]], bool)
            flags: Flags = by_code[batch.cells[column]]
            return flags

        if parties := [column for column in PARTIES if column in known]:
            named: Flags = np.logical_or.reduce([among(c, [self.participant]) for c in parties])
            return named
        own = among("asset", self.shares if assets is None else assets)
        if time := next((column for column in _TIMES if column in known), None):
            days = [operating_day(e) if isinstance(e, datetime) else None for e in known[time]]
            for name in (
                n for n, each in self.shares.items() if any(e.start or e.end for e in each)
            ):
                held = np.array([not day or self.owns(name, day) for day in days], bool)
                own &= ~among("asset", [name]) | held[batch.cells[time]]
        return own
