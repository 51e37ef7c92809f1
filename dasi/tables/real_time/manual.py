"""The units that the operators dispatch by hand."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from dasi.tables.real_time.declarations import MANUAL_DISPATCH
from dasi.tables.real_time.spans import has_span, span
from market.exact import Flags, Integers
from market.tables import Case


def manual_output(
    case: Case, names: Sequence[str], intervals: Sequence[datetime], committed: Flags
) -> Integers:
    """Return the least that each unit must give, by interval. Faults are added to the case."""
    found, number = np.zeros(committed.shape, np.int64), {name: n for n, name in enumerate(names)}
    for row in sorted(case.rows(MANUAL_DISPATCH), key=lambda row: row["start"]):
        if (unit := number.get(row["asset"])) is None:
            case.faults.append(row.fault("asset", "it has no offer"))
        elif has_span(case, row):
            during = unit, span(intervals, row["start"], row["end"])
            if not committed[during].all():
                case.faults.append(row.fault("asset", "it is not committed for all of this time"))
            found[during] = row["mw"]
    return found
