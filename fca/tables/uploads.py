"""The spreadsheet in which a participant gives the pairs of many resources at once."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum

from fca.rules.bidding import Pair
from market.faults import Fault
from market.tables import MW, PRICE, Choice, Column, Name, Row, Table, read_table, table_text
from market.tables.columns import optional


class IfBlank(StrEnum):
    NO_PAIRS = "no_pairs"
    NO_CHANGE = "no_change"


PAIRS = Table(
    "bids",
    "A row for each pair. A row with no price and no mw gives its resource no pairs.",
    [
        Column("resource", Name(), "One of the participant's resources."),
        Column("price", PRICE, "In $/kW-month.", blank=True),
        Column("mw", MW, "What is still offered at this price and below.", blank=True),
        optional(
            "if_blank",
            Choice(IfBlank),
            "What a row with no price and no mw does.",
            IfBlank.NO_PAIRS,
        ),
    ],
)


class Upload:
    """A file's pairs, which remember their lines. A resource with a faulty row has none."""

    def __init__(self, content: bytes, filename: str) -> None:
        case = read_table(content, filename, PAIRS)
        self.faults, self.warnings = case.faults, case.warnings
        self.unlisted = case.unlisted
        self.pairs: dict[str, list[Pair]] = {}
        self._rows: dict[str, list[Row]] = {}
        for row in case.rows(PAIRS):
            is_blank = row.ok and row["price"] is None and row["mw"] is None
            if row["resource"] is not None and not (
                is_blank and row["if_blank"] is IfBlank.NO_CHANGE
            ):
                self._rows.setdefault(row["resource"], []).append(row)
        for code, rows in self._rows.items():
            gaps = [gap for row in rows if row.ok and (gap := _gap(row, alone=len(rows) == 1))]
            self.faults += gaps
            if not gaps and all(row.ok for row in rows):
                self.pairs[code] = [Pair(r["price"], r["mw"]) for r in rows if r["mw"] is not None]
        if not case.rows(PAIRS) and not self.faults:
            self.faults.append(Fault("the file has no rows below its header"))

    def locate(self, fault: Fault, resource: str, pair: int | None) -> Fault:
        """A fault in one of a resource's pairs, or in the resource itself, at its cell."""
        column = "resource" if pair is None else fault.column
        return self._rows[resource][pair or 0].fault(column, fault.message, fault.rule)


def pairs_text(curves: Mapping[str, Sequence[Pair] | None]) -> str:
    """CSV that `Upload` reads back as the same pairs. It skips a resource that has None."""

    def rows() -> Iterable[dict[str, object]]:
        for code, pairs in curves.items():
            yield from ({"resource": code, "price": price, "mw": mw} for price, mw in pairs or ())
            if not pairs:
                meaning = IfBlank.NO_CHANGE if pairs is None else IfBlank.NO_PAIRS
                yield {"resource": code, "if_blank": meaning}

    return table_text(PAIRS, rows())


def _gap(row: Row, *, alone: bool) -> Fault | None:
    blank = [column for column in ("price", "mw") if row[column] is None]
    if len(blank) == 1:
        return row.fault(blank[0], "a pair needs both a price and a quantity")
    if blank and not alone:
        return row.fault("resource", "a blank row means no pairs, but this resource has other rows")
    return None
