"""CLAIM10 and CLAIM30, as a market."""

from functools import partial

from energy.claims.reactive import REACTIVE_RESOURCES, with_reactive_audits
from energy.claims.sample import sample_files
from energy.claims.tables import TABLES, openings_from, requests_from, startups_from
from energy.rules.claims import audit_requests, claims, overdue_audits, repeated_audits
from market.declaration import Market, Output, Sample
from market.progress import Stages
from market.tables import Case


def _calculate(case: Case, progress: Stages) -> Output:
    from energy.claims import output

    monday, startups = startups_from(case)
    openings, requested = openings_from(case), requests_from(case)
    result = output.Claims(
        monday,
        {name: claims(own, monday, openings[name]) for name, own in startups.items()},
        {name: audit_requests(requested[name], own) for name, own in startups.items()},
    )
    warnings = [each for name, own in startups.items() for each in repeated_audits(name, own)]
    warnings += [e for n, own in result.requests.items() for e in overdue_audits(n, own, monday)]
    found = Output(
        partial(output.record, result),
        partial(output.result_files, result),
        partial(output.show, result),
        set(startups),
        warnings,
    )
    return with_reactive_audits(found, case, monday)


CLAIMS = Market(
    name="claims",
    command="calculate_claims",
    summary="Work out CLAIM10 and CLAIM30 from start-ups and audits",
    about="It holds up to three years of start-ups. Power is in MW, to three decimal places.",
    tables=(*TABLES, REACTIVE_RESOURCES),
    run=_calculate,
    measures=("assets.*.claim10_mw", "assets.*.claim30_mw"),
    subject="NAME",
    sample=Sample(sample_files),
)
