"""Ancillary settlement on the analyst's home page."""

from collections.abc import Iterator
from datetime import datetime

from billing.views.attention import daily_items
from dasi.loaders.published import AWARDS, PRICES, STRIKES
from energy.ancillary.calculator import KINDS
from registry.models import User
from registry.pages.attention import Item

MARKET = "ancillary"


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    read = (*KINDS, AWARDS, PRICES, STRIKES)
    return daily_items(user, now, MARKET, settled=[PRICES], read=read)
