"""Who may read the offers behind a day's settlement."""

from collections.abc import Iterable
from datetime import date

from dasi.loaders.cases import submitters
from dasi.loaders.real_time import reofferers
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
