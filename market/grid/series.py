"""How stored prices and schedules are named. The day-ahead market writes what energy reads."""

from market.grid.terms import COMPONENTS

JOIN = "\t"
"""Between the parts of a series' name. No name may hold one."""

DA_PRICES = tuple(f"da_{name}" for name in COMPONENTS)
RT_PRICES = tuple(f"rt_{name}" for name in COMPONENTS)
RESERVE_KINDS = {
    table: tuple(f"{table}_{product}" for product in ("tmsr", "tmnsr", "tmor"))
    for table in ("reserve_designations", "reserve_prices")
}
"""By table, the kind of each product's series."""
KEYS = {
    "day_ahead": ("participant", "location", "kind", "asset"),
    "external_schedules": ("participant", "location", "kind", "transaction"),
    "internal_bilaterals": ("seller", "buyer", "location", "market", "kind", "reference"),
}
"""By kind of series, the columns whose cells make its name."""
