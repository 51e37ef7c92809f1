"""What a participant downloads to check its bill: its own case, and the pool's totals."""

from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO

from django.http import Http404

from billing.loaders.own_books import market_of, own_case
from billing.loaders.pool_totals import FILE, pool_totals_of
from billing.output.downloads import stem_of
from billing.queries.statements import Statement
from market.tables.limits import MEGABYTE
from registry import background
from registry.pages.downloads import Document, csv_document, zip_case
from registry.rate_limits import TooMany

RETRY_SECONDS = 30


def pool_totals_file(statement: Statement) -> Document:
    if (text := pool_totals_of(statement.run)) is None:
        raise Http404("An earlier release stored this run, without the pool's totals.")
    return csv_document(FILE, text)


def case_archive(statement: Statement) -> Document:
    """Return a zip of the participant's own books.

    Making one holds the whole market's month in memory, so each market makes one at a time.
    """
    run, name = statement.run, f"{stem_of(statement)}-case"
    if not market_of(run).own_books:
        raise Http404("This market cannot be settled from one participant's books.")
    with background.lease(f"own books of {run.market}") as mine:
        if not mine:
            raise TooMany(RETRY_SECONDS)
        with own_case(run, statement.participant.name) as files:
            packed = TemporaryFile()  # noqa: SIM115 - it is closed once it has been sent
            zip_case(packed, name, files)
    return Document(f"{name}.zip", "application/zip", _chunks(packed))


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(MEGABYTE):
            yield chunk
