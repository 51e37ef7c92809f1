"""One participant's lines as a block of Parquet. Import this late, since it loads pyarrow."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from billing.calculator import StoredLine
from market.columns import KEY, SCHEMA, in_order

_WRITING: dict[str, Any] = {
    "compression": "zstd",
    # On blocks this small, these cost time and room.
    "store_schema": False,
    "use_dictionary": False,
    "write_statistics": False,
}


def packed(lines: pa.Table) -> Iterator[tuple[str, bytes]]:
    ordered, offset = in_order(lines), 0
    counts = ordered.group_by("participant").aggregate([([], "count_all")]).to_pydict()
    for name, count in sorted(zip(counts["participant"], counts["count_all"], strict=True)):
        buffer = io.BytesIO()
        pq.write_table(ordered.slice(offset, count), buffer, **_WRITING)
        offset += count
        yield name, buffer.getvalue()


def unpacked(blocks: Iterable[bytes | memoryview], code: str | None = None) -> pa.Table:
    tables = [pq.ParquetFile(pa.BufferReader(bytes(each))).read().cast(SCHEMA) for each in blocks]
    lines = pa.concat_tables([SCHEMA.empty_table(), *tables])
    return in_order(lines.filter(pc.field("code") == code) if code else lines)


def each_line(lines: pa.Table) -> Iterator[StoredLine]:
    for row in Rows(lines):
        yield StoredLine(**row | {"inputs": row["inputs"] and json.loads(row["inputs"])})


class Rows(Sequence[dict[str, Any]]):
    """A table's rows as a sequence. Only those that are asked for become Python objects."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return self.table[at].to_pylist()
        return self.table.slice(range(len(self))[at], 1).to_pylist()[0]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for batch in self.table.to_batches(10_000):
            yield from batch.to_pylist()

    def sorted_by(self, column: str, descending: bool) -> "Rows":
        return Rows(self.table.sort_by([(column, "descending" if descending else "ascending")]))

    def containing(self, column: str, text: str) -> "Rows":
        return Rows(self.table.filter(pc.match_substring(pc.field(column), text, ignore_case=True)))


def changed_lines(before: pa.Table, after: pa.Table) -> Rows:
    """The lines whose amounts differ, with `before`, `after` and `change` in cents."""
    key = [*KEY, "has_inputs"]
    old, new = (
        each.select([*KEY, "cents"])
        .rename_columns([*KEY, name])
        .append_column("has_inputs", pc.is_valid(each["inputs"]))
        for each, name in ((before, "before"), (after, "after"))
    )
    both = old.join(new, key, join_type="full outer")
    for name in ("before", "after"):
        filled: Any = pc.coalesce(both[name], pa.scalar(0))
        both = both.set_column(both.schema.get_field_index(name), name, filled)
    moved = both.filter(pc.field("before") != pc.field("after"))
    moved = moved.append_column("change", pc.subtract(moved["after"], moved["before"]))
    return Rows(moved.sort_by([(name, "ascending") for name in KEY]))
