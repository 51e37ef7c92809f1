"""The reports that the ISO writes for each day. Only one day is in memory at a time."""

from collections.abc import Iterator, Mapping
from datetime import date
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.http import Http404

from billing.calculator import ByDay
from billing.loaders.runs import inputs_of
from billing.output.downloads import FORMATS, stem_of
from billing.queries.statements import Statement
from registry.pages.downloads import Document


def summary_file(statement: Statement, day: str, report: str) -> Document:
    by_day, month = _by_day(statement), statement.run.month
    days = {each.isoformat(): each for each in statement.run.days}
    if day not in days and statement.run.day:
        raise Http404(f"The day must be {statement.run.day}.")
    if day not in days:
        raise Http404(f"The day must be in {month:%B %Y}, and written as {month}.")
    if report not in by_day.reports:
        raise Http404(f"The report must be one of {', '.join(by_day.reports)}.")
    if not (files := _files(statement, days[day])):
        raise Http404(f"This statement has nothing at any location on {day}.")
    name, content = files[report]
    return Document(name, FORMATS["mis"], [content])


def summaries_archive(statement: Statement) -> Document:
    _by_day(statement)  # refuse before the answer starts to stream
    chunks = _zipped(statement)
    return Document(f"{stem_of(statement)}-summaries.zip", "application/zip", chunks)


def _files(statement: Statement, day: date) -> Mapping[str, tuple[str, bytes]]:
    inputs = inputs_of(statement.run.job)
    files = _by_day(statement).files(inputs, day, statement.participant, statement.made_at)
    mark = "PRELIMINARY_" if statement.run.day else ""
    return {report: (mark + name, content) for report, (name, content) in files.items()}


def _by_day(statement: Statement) -> ByDay:
    if not statement.calculator.by_day:
        raise Http404("This market has no daily reports.")
    return statement.calculator.by_day


class _Pipe(BytesIO):
    """A buffer that cannot seek, so that `ZipFile` writes straight through it."""

    def tell(self) -> int:
        raise OSError

    def drained(self) -> bytes:
        written = self.getvalue()
        self.seek(0)
        self.truncate()
        return written


def _zipped(statement: Statement) -> Iterator[bytes]:
    pipe, made = _Pipe(), statement.made_at.timetuple()[:6]
    with ZipFile(pipe, "w") as archive:
        for day in statement.run.days:
            for name, content in _files(statement, day).values():
                archive.writestr(ZipInfo(name, made), content, ZIP_DEFLATED)
            yield pipe.drained()
    yield pipe.drained()
