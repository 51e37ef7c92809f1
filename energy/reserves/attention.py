"""Reserve settlement on the analyst's home page."""

from collections.abc import Iterator
from datetime import datetime

from billing.views.attention import daily_items
from dasi.loaders.zones import MARKET
from energy.reserves.calculator import KINDS, OWN_KINDS
from registry.models import User
from registry.pages.attention import Item


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    return daily_items(user, now, MARKET, settled=OWN_KINDS, read=(*KINDS, *OWN_KINDS))
