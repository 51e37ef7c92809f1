"""Requests for a stated output or consumption, as offers and bids (III.1.10.9(f))."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from dasi.rules.inputs import Bid, DayAhead
from dasi.tables.fleet import read_fleet
from dasi.tables.mitigated_offers import with_floor_blocks
from dasi.tables.real_time.declarations import OUTPUT_REQUESTS
from market.grid.offers import ENERGY_OFFERS
from market.grid.terms import AssetKind, EnergyMarket
from market.parameters.dasi import DEMAND_BID_CAP
from market.tables import Case
from market.tables.framing import frame_of_values

_RULE = "III.1.10.9(f)"


def with_output_requests(case: Case, hourly: DayAhead) -> DayAhead:
    """Return the inputs with each request's MW offered at the floor, or bid at the cap.

    The case's own offers change too, so that mitigation and NCPC take them. Raises `Refusal`.
    """
    if not (rows := case.rows(OUTPUT_REQUESTS)):
        return hourly
    hours = {start.astimezone(UTC): n for n, start in enumerate(hourly.hours)}
    fleet, bids, floors = hourly.fleet, hourly.bids, dict[tuple[str, datetime], int]()
    for row in rows:
        name, mw = row["asset"], row["mw"]
        if (hour := hours.get(row["hour_start"].astimezone(UTC))) is None:
            case.faults.append(row.fault("hour_start", "this is not an hour in requirements"))
        elif name in fleet.names and hourly.assets[name].kind is AssetKind.GENERATOR:
            if 0 < mw <= fleet.terms["eco_max_mw"][fleet.names.index(name), hour]:
                floors[name, hourly.hours[hour]] = mw
            else:
                message = "this must be above 0, and at most the maximum that it offers"
                case.faults.append(row.fault("mw", message, _RULE))
        elif not (own := [bid for bid in bids if (bid.asset, bid.hour) == (name, hour)]):
            message = "this must be a generator with an offer, or demand with a bid in the hour"
            case.faults.append(row.fault("asset", message, _RULE))
        elif mw > sum(bid.mw for bid in own):
            case.faults.append(row.fault("mw", "this is more than it bids", _RULE))
        else:
            raised = _raised(own, mw, DEMAND_BID_CAP.on(hourly.day))
            bids = sorted([*(b for b in bids if b not in own), *raised], key=lambda b: b.hour)
    case.raise_faults()
    if floors:
        offers = with_floor_blocks(case, hourly.assets, floors)
        case.frames[ENERGY_OFFERS.name] = frame_of_values(ENERGY_OFFERS, offers)
        offered, _ = read_fleet(case, hourly.assets, hourly.hours, EnergyMarket.REAL_TIME)
        fleet = replace(fleet, tops=offered.tops, prices=offered.prices)
    return replace(hourly, fleet=fleet, bids=bids)


def _raised(blocks: Sequence[Bid], mw: int, cap: int) -> Iterator[Bid]:
    """Yield a bid's blocks with their dearest `mw` as one block at the cap."""
    ordered = sorted(blocks, key=lambda bid: -(cap if bid.price is None else bid.price))
    yield ordered[0]._replace(mw=mw, price=cap)
    for bid in ordered:
        if bid.mw > mw:
            yield bid._replace(mw=bid.mw - mw)
        mw = max(0, mw - bid.mw)
