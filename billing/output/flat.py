"""A statement as one plain table, with a row for each line."""

import json
from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from billing.queries.statements import Statement, numbered
from market.calendar import EASTERN
from market.grid.terms import MWH_PLACES
from market.rulebook import Provenance
from market.tables.csv_output import csv_text
from market.units import fixed_text, money_text

if TYPE_CHECKING:
    import pyarrow as pa

HEADER = (
    *("participant", "market", "month", "version"),
    *("code", "rule", "subject", "start", "mwh", "amount", "inputs"),
    *Provenance._fields,
)


def csv_chunks(statement: Statement, lines: "pa.Table") -> Iterator[bytes]:
    run, codes = statement.run, statement.calculator.codes
    version = f"preliminary {run.version} of {run.day}" if run.day else str(run.version)
    whose = (statement.participant.name, run.market, f"{run.month:%Y-%m}", version)
    provenance = run.provenance
    body = (
        (
            *whose,
            line.code,
            codes[line.code].rule,
            line.subject,
            line.start.astimezone(EASTERN).isoformat(),
            "" if line.mwh is None else fixed_text(line.mwh, MWH_PLACES),
            money_text(line.cents),
            json.dumps(line.inputs, ensure_ascii=False) if line.inputs else "",
            *provenance,
        )
        for _, line in numbered(lines)
    )
    rows = chain([HEADER], body)
    while chunk := list(islice(rows, 2_000)):
        yield csv_text(chunk[0], chunk[1:]).encode()
