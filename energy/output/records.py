"""An energy settlement as JSON and as tables. The lines are streamed, since there are millions."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from energy.output.lines import all_lines
from energy.output.summary import pool_files, summary_record, year_files
from energy.rules.codes import CODES
from energy.rules.settle import EnergyResult
from market.calendar import EASTERN
from market.grid.terms import MWH_PLACES
from market.tables import csv_text
from market.tables.csv_output import csv_cell
from market.tables.series.arrays import Cells, text_array, text_bytes
from market.totals import totals_files
from market.units import MONEY_PLACES, fixed_text

HEADER = ("participant", "code", "subject", "hour_start", "mwh", "amount", "rule")


def json_chunks(result: EnergyResult) -> Iterator[bytes]:
    """Yield the whole settlement as one JSON object, in pieces."""
    yield b'{"lines": ['
    first = True
    for lines in all_lines(result):
        if len(lines):
            cells = _cells(lines, json.dumps, "null", '"')
            keys = [f'{", " if n else ", {"}"{name}": ' for n, name in enumerate(HEADER)]
            text = _joined(keys, cells, "}")
            yield text.removeprefix(b", ") if first else text
            first = False
    yield b"], " + json.dumps(summary_record(result))[1:].encode()


def result_files(result: EnergyResult) -> dict[str, Any]:
    owed = [
        [node, str(day), region, fixed_text(cents, MONEY_PLACES)]
        for day, own in result.buyers.items()
        for (node, region), cents in sorted(own.items())
        if cents
    ]
    buyers = csv_text(("location", "day", "region", "amount"), owed)
    return {
        "lines.csv": _csv_chunks(result),
        **totals_files(result.totals, result.close.funds, result.shadow),
        **({} if result.shadow else pool_files(result.pool_totals)),
        **year_files(result.close.year),
        **({"emergency_buyers.csv": buyers} if owed else {}),
        "inadvertent.csv": csv_text(
            ("location", "day", "mwh", "to_date_mwh"), _inadvertent(result)
        ),
    }


def _inadvertent(result: EnergyResult) -> Iterator[list[str]]:
    total = Counter[str]()
    for day, nodes in result.inadvertent.items():
        total.update(nodes)
        for node, mwh in nodes.items():
            yield [node, str(day), *(fixed_text(each, MWH_PLACES) for each in (mwh, total[node]))]


def _csv_chunks(result: EnergyResult) -> Iterator[bytes]:
    yield csv_text(HEADER, ()).encode()
    for lines in all_lines(result):
        if len(lines):
            cells = _cells(lines, csv_cell, "", "")
            yield _joined(["", *[","] * (len(HEADER) - 1)], cells, "\n")


def _cells(lines: pa.Table, quote: Callable[[str], str], blank: str, mark: str) -> list[Cells]:
    """Return the lines' columns as text. Each distinct value is formatted once."""
    columns = lines.combine_chunks().to_batches()[0]

    def written(cells: Cells, write: Callable[[Any], str]) -> Cells:
        coded = cells.dictionary_encode()
        return text_array([quote(write(each)) for each in coded.dictionary.to_pylist()]).take(
            coded.indices
        )

    def hour(seconds: int) -> str:
        return datetime.fromtimestamp(seconds, UTC).astimezone(EASTERN).isoformat()

    return [
        *(written(columns[name], str) for name in ("participant", "code", "subject")),
        written(columns["start"].cast(pa.int64()), hour),
        pc.coalesce(_decimals(columns["mwh"], MWH_PLACES, mark), _text(blank)),
        _decimals(columns["cents"], MONEY_PLACES, mark),
        written(columns["code"], lambda code: CODES[code].rule),
    ]


def _decimals(values: Cells, places: int, mark: str) -> Cells:
    decimals = values.view(pa.decimal64(18, places)).cast(pa.string())
    quoted: Cells = _join(_text(mark), decimals, _text(mark))
    return quoted


def _joined(before: Sequence[str], cells: Sequence[Cells], end: str) -> bytes:
    parts = [part for text, each in zip(before, cells, strict=True) for part in (_text(text), each)]
    return np.asarray(text_bytes(_join(*parts, _text(end)))[1]).tobytes()


def _join(*parts: Any) -> Any:
    return pc.binary_join_element_wise(*parts, _text(""))


def _text(text: str) -> Any:
    return text_array([text])[0]
