"""Why less of an accepted filing enters the auction than was accepted."""

from collections import defaultdict

from market.reasons import Reason
from qualification.loaders.filings import by_resource, with_history
from qualification.loaders.tables import current_figures, stored_tables
from qualification.models import ACCEPTED, Filing, Qualification
from qualification.tables.filings import fitting
from qualification.tables.filings.kinds import Kind

_FITTED = (Kind.RETIREMENT, Kind.DE_LIST, Kind.SELF_SUPPLY)


def trims(qualification: Qualification, **scope: object) -> dict[str, list[tuple[Kind, Reason]]]:
    """Return, by resource, why each filing was cut. `scope` filters both filings and figures."""
    accepted = qualification.filings.filter(kind__in=_FITTED, status__in=ACCEPTED, **scope)
    filed = by_resource(with_history(accepted))
    held = defaultdict(list)
    for row in stored_tables(qualification, "bids")["bids"]:
        held[row["resource"]].append(row)
    figures = current_figures(qualification).filter(**scope)
    return {
        code: list(fitting.trims(filed[code], terms, held[code], qualified))
        for code, terms, qualified in figures.values_list("resource", "terms", "qualified")
        if terms and code in filed
    }


def trims_of(filing: Filing) -> list[Reason]:
    if filing.kind not in _FITTED or filing.status not in ACCEPTED:
        return []
    found = trims(filing.qualification, resource=filing.resource).get(filing.resource, [])
    return [reason for kind, reason in found if kind == filing.kind]
