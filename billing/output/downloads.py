"""A statement as a file. Pages and the API serve the same bytes."""

from django.http import Http404
from django.utils.text import slugify

from billing.output.flat import csv_chunks
from billing.output.report import statement_report
from billing.output.workbook import xlsx_chunks
from billing.queries.statements import Statement
from market.iso_files.mis import report_chunks
from registry.pages.downloads import Document

FORMATS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "mis": "text/csv; charset=utf-8",
}
"""With their media types."""


def statement_file(statement: Statement, format: str) -> Document:
    if format not in FORMATS:
        raise Http404(f"The layout must be one of {', '.join(FORMATS)}.")
    if format == "mis":
        report = statement_report(statement)
        return Document(report.filename, FORMATS[format], report_chunks(report))
    write = csv_chunks if format == "csv" else xlsx_chunks
    name = f"{stem_of(statement)}.{format}"
    return Document(name, FORMATS[format], write(statement, statement.lines()))


def stem_of(statement: Statement) -> str:
    run, participant = statement.run, statement.participant
    who = slugify(participant.name)[:60] or participant.pk
    standing = "" if statement.is_issued else "-preliminary" if run.day else "-preview"
    return f"{who}-{run.market}-{run.period}-v{run.version}{standing}"
