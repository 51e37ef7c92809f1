"""What the participant's forms take a filing to be, so that a colleague's change is noticed."""

from collections.abc import Collection

from qualification.models import Filing, Qualification
from qualification.queries.filings import filings_for
from qualification.tables.filings.content import Content
from qualification.tables.filings.kinds import ANSWER, Kind
from registry import audit
from registry.access import SignedIn
from registry.pages.forms import words
from registry.pages.posting import watch


def watch_filing(request: SignedIn, filing: Filing) -> None:
    """Notice a change to a filing that is to be withdrawn, or whose draft is to be discarded."""

    def read() -> dict[str, object]:
        found = filings_for(request.user).filter(pk=filing.pk).first()
        return {"Version": _version(found)} | filing_values(found) if found else {}

    watch(request, str(filing), read)


def watch_filings(
    request: SignedIn, qualification: Qualification, kind: Kind, only: Collection[str] | None = None
) -> None:
    """Notice a change to the filings of one kind, or to those of `only` some resources."""
    found = filings_for(request.user).filter(qualification=qualification, kind=kind)
    found = found.select_related("revision")
    watch(request, kind.label, lambda: {f.resource: _version(f) for f in found.all()}, only)


def starting_point(filing: Filing | None) -> Content:
    """Return the draft, or else the last submission."""
    if filing and filing.draft is not None:
        return dict(filing.draft)
    # An answer belongs to the question that it followed.
    return {**filing.revision.content, ANSWER.name: []} if filing and filing.revision else {}


def filing_values(filing: Filing | None) -> dict[str, object]:
    """Return what the form starts with, by label."""
    return {
        f"{words(section)}{f', row {number}' if number > 1 else ''}, {words(column)}": text
        for section, rows in starting_point(filing).items()
        for number, row in enumerate(rows, start=1)
        for column, text in row.items()
    }


def _version(filing: Filing) -> str:
    text = filing.get_status_display()
    if filing.revision:
        text += f", submission {filing.revision.number}"
    # A draft has no number, so its hash tells one from the next.
    return text if filing.draft is None else f"{text} (draft {audit.digest(filing.draft)[:8]})"
