"""The load weights that everyone may read, from the 20th of the next month (III.2.7)."""

from collections import Counter, defaultdict
from datetime import UTC, date, datetime
from typing import Any

from dasi.loaders.real_time import as_rows, published_outcome
from dasi.models import RealTimeReceipt
from dasi.rules.real_time.withheld_nodes import Request, publication_day, withheld_nodes
from dasi.tables.declarations import AGGREGATES
from dasi.tables.real_time.declarations import LOAD_WEIGHT_REQUESTS, LOAD_WEIGHTS
from market.calendar import operating_day
from market.grid.terms import INTERVALS, LocationKind
from market.tables import read_stored
from market.tables.cells import typed_cells
from market.units import round_half_away
from registry.models import Location


def public_load_weights(day: date, now: datetime) -> list[dict[str, Any]]:
    """Return each node's hourly mean MW in a day's published run, or none before they are due."""
    if operating_day(now) < publication_day(day) or not (outcome := published_outcome(day)):
        return []
    tables, run = [as_rows(AGGREGATES), as_rows(LOAD_WEIGHTS)], outcome.run
    names = {f"{table.name}.csv" for table in tables}
    case = read_stored({name: text for name, text in run.files.items() if name in names}, tables)
    case.raise_faults()
    load_zones = Location.objects.filter(kind=LocationKind.LOAD_ZONE).values_list("code", flat=True)
    zones = defaultdict(set)
    for row in case.rows(AGGREGATES.name):
        zones[row["location"]].add(row["bus"])
    requests, secret = _requests()
    withheld = withheld_nodes(day, requests, {name: zones[name] for name in load_zones}, secret)
    totals = Counter[tuple[datetime, str, str]]()
    for row in case.rows(LOAD_WEIGHTS.name):
        start = row["interval_start"].astimezone(UTC)
        if row["bus"] not in withheld and run.start <= start < run.end:
            totals[start.replace(minute=0), row["location"], row["bus"]] += row["mw"]
    return [
        {"hour_start": hour, "zone": zone, "node": bus, "mw": round_half_away(mw, INTERVALS)}
        for (hour, zone, bus), mw in sorted(totals.items())
    ]


def _requests() -> tuple[list[Request], str]:
    """Return every request as it was last loaded, on any day, and a secret that does not change.

    That is the first one's receipt and its time, to the microsecond, which only staff see.
    """
    name, found, secret = LOAD_WEIGHT_REQUESTS.name, {}, ""
    receipts = RealTimeReceipt.objects.filter(tables__has_key=name).select_related("entry")
    for receipt in receipts.order_by("id"):
        secret = secret or f"{receipt.digest} {receipt.entry.at.timestamp()}"
        for cells in receipt.rows[name]:
            request = Request(**typed_cells(as_rows(LOAD_WEIGHT_REQUESTS), cells))
            found[request.bus, request.received] = request
    return list(found.values()), secret
