"""Jointly owned assets and their Lead Market Participants. For the ISO's staff."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from market.grid.leads import Lead, designated_leads, without_a_lead
from market.grid.terms import AssetKind, Share
from registry.access import require
from registry.loaders.grid import current_shares
from registry.loaders.leads import designations
from registry.models import Asset, User
from registry.models.people import ISO_ROLES

_NEVER_OFFERED = (AssetKind.UNMETERED_LOAD, AssetKind.TIE_LINE, AssetKind.TRANSMISSION_STORAGE)


class JointAsset(NamedTuple):
    """A jointly owned asset, with its owners and its leads."""

    asset: str
    owners: list[Share]
    designations: list[Lead]
    lead: str | None
    """Today's."""
    none_from: date | None
    """The first day, from today on, on which it has owners and no lead."""


def joint_assets(user: User, today: date) -> list[JointAsset]:
    """Return each asset that can be offered and has had several owners, the leaderless first."""
    require(user, *ISO_ROLES)
    shares, leads, owners, named = (
        current_shares(),
        designations(),
        defaultdict(list),
        defaultdict(list),
    )
    for share in shares:
        owners[share.asset].append(share)
    for lead in leads:
        named[lead.asset].append(lead)
    now, lacking = designated_leads(shares, leads, today), without_a_lead(shares, leads, today)
    found = [
        JointAsset(asset, owners[asset], named[asset], now.get(asset), lacking.get(asset))
        for asset in Asset.objects.exclude(kind__in=_NEVER_OFFERED).values_list("code", flat=True)
        if len({each.participant for each in owners[asset]}) > 1
    ]
    return sorted(found, key=lambda each: each.none_from or date.max)
