"""Who may read the offers behind a day's settlement."""

from collections.abc import Iterable
from datetime import date

from billing.calculator import Inputs
from dasi.loaders.cases import submitters
from dasi.loaders.real_time import reofferers
from market.calendar import DAY, days_from
from market.grid.leads import designated_leads
from market.grid.terms import Share
from registry.loaders.leads import designations


def offer_readers(ownership: Iterable[Share], day: date) -> dict[str, str]:
    """Return each asset's lead among a run's owners, unless another participant made its offer."""
    senders = submitters(day), reofferers(day)
    return {
        asset: lead
        for asset, lead in designated_leads(ownership, designations(), day).items()
        if all(sent_by.get(asset, set()) <= {lead} for sent_by in senders)
    }


def offered_by_others(inputs: Inputs, participant: str) -> set[str]:
    """Return the assets for which another participant sent an offer that a run may read."""
    return {
        asset
        for day in days_from(inputs.days[0] - DAY, inputs.days[-1] + DAY)
        for sent_by in (submitters(day), reofferers(day))
        for asset, names in sent_by.items()
        if names - {participant}
    }
