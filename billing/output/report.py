"""A statement in the ISO's layout: its totals, its lines, and their inputs."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from billing.calculator import StoredLine
from billing.queries.statements import Statement, numbered
from market.calendar import operating_day
from market.grid.terms import MWH_PLACES
from market.iso_files.mis import SIGNS, Report, Section, trading_interval
from market.units import MONEY_PLACES, trimmed_text

if TYPE_CHECKING:
    import pyarrow as pa


_LINE, _CODE, _AMOUNT = ("Line ID", "Number"), ("Charge Code", "String"), ("Amount", "$")
_TOTALS = (_CODE, ("Charge Name", "String"), ("Tariff Section", "String"), _AMOUNT)
_WHEN = (("Trading Date", "Date"), ("Trading Interval", "Hour End"))
_LINES = (_LINE, *_WHEN, _CODE, ("Subject", "String"), ("Quantity", "MWh"), _AMOUNT)
_INPUTS = (_LINE, ("Input Name", "String"), ("Input Value", "String"))


def statement_report(statement: Statement) -> Report:
    run, calculator, lines = statement.run, statement.calculator, statement.lines()
    totals = [
        (code.name, code.label, code.rule, trimmed_text(cents, MONEY_PLACES))
        for code, cents in statement.totals.items()
    ]
    details = (_row(n, line, statement.is_hourly(line)) for n, line in numbered(lines))
    inputs = ((str(n), *pair) for n, working in _workings(lines) for pair in working.items())
    caveat = statement.caveat or "This is a preview. It has not been billed."
    preview = [] if statement.is_issued else [caveat]
    return Report(
        code=f"SD_{run.market.upper()}{'PRELIM' if run.day else 'STL'}",
        title=f"{'Preliminary ' if run.day else ''}{calculator.label} Settlement Detail Report",
        customer_id=statement.participant.pk,
        customer=statement.participant.name,
        day=run.days[0],
        version=statement.made_at,
        sections=[Section(_TOTALS, totals), Section(_LINES, details), Section(_INPUTS, inputs)],
        notes=[*preview, SIGNS, f"Settled under {run.provenance}."],
    )


def _workings(lines: "pa.Table") -> Iterator[tuple[int, dict[str, str]]]:
    texts = (text for chunk in lines["inputs"].chunks for text in chunk.to_pylist())
    return ((n, json.loads(text)) for n, text in enumerate(texts, start=1) if text)


def _row(n: int, line: StoredLine, hourly: bool) -> Sequence[str]:
    return (
        str(n),
        f"{operating_day(line.start):%m/%d/%Y}",
        trading_interval(line.start) if hourly else "",
        line.code,
        line.subject,
        "" if line.mwh is None else trimmed_text(line.mwh, MWH_PLACES),
        trimmed_text(line.cents, MONEY_PLACES),
    )
