"""A day's real-time runs and what is published, read back."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from typing import Any

from billing.loaders.inputs import load_files
from dasi.models import RealTimeOutcome, RealTimePublication, RealTimeReceipt, RealTimeRun
from dasi.tables.real_time.declarations import TABLES
from market.rulebook import ENERGY
from market.tables import Settings, Table, read_stored
from registry.frozen import FrozenCase

RECORD = "result.json"
"""Among a result's files, what `fcm dispatch_real_time --json` prints."""


@dataclass(frozen=True)
class RealTimeCase(FrozenCase):
    tables, rulebook = TABLES, ENERGY


def subject_of(day: date) -> str:
    """Return the subject of a day's audit entries, which is also the scope of its lock."""
    return f"real-time {day}"


def latest_run(day: date) -> RealTimeRun | None:
    return RealTimeRun.objects.filter(day=day).defer("files").order_by("id").last()


def published_outcome(day: date) -> RealTimeOutcome | None:
    """Return the result that settlement has for a day, if one has been published."""
    found = RealTimePublication.objects.filter(day=day).select_related("outcome").last()
    return found.outcome if found else None


def reofferers(day: date) -> dict[str, set[str]]:
    """Return, by asset, the participants that sent real-time rows for it on a day."""
    receipts = RealTimeReceipt.objects.filter(day=day).exclude(participant=None)
    found = defaultdict(set)
    for name, tables in receipts.values_list("participant__name", "rows"):
        for row in chain(*tables.values()):
            if asset := row.get("asset"):
                found[asset].add(name)
    return dict(found)


def result_file(outcome: RealTimeOutcome, name: str) -> str | None:
    """Return the text of one of a result's files, if it has it."""
    return load_files({name: outcome.files[name]})[name] if name in outcome.files else None


def result_record(outcome: RealTimeOutcome) -> dict[str, Any]:
    """Return a result's JSON, which holds every participant's dispatch."""
    record: dict[str, Any] = json.loads(result_file(outcome, RECORD) or "{}")
    return record


def result_rows(outcome: RealTimeOutcome, table: Table | Settings) -> Iterator[dict[str, Any]]:
    """Yield the typed rows of one of a result's tables."""
    name = f"{table.name}.csv"
    if text := result_file(outcome, name):
        case = read_stored({name: text}, [as_rows(table)])
        case.raise_faults()
        yield from (row.values for row in case.rows(table.name))


def as_rows(table: Table | Settings) -> Table:
    """Return a table, long or short, as one that is read alone and row by row."""
    columns = [replace(column, refers_to=None) for column in table.columns]
    return Table(table.name, table.doc, columns, optional=True)
