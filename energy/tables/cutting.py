"""Which rows of a whole market's case are one participant's, in any hourly settlement."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from energy.rules.inputs import OTHER_OWNERS, Energy
from market.calendar import HOUR, day_bounds
from market.frames import Frame
from market.grid.leads import designated_leads
from market.grid.series import JOIN, KEYS
from market.grid.terms import Share
from market.series import MISSING
from market.tables import Case, LongTable, frame_chunks

Values = dict[str, Any]
Test = Callable[[Frame, Mapping[str, Any]], Any]
"""Flags some of a batch's rows, given its frame and its cells."""
PARTIES = ("participant", "buyer", "seller", "from_participant", "to_participant")


class Cut:
    """What one participant owns and leads, and the tests that find its rows."""

    def __init__(
        self,
        case: Case,
        energy: Energy,
        days: Collection[date],
        name: str,
        withheld: Collection[str],
    ) -> None:
        self.case, self.energy, self.name = case, energy, name
        self.shares: dict[str, list[Share]] = {}
        for each in (each for each in energy.ownership if each.participant == name):
            self.shares.setdefault(each.asset, []).append(each)
        self.led = self._led(days).difference(withheld)
        """The assets whose offers are its own."""

    def _led(self, days: Collection[date]) -> set[str]:
        """Return the assets that it leads on every day of the case on which they have an owner."""
        led, owners = set(self.shares), [e for e in self.energy.ownership if e.asset in self.shares]
        dated = (each.vocabularies.get("day", ()) for each in self.case.frames.values())
        for day in {*days, *(day for each in dated for day in each if day)}:
            leads = designated_leads(owners, self.energy.designations, day)
            led -= {e.asset for e in owners if e.holds_on(day) and leads.get(e.asset) != self.name}
        return led

    def owns(self, asset: str, day: date) -> bool:
        return any(each.holds_on(day) for each in self.shares.get(asset, ()))

    def as_party(self, table: LongTable) -> Test:
        """Return a test for the rows that name it, on either side."""
        sides = [all_of(**{c.name: {self.name}}) for c in table.columns if c.name in PARTIES]
        return lambda frame, cells: np.logical_or.reduce([side(frame, cells) for side in sides])

    def while_owned(self, table: LongTable, assets: Collection[str]) -> Test:
        """Return a test for the readings of some of its assets, on the days that it owns them."""
        frame, time = self.case.frame(table), table.columns[1].name
        seconds = np.array([int(at.timestamp()) for at in frame.vocabularies.get(time, ())])
        names = frame.vocabularies.get("asset", ())
        allowed = np.zeros((len(names), len(seconds)), bool)
        for row, asset in enumerate(names):
            for each in self.shares[asset] if asset in assets else ():
                low = day_bounds(each.start)[0].timestamp() if each.start else -np.inf
                high = day_bounds(each.end)[0].timestamp() if each.end else np.inf
                allowed[row] |= (low <= seconds) & (seconds < high)
        return lambda _, cells: allowed[cells["asset"], cells[time]]

    def schedule(self, whole: Collection[str] = ()) -> Iterator[Values]:
        """Yield its day-ahead rows, and the sum of the other owners' for the `whole` units.

        A row does not name an asset that it has no share of.
        """
        series, sums = self.energy.series.get("day_ahead"), Counter[tuple[Any, ...]]()
        for key, values in zip(series.names, series.values, strict=True) if series else ():
            who, location, kind, asset = key.split(JOIN)
            if series and (who == self.name or asset in whole):
                party = who if who == self.name else OTHER_OWNERS
                place = (party, location, kind, asset if asset in self.shares else None)
                for hour in np.flatnonzero(values != MISSING).tolist():
                    sums[*place, series.start + hour * HOUR] += int(values[hour])
        for cells, mwh in sums.items():
            yield dict(zip((*KEYS["day_ahead"], "hour_start"), cells, strict=True), mwh=mwh)


def all_of(**wanted: Collection[Any]) -> Test:
    """Return a test that flags the rows whose every named cell is among those wanted."""
    by_code: dict[str, Any] = {}

    def test(frame: Frame, cells: Mapping[str, Any]) -> Any:
        for name in wanted.keys() - by_code.keys():
            by_code[name] = np.array([each in wanted[name] for each in frame.vocabularies[name]])
        return np.logical_and.reduce([flags[cells[name]] for name, flags in by_code.items()])

    return test


def filtered(table: LongTable, frame: Frame, test: Test) -> bytes:
    """Return as CSV the rows that a test flags."""
    flagged = [(batch.cells, test(frame, batch.cells)) for batch in frame.batches]
    columns: dict[str, Any] = {}
    for name in flagged[0][0] if any(rows.any() for _, rows in flagged) else ():
        kept = np.concatenate([cells[name][rows] for cells, rows in flagged])
        columns[name] = (kept, frame.vocabularies[name]) if name in frame.vocabularies else kept
    return b"".join(frame_chunks(table, columns or ()))
