"""From Interface Bids to blocks that the dispatch clears like other bids (III.1.10.7.A)."""

from dataclasses import replace
from datetime import UTC

from dasi.rules.inputs import QUARTER, Bid, DayAhead
from dasi.tables.real_time.declarations import INTERFACE_BIDS, NEIGHBOUR_PRICES
from market.calendar import HOUR
from market.faults import Fault
from market.grid.terms import LocationKind
from market.parameters.dasi import EXTERNAL_CAP, OFFER_FLOOR
from market.tables import Case

_RULE = "III.1.10.7.A"


def with_interface_bids(case: Case, hourly: DayAhead) -> DayAhead:
    """Return the inputs with each Interface Bid priced from the neighbour's forecast.

    An import is offered at that forecast plus its bid, and an export bids the forecast less its
    bid. At their nodes no other transaction is scheduled. Faults are added to the case.
    """
    if not (rows := case.rows(INTERFACE_BIDS)):
        return hourly
    forecast = {
        (row["location"], row["start"].astimezone(UTC)): row["price"]
        for row in case.rows(NEIGHBOUR_PRICES)
    }
    floor, cap, added = OFFER_FLOOR.on(hourly.day), EXTERNAL_CAP.on(hourly.day), []
    for row in rows:
        node, start = row["location"], row["start"].astimezone(UTC)
        hour, within = divmod(start - hourly.hours[0], HOUR)
        if not row["kind"].is_external:
            case.faults.append(row.fault("kind", "this must be import or export", _RULE))
        elif hourly.locations[node].kind is not LocationKind.EXTERNAL:
            case.faults.append(row.fault("location", "this is not an external node", _RULE))
        elif node not in hourly.grid.weights:
            case.faults.append(row.fault("location", "it has bids, but is on no line"))
        elif within % QUARTER or not 0 <= hour < len(hourly.hours):
            message = "this must start a quarter of an hour in requirements"
            case.faults.append(row.fault("start", message, _RULE))
        elif (node, start) not in forecast:
            case.faults.append(row.fault("start", "neighbour_prices has no row for it", _RULE))
        else:
            price = min(cap, max(floor, forecast[node, start] + row["kind"].sign * row["price"]))
            who = f"{row['bid']} :{start:%M}", row["participant"], node, row["kind"]
            added.append(Bid(*who, hour, row["mw"], price, quarter=within // QUARTER))
    nodes = {bid.location for bid in added}
    kept = [bid for bid in hourly.bids if not (bid.kind.is_external and bid.location in nodes)]
    if count := len(hourly.bids) - len(kept):
        message = f"{count:,} rows are left out, since only Interface Bids flow at their node"
        case.warnings.append(Fault(message, "energy_bids", rule=f"{_RULE}(a)"))
    bids = sorted([*kept, *added], key=lambda b: (b.hour, b.participant, b.bid, b.price or 0))
    return replace(hourly, bids=bids)
