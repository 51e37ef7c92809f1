"""Whether a submission is complete, and agrees with its resource and the other filings."""

from market.faults import Fault
from qualification.tables.filings.checks.capacity import (
    challenge_faults,
    composite_offer_faults,
    consent_faults,
    de_list_faults,
    deactivation_faults,
    quantity_faults,
)
from qualification.tables.filings.checks.new import interest_faults, package_faults, progress_faults
from qualification.tables.filings.checks.subject import FiledResource, SubmissionContext
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind

_CHECKS = {
    Kind.PACKAGE: package_faults,
    Kind.PROGRESS: progress_faults,
    Kind.CHALLENGE: challenge_faults,
    Kind.DE_LIST: de_list_faults,
    Kind.RETIREMENT: quantity_faults,
    Kind.DEACTIVATION: deactivation_faults,
    Kind.SELF_SUPPLY: quantity_faults,
    Kind.COMPOSITE: composite_offer_faults,
    Kind.WINTER_CAPACITY: consent_faults,
}


def submission_faults(
    filed: Filed, known: FiledResource | None, context: SubmissionContext
) -> list[Fault]:
    """Return the faults in a submission, by the checks for its kind.

    `known` already holds the submission. It is None only for a show of interest.
    """
    if filed.kind is Kind.SHOW_OF_INTEREST or known is None:
        return list(interest_faults(filed, context))
    return list(_CHECKS[filed.kind](filed, known, context))
