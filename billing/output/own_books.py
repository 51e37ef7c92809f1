"""What a participant downloads to check its bill: its own case, and the pool's totals."""

from django.http import Http404

from billing.loaders.own_books import market_of
from billing.loaders.pool_totals import FILE, pool_totals_of
from billing.operations.case_downloads import take_case
from billing.output.downloads import stem_of
from billing.queries.statements import Statement
from registry.pages.downloads import Document, csv_document


def pool_totals_file(statement: Statement) -> Document:
    if (text := pool_totals_of(statement.run)) is None:
        raise Http404("An earlier release stored this run, without the pool's totals.")
    return csv_document(FILE, text)


def case_archive(statement: Statement) -> Document | None:
    """Return a zip of the participant's own books, or None until a worker has made it."""
    if not market_of(statement.run).own_books:
        raise Http404("This market cannot be settled from one participant's books.")
    if (archive := take_case(statement.run, statement.participant)) is None:
        return None
    return Document(f"{stem_of(statement)}-case.zip", "application/zip", archive)
