"""The directions in which a solution can move. Only the bounds that hold at it matter."""

import numpy as np

from dasi.rules.program import INFINITY, Matrices
from market.exact import Flags, Integers


def narrowed(cone: Matrices, shifted: Flags | None = None) -> tuple[Matrices, Integers, Integers]:
    """Return a cone without what cannot move or cannot bind, and the rows and columns it keeps.

    Each bound of a cone is zero or infinite. A column can push a row against its bound only if
    another can pull it back, so signs alone decide and no tolerance enters. `shifted` flags the
    rows whose bounds may yet leave zero, which are all kept.
    """
    shifted = np.zeros(len(cone.least), bool) if shifted is None else shifted
    capped, floored = cone.most < INFINITY, cone.least > -INFINITY
    width, entries = len(cone.cost), cone.matrix.tocoo()
    # A way is one column's rise, or its fall. A limit is one row's cap, or its floor.
    can, limits = np.append(cone.upper > 0, cone.lower < 0), np.append(capped, floored)
    limits &= ~np.tile(shifted, 2)
    used = (can[:width] | can[width:])[entries.col] & (entries.data != 0)
    row, column, negative = entries.row[used], entries.col[used], entries.data[used] < 0
    raises, lowers = column + width * negative, column + width * ~negative
    limit = np.append(row, row + len(capped))
    push, pull = np.append(raises, lowers), np.append(lowers, raises)
    live = limits[limit]
    while True:
        limit, push, pull = limit[live], push[live], pull[live]
        pushing, pulling = can[push], can[pull]
        others = np.bincount(limit[pulling], minlength=len(limits))[limit] - pulling
        if not (blocked := pushing & (others == 0)).any():
            break
        can[push[blocked]] = False
        live = pushing | pulling

    binds = shifted.copy()
    binds[limit[pushing] % len(capped)] = True
    rows, columns = np.flatnonzero(binds), np.flatnonzero(can[:width] | can[width:])
    bounds = np.where(can[width:], -INFINITY, 0)[columns], np.where(can, INFINITY, 0)[columns]
    matrix, sides = cone.matrix[:, columns][rows], (cone.least[rows], cone.most[rows])
    return Matrices(matrix, cone.cost[columns], bounds, sides), rows, columns
