"""Filings of one kind for many resources, from CSV files or a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from io import BytesIO

from market.faults import Fault, Refusal
from market.tables import Case, Column, Name, Table, read_table
from market.tables.cells import write_cells
from market.tables.partial import read_named, unnamed_files
from market.tables.workbooks import is_workbook
from qualification.tables.filings.kinds import Kind

_RESOURCE = Column("resource", Name(), "The resource or project that the row is for.")


@dataclass(frozen=True)
class Upload:
    contents: dict[str, dict[str, list[dict[str, str]]]]
    """Each resource's content, for `file_many`."""
    lines: dict[tuple[str, str], list[int]]
    """For a resource and a section, the line of the file that each row came from."""
    warnings: list[Fault]

    def locate(self, fault: Fault) -> Fault:
        """A fault from `file_many`, with the file's line in place of the filing's row."""
        code = fault.value or ""
        lines = self.lines.get((code, fault.table), [])
        if fault.line and fault.line <= len(lines):
            return replace(fault, line=lines[fault.line - 1])
        if not fault.table:
            for (resource, section), found in self.lines.items():
                if resource == code:
                    return replace(fault, table=section, line=found[0])
        return replace(fault, line=lines[0] if lines else None)


def tables_of(kind: Kind) -> list[Table]:
    """Each section, with a `resource` column before its own."""
    return [
        replace(
            each.table,
            columns=(_RESOURCE, *each.table.columns),
            key=("resource", *each.table.key) if each.table.key or each.most_rows == 1 else (),
        )
        for each in kind.form.sections
    ]


def contents_from(kind: Kind, files: Mapping[str, bytes]) -> Upload:
    """Cells are read with their file's way of writing numbers and dates, and then respelt."""
    case = _read(tables_of(kind), files)
    case.raise_faults()
    upload = Upload({}, {}, case.warnings)
    for section in kind.form.sections:
        for row in case.rows(section.name):
            code = row["resource"]
            rows = upload.contents.setdefault(code, {}).setdefault(section.name, [])
            if len(rows) == section.most_rows:
                message = f"a resource may have at most {section.most_rows} of these rows"
                case.faults.append(row.fault("resource", message))
            rows.append(write_cells(section.table, row.values))
            upload.lines.setdefault((code, section.name), []).append(row.line)
    case.raise_faults()
    if not upload.contents:
        raise Refusal("There is no row under the headings.")
    return upload


def template(kind: Kind) -> bytes:
    """A workbook with a sheet of headings for each section. A note explains each column."""
    from xlsxwriter import Workbook  # type: ignore[import-untyped]

    out = BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for table in tables_of(kind):
            sheet = book.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(table.columns):
                # A spreadsheet would turn an identifier such as 007 into a number.
                style = text if isinstance(column.kind, Name) else None
                sheet.set_column(place, place, max(14, len(column.name) + 3), style)
                sheet.write_string(0, place, column.name, bold)
                note = f"{column.doc}\nHolds: {column.kind.describe()}".replace("`", "")
                sheet.write_comment(0, place, note, {"x_scale": 2, "y_scale": 1.5})
    return out.getvalue()


def _read(tables: list[Table], files: Mapping[str, bytes]) -> Case:
    """A lone file may have any name, if it can only be the first section."""
    if len(files) == 1:
        ((name, content),) = files.items()
        if len(tables) == 1:
            return read_table(content, name, tables[0])
        if not is_workbook(content) and unnamed_files(files, tables):
            files = {f"{tables[0].name}.csv": content}
    return read_named(files, tables)
