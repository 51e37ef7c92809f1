"""What the rules forbid in an offer or a bid (III.1.8.1, III.1.9.1.2 and III.1.10.1A)."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from dasi.rules.products import BidKind, Product
from market.faults import Fault
from market.frames import Frame
from market.grid.terms import HUNDREDTHS, LMP_PLACES, Asset, AssetKind, Location, LocationKind
from market.parameters import dasi as parameters
from market.series import MISSING
from market.tables import Row
from market.units import fixed_text

_CAPS = {
    BidKind.PRICE_SENSITIVE: (parameters.DEMAND_BID_CAP, "III.1.9.1.2(b)"),
    **dict.fromkeys((BidKind.IMPORT, BidKind.EXPORT), (parameters.EXTERNAL_CAP, "III.1.9.1.2(d)")),
    **dict.fromkeys(
        (BidKind.INCREMENT, BidKind.DECREMENT), (parameters.VIRTUAL_CAP, "III.1.9.1.2(e)")
    ),
}
_LOADS = (AssetKind.LOAD, AssetKind.STORAGE_LOAD)


def _dollars(price: int) -> str:
    sign = "-" if price < 0 else ""
    return f"{sign}${fixed_text(abs(price), LMP_PLACES, grouped=True)[:-4]}"


def supply_faults(units: Frame, blocks: Frame, day: date) -> Iterator[Fault]:
    """Yield faults for prices below the floor, long run times, and dearer warm starts."""
    floor, longest = parameters.OFFER_FLOOR.on(day), parameters.LONGEST_MINIMUM_RUN.on(day)

    for batch in blocks.batches:
        message = f"this is below the Energy Offer Floor of {_dollars(floor)}"
        yield from blocks.faults(
            batch, batch.cells["price"] < floor, "price", message, rule="III.1.9.1.2(c)"
        )
    for batch in units.batches:
        cells, message = batch.cells, f"this may be at most {longest} hours"
        long = cells["min_run_hours"] > longest * HUNDREDTHS
        yield from units.faults(batch, long, "min_run_hours", message, rule="III.1.10.1A(c)(iv)")
        cold = np.maximum(0, cells["start_fee"])
        warm, hot = (
            np.where(cells[name] == MISSING, cold, cells[name])
            for name in ("intermediate_start_fee", "hot_start_fee")
        )
        dearer = (cells["hot_to_cold_hours"] != MISSING) & ((hot > warm) | (warm > cold))
        message = "a warmer start may not cost more than a colder one"
        yield from units.faults(batch, dearer, "start_fee", message)


def self_schedule_faults(units: Frame, assets: Mapping[str, Asset]) -> Iterator[Fault]:
    """Yield a fault for each Self-Schedule of demand response (III.1.10.3)."""
    reducing = {name for name, each in assets.items() if each.kind is AssetKind.DEMAND_RESPONSE}
    for batch in units.batches:
        named, scheduled = (
            np.array(flags, bool)[batch.cells[column]]
            for column, flags in (
                ("asset", [name in reducing for name in units.vocabularies["asset"]]),
                ("must_run", [bool(each) for each in units.vocabularies["must_run"]]),
            )
        )
        message = "demand response may not be Self-Scheduled"
        yield from units.faults(batch, named & scheduled, "must_run", message, rule="III.1.10.3")


def bid_faults(
    row: Row, day: date, locations: Mapping[str, Location], assets: Mapping[str, Asset]
) -> Iterator[Fault]:
    """Yield the faults in one bid's price, size, location and asset (III.1.9.1.2)."""
    kind, price, floor = row["kind"], row["price"], parameters.OFFER_FLOOR.on(day)
    if kind is BidKind.FIXED:
        if price is not None:
            yield row.fault("price", "fixed demand has no price")
    elif price is None:
        if not kind.is_external:
            yield row.fault("price", "this kind of bid needs a price")
    elif price > (cap := _CAPS[kind][0].on(day)) or price < floor:
        yield row.fault(
            "price", f"this must be from {_dollars(floor)} to {_dollars(cap)}", _CAPS[kind][1]
        )
    if not row["mw"] and kind in (BidKind.PRICE_SENSITIVE, BidKind.DECREMENT):
        yield row.fault("mw", "this must be more than zero", "III.1.10.1A(a)")
    # A case with no external node is a sketch of one place, where they may stand anywhere.
    if (
        kind.is_external
        and locations[row["location"]].kind is not LocationKind.EXTERNAL
        and any(each.kind is LocationKind.EXTERNAL for each in locations.values())
    ):
        yield row.fault("location", "an import or an export is at an external node")
    if asset := assets.get(row["asset"]):
        if asset.kind not in _LOADS or kind not in (BidKind.FIXED, BidKind.PRICE_SENSITIVE):
            yield row.fault("asset", "only demand names an asset, which must be a load")
        elif asset.location != row["location"]:
            yield row.fault("location", "this is not where its asset is")


def ancillary_faults(row: Row, day: date, most_mw: int | None) -> Iterator[Fault]:
    """Yield the faults in one ancillary offer's quantity and prices (III.1.8.1).

    `most_mw` is the maximum of the asset's energy offer or bid in that hour, if it has one.
    """
    if most_mw is None:
        yield row.fault("asset", "it has no energy offer or bid for this hour", "III.1.8.1(a)")
    elif row["mw"] > most_mw:
        yield row.fault(
            "mw", "this is above the maximum of its energy offer or bid", "III.1.8.1(b)"
        )
    cap = parameters.FORECAST_PENALTY.on(day)
    for product in Product:
        if not 0 <= (row[product] or 0) <= cap:
            yield row.fault(product, f"this must be from $0 to {_dollars(cap)}", "III.1.8.1(b)")
    if (row["heat_rate"] is None) != (row["gas_price"] is None):
        yield row.fault("gas_price", "a heat rate and a gas price go together", "III.A.8.2.2(a)")
