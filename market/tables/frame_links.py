"""Checking a frame's references to the rows of other tables."""

from dataclasses import replace

import numpy as np

from market.faults import Fault
from market.frames import Frame, first_lines, line_array
from market.tables.case import Case
from market.tables.layout import and_more
from market.tables.links import match_values


def linked(frame: Frame, case: Case) -> Frame:
    """Match a frame's references to a case's rows. Each unknown name is one fault in the case."""
    vocabularies = dict(frame.vocabularies)
    for column in case.tables[frame.table].columns:
        if not column.refers_to:
            continue
        name, given = column.name, frame.vocabularies[column.name]
        matched = match_values(given, column, case)
        vocabularies[name] = matched.values
        case.unlisted += matched.unlisted
        found = (
            (line_array(batch.lines)[rows], batch.cells[name][rows])
            for batch in (frame.batches if matched.faults else ())
            for rows in [np.isin(batch.cells[name], list(matched.faults))]
        )
        for code, (line, count) in first_lines(found).items():
            message = matched.faults[code] + and_more(count)
            case.faults.append(Fault(message, frame.table, line, name, column.write(given[code])))
    return replace(frame, vocabularies=vocabularies)
