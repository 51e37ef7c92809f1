"""What a submission changes, as old and new values."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from energy.rules.inputs import STEPS
from market.calendar import day_bounds
from market.series import MISSING, Series
from registry.loaders.series import load_series

_BATCH = 100_000


class Change(NamedTuple):
    """One interval's reading before and after. `old` is None if it had none."""

    asset: str
    start: datetime
    minutes: int
    old: int | None
    new: int


def whole_days(series: Series, names: tuple[str, ...], days: tuple[date, date]) -> Series:
    """Return the series with a row for each of `names`, and every interval of `days`."""
    start, end = day_bounds(days[0])[0], day_bounds(days[1])[1]
    values = np.full((len(names), (end - start) // series.step), MISSING, np.int64)
    lead = (series.start - start) // series.step
    for row, name in zip(values, names, strict=True):
        if (found := series.row(name)) is not None:
            row[lead : lead + len(found)] = found
    return Series(names, start, series.step, values)


def stored_days(
    kind: str, names: tuple[str, ...], days: tuple[date, date], as_of: int | None = None
) -> Series:
    """Return stored values as a series with a row for each of `names`, over whole days."""
    return whole_days(
        load_series(kind, names, step=STEPS[kind], as_of=as_of, days=days), names, days
    )


def once_stored(
    kind: str, series: Series | None, names: tuple[str, ...], days: tuple[date, date]
) -> Series:
    """Return what `stored_days` would, after a series had been laid over what is stored."""
    whole = stored_days(kind, names, days)
    if series is not None:
        new = whole_days(series, names, days).values
        np.copyto(whole.values, new, where=new != MISSING)
    return whole


class Changes(Sequence[Change]):
    """A list of changes, hourly first, by asset and time. It builds only the slice asked for."""

    def __init__(self, old: Mapping[str, Series], new: Mapping[str, Series]) -> None:
        self.old, self.new = old, new
        self.where = {
            kind: (each.values != MISSING) & (each.values != old[kind].values)
            for kind, each in new.items()
        }

    def __len__(self) -> int:
        return sum(int(flags.sum()) for flags in self.where.values())

    def __iter__(self) -> Iterator[Change]:
        for first in range(0, len(self), _BATCH):
            yield from self[first : first + _BATCH]

    def __getitem__(self, part: int | slice) -> Any:
        if isinstance(part, int):
            index = range(len(self))[part]
            return self[index : index + 1][0]
        first, stop, _ = part.indices(len(self))
        found = []
        for kind, flags in self.where.items():
            places, new = np.flatnonzero(flags), self.new[kind]
            for place in places[max(first, 0) : max(stop, 0)].tolist():
                row, column = divmod(place, flags.shape[1])
                was, now = (int(each.values[row, column]) for each in (self.old[kind], new))
                start, minutes = new.start + column * new.step, new.step.seconds // 60
                found.append(
                    Change(new.names[row], start, minutes, None if was == MISSING else was, now)
                )
            first, stop = first - len(places), stop - len(places)
        return found

    @property
    def assets(self) -> list[str]:
        """Return the assets that have a change."""
        rows = ((k, np.flatnonzero(flags.any(axis=1))) for k, flags in self.where.items())
        return sorted({self.new[kind].names[row] for kind, own in rows for row in own})

    @property
    def added(self) -> int:
        """Return how many changes fill a gap."""
        return sum(int((self.old[k].values[f] == MISSING).sum()) for k, f in self.where.items())

    @property
    def given(self) -> int:
        """Return how many values were sent, changed or not."""
        return sum(int((each.values != MISSING).sum()) for each in self.new.values())
