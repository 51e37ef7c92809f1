"""A case's tables as data frames, and data frames as a case. Import this late: it loads pandas."""

import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from market.declaration import Content
from market.faults import Fault, Refusal
from market.series import MISSING
from market.tables import (
    Case,
    Column,
    Fixed,
    Integer,
    SeriesTable,
    Settings,
    Table,
    YesNo,
)
from market.tables.formulas import unguard
from market.tables.spelling import fold

Frames = dict[str, pd.DataFrame]
_QUANTITY = re.compile(r"(.*_)?mwh?")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_NAMES = {
    *("resource", "winter_resource", "participant", "supplier", "zone", "parent", "area", "name"),
    *("interface", "asset", "location", "subject", "bilateral", "bilaterals", "set_by", "closed"),
    *("replaces", "yields_to", "load_entity", "transaction", "value", "explanation", "reasons"),
    *("scenario", "measure"),
}
"""The result columns that hold text, even where every cell looks like a number."""


def case_frames(case: Case) -> Frames:
    """Return each table that a case has, with the columns that were given."""
    frames = {name: _frame(case, table) for name, table in case.tables.items()}
    return {name: frame for name, frame in frames.items() if frame is not None}


def _frame(case: Case, table: Table | Settings) -> pd.DataFrame | None:
    rows = case.rows(table)
    given = [c for c in table.columns if rows and c.name in rows[0].origin.positions]
    if isinstance(table, Settings):
        values = [(each.name, _cell(each, rows[0][each.name])) for each in given]
        return pd.DataFrame(values, columns=["name", "value"], dtype=object) if given else None
    if isinstance(table, SeriesTable):
        return _series_frame(case, table)
    if table.name in case.frames:
        return _long_frame(case, table)
    if not rows:
        # A table that must be there may have no rows.
        return None if table.optional else pd.DataFrame(columns=[c.name for c in table.columns])
    # A blank stays blank, since its default may differ in another market.
    return pd.DataFrame(
        {
            c.name: [_cell(c, row[c.name]) if row.text(c.name) else None for row in rows]
            for c in given
        }
    )


def _cell(column: Column, value: Any) -> Any:
    """Return a number as an int or a float, yes or no as a bool, and anything else as its text."""
    if value is None or isinstance(column.kind, Integer | YesNo):
        return value
    if isinstance(column.kind, Fixed):
        return value / 10**column.kind.places
    return column.write(value)


def _long_frame(case: Case, table: Table) -> pd.DataFrame | None:
    read, columns = case.frames[table.name], {}
    if not len(read):
        return None if table.optional else pd.DataFrame(columns=[c.name for c in table.columns])
    for column in table.columns:
        cells = np.concatenate([batch.cells[column.name] for batch in read.batches])
        if column.name in read.vocabularies:
            known = [_cell(column, each) for each in read.vocabularies[column.name]]
            values = pd.Series(np.array(known, dtype=object)[cells]).infer_objects()
        else:
            assert isinstance(column.kind, Fixed)
            values = pd.Series(np.where(cells == MISSING, np.nan, cells / 10**column.kind.places))
        default = _cell(column, column.default)
        if not (column.optional and (values.isna() | (values == default)).all()):
            columns[column.name] = values
    return pd.DataFrame(columns)


def _series_frame(case: Case, table: SeriesTable) -> pd.DataFrame | None:
    series, (name, start, value) = case.series(table), table.columns
    if not series.names:
        return None
    assert isinstance(value.kind, Fixed)
    rows, steps = np.nonzero(series.values != MISSING)
    times = [start.write(series.start + n * series.step) for n in range(series.values.shape[1])]
    return pd.DataFrame(
        {
            name.name: np.array(series.names, dtype=object)[rows],
            start.name: np.array(times, dtype=object)[steps],
            value.name: series.values[rows, steps] / 10**value.kind.places,
        }
    )


def frame_files(
    frames: Mapping[str, pd.DataFrame],
    tables: Sequence[Table | Settings],
    folder: Path,
    warnings: list[Fault],
) -> dict[str, Path]:
    """Save data frames in a new folder, so that they get the same checks as files.

    A fault's line counts the header as line 1.
    """
    declared, files = {fold(table.name): table for table in tables}, {}
    folder.mkdir()
    for number, (name, frame) in enumerate(frames.items()):
        if not isinstance(frame, pd.DataFrame):
            raise Refusal([Fault(f"this must be a data frame, not {type(frame).__name__}", name)])
        if any(frame.index.names):
            frame = frame.reset_index()
        if table := declared.get(fold(name)):
            frame = _rounded(frame, table, warnings)
        files[f"{name}.csv"] = path = folder / f"{number}.csv"
        frame.to_csv(path, index=False)
    return files


def _rounded(frame: pd.DataFrame, table: Table | Settings, warnings: list[Fault]) -> pd.DataFrame:
    """Round floats of MW or MWh to their column's places. A price must already be on its tick."""
    for column in table.columns:
        is_quantity = isinstance(column.kind, Fixed) and _QUANTITY.fullmatch(column.name)
        if is_quantity and column.name in frame and frame[column.name].dtype.kind == "f":
            assert isinstance(column.kind, Fixed)
            places, given = column.kind.places, frame[column.name]
            frame = frame.assign(**{column.name: given.round(places)})
            if ((frame[column.name] - given).abs() > 10.0 ** -(places + 3)).any():
                message = f"rounded to {places} decimal places"
                warnings.append(Fault(message, table.name, column=column.name))
    return frame


def result_frame(content: Content) -> pd.DataFrame:
    """Return a result table, with its numbers as `Decimal` and its blanks as None."""
    if isinstance(content, str):
        content = content.encode()
    whole = content if isinstance(content, bytes) else b"".join(content)
    frame = pd.read_csv(io.BytesIO(whole), dtype=object, keep_default_na=False)
    for name, cells in frame.items():
        texts = [text for text in cells.unique() if text]
        is_number = name not in _NAMES and all(map(_NUMBER.fullmatch, texts))
        values = {text: Decimal(text) if is_number else unguard(text) for text in texts}
        frame[name] = pd.Series([values.get(text) for text in cells], dtype=object)
    return frame
