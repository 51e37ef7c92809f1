"""Which locations are at or near the ends of a right's path (III.A.12)."""

from collections.abc import Iterator, Sequence

import numpy as np

from dasi.rules.inputs import Grid
from dasi.rules.network import limits_of, spread
from market.grid.terms import WHOLE


def near_locations(
    grid: Grid, paths: Sequence[tuple[str, str, str]], least: int
) -> Iterator[tuple[str, str, str, str]]:
    """Yield a source, a sink, a location and the end that it is near, for each constrained path.

    A path is a source, a sink and a line or interface. A location is near one end if `least`
    millionths of what it trades with the other end cross that constraint, the way the path does.
    """
    limits, places = limits_of(grid), sorted(grid.weights)
    by_place = np.rint(limits.shift_factors @ spread(grid, places).T * WHOLE).astype(np.int64)
    for source, sink, constraint in paths:
        factor = dict(zip(places, by_place[limits.names.index(constraint)].tolist(), strict=True))
        way = int(np.sign(factor[source] - factor[sink]))
        for place in (each for each in places if each not in (source, sink)):
            if way * (factor[place] - factor[sink]) >= least:
                yield source, sink, place, "source"
            if way * (factor[source] - factor[place]) >= least:
                yield source, sink, place, "sink"
