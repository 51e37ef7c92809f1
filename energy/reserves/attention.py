"""Reserve settlement on the analyst's home page."""

from collections.abc import Iterator
from datetime import datetime

from billing.queries.staff import months_read, months_with_new_tables
from billing.views.attention import daily_items, month_item
from dasi.loaders.zones import MARKET
from energy.loaders import MARKET as ENERGY
from energy.loaders.tables import FORWARD_TABLES
from energy.reserves.calculator import KINDS, OWN_KINDS
from registry.models import Role, User
from registry.pages.attention import Item


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    yield from daily_items(user, now, MARKET, settled=OWN_KINDS, read=(*KINDS, *OWN_KINDS))
    if user.role == Role.SETTLEMENT_ANALYST:
        names = [held.table.name for held in FORWARD_TABLES]
        for month in sorted(months_with_new_tables(ENERGY, months_read(user, MARKET), names)):
            yield month_item(MARKET, month, "has new forward reserve inputs since its last run")
