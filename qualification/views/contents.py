"""A filing's content and history, laid out for reading."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from market.tables import Choice, Column, Table, YesNo
from market.tables.columns import MONEY
from qualification.models import Decision, Determination, Revision
from qualification.tables.filings.content import Cells, Content
from qualification.tables.filings.kinds import Kind
from registry.pages.forms import label_of, words

Labelled = list[tuple[str, str]]


class Shown(NamedTuple):
    label: str
    repeats: bool
    rows: list[Labelled]


class Event(NamedTuple):
    revision: Revision
    sections: list[Shown]
    determinations: list[tuple[Determination, Labelled]]


def sections(kind: Kind, content: Content) -> list[Shown]:
    return [
        Shown(each.label, each.most_rows > 1, [_labelled(each.table, row) for row in rows])
        for each in kind.form.all_sections
        if (rows := [row for row in content.get(each.name, ()) if any(row.values())])
    ]


def history(
    kind: Kind, revisions: Sequence[Revision], determinations: Sequence[Determination]
) -> list[Event]:
    def terms(made: Determination) -> Labelled:
        table = kind.form.review if made.decision == Decision.REVIEWED else kind.form.in_part
        return [pair for pair in _labelled(table, made.terms) if pair[1]] if table else []

    return [
        Event(
            revision,
            sections(kind, revision.content),
            [(made, terms(made)) for made in determinations if made.revision_id == revision.pk],
        )
        for revision in revisions
    ]


def _labelled(table: Table, cells: Cells) -> Labelled:
    return [(label_of(each), _text(each, cells.get(each.name, ""))) for each in table.columns]


def _text(column: Column, text: str) -> str:
    if column.kind == MONEY and (plain := re.fullmatch(r"([0-9]{1,20})(\.[0-9]+)?", text)):
        return f"{int(plain[1]):,}{plain[2] or ''}"
    return words(text) if isinstance(column.kind, Choice | YesNo) else text
