"""One form for every kind of filing, made from its declared sections."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from market.faults import Fault
from market.tables import Column, Name, Table
from qualification.tables.filings.content import Content
from qualification.tables.filings.kinds import ANSWER, Kind, Section
from registry.pages.forms import TableForm, add_faults, sentence, table_form

_SUBJECT = Table("", "", [Column("resource", Name(), "The identifier that the auction will use.")])


@dataclass
class Part:
    section: Section
    rows: list[TableForm]
    errors: list[str] = field(default_factory=list)


class FilingForm:
    def __init__(
        self, kind: Kind, resource: str, content: Content, data: Mapping[str, Any] | None = None
    ) -> None:
        self.subject = table_form(_SUBJECT, data=data, initial={"resource": resource})
        self.parts = [_part(each, content, data) for each in kind.form.sections]
        self.answer = _part(ANSWER, content, data)
        self.errors: list[str] = []
        self.document_errors: list[str] = []

    def content(self) -> Content:
        """Return the text of each section's rows.

        Blank rows between others are kept, so that a fault's line is its row on the page.
        """
        content = {}
        for part in (*self.parts, self.answer):
            rows = [row.cells() for row in part.rows]
            while rows and not any(rows[-1].values()):
                rows.pop()
            content[part.section.name] = rows
        return content

    def refuse(self, faults: Iterable[Fault]) -> None:
        parts = {part.section.name: part for part in (*self.parts, self.answer)}
        for fault in faults:
            if part := parts.get(fault.table):
                line = fault.line or int(part.section.most_rows == 1 and bool(fault.column))
                if 0 < line <= len(part.rows):
                    add_faults(part.rows[line - 1], [fault])
                else:
                    part.errors.append(sentence(fault))
            elif fault.table == "attachments":
                self.document_errors.append(sentence(fault))
            elif fault.column == "file":
                self.document_errors.append(f"{fault.value} was not attached. {sentence(fault)}")
            elif fault.column == "resource":
                add_faults(self.subject, [fault])
            else:
                self.errors.append(sentence(fault))


def _part(section: Section, content: Content, data: Mapping[str, Any] | None) -> Part:
    given = [*content.get(section.name, ()), *[{}] * section.most_rows][: section.most_rows]
    rows = [
        table_form(section.table, data=data, initial=cells, prefix=f"{section.name}-{number}")
        for number, cells in enumerate(given, start=1)
    ]
    return Part(section, rows)
