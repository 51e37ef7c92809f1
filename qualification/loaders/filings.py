"""The participants' stored filings, as typed values."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import QuerySet

from qualification.models import Filing, Status
from qualification.tables.filings.content import parse, parse_terms
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind


def with_history(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    return filings.select_related("participant", "revision", "decision", "review")


def filed_of(filing: Filing) -> Filed:
    """Return a filing's submitted content as typed values, with the terms decided on it."""
    kind, decision, review = Kind(filing.kind), filing.decision, filing.review
    assert filing.revision
    in_part = kind.form.in_part if filing.status == Status.ACCEPTED_IN_PART else None
    return Filed(
        kind,
        filing.resource,
        filing.participant.name,
        parse(kind, filing.revision.content),
        parse_terms(in_part, decision.terms) if in_part and decision else {},
        parse_terms(kind.form.review, review.terms) if kind.form.review and review else {},
        decision.reason if decision else "",
    )


def by_resource(filings: Iterable[Filing]) -> dict[str, dict[Kind, Filed]]:
    found: dict[str, dict[Kind, Filed]] = defaultdict(dict)
    for filing in filings:
        found[filing.resource][Kind(filing.kind)] = filed_of(filing)
    return found
