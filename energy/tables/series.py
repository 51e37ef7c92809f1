"""The case's long tables as the rules' series."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from energy.rules.inputs import STEPS, Direction, Transfer
from energy.tables import declarations as tables
from energy.tables.layout import Piece, flagged, lay_out, pieces_of
from market.exact import Flags
from market.faults import Fault, Refusal
from market.frames import Batch, Frame
from market.grid.series import DA_PRICES, KEYS, RT_PRICES
from market.grid.tables import PRICES, Minutes
from market.grid.terms import (
    COMPONENTS,
    INTERVALS,
    Asset,
    AssetKind,
    Cleared,
    EnergyMarket,
    Location,
    LocationKind,
)
from market.series import Series
from market.tables import Case, LongTable

LOADS = (AssetKind.LOAD, AssetKind.STORAGE_LOAD)
POSITIVE_LOAD = "a load's reading is negative, and this one would be paid as supply"


def read_series(
    case: Case, locations: Mapping[str, Location], assets: Mapping[str, Asset]
) -> dict[str, Series]:
    """Return the case's series, by kind. Faults are added to the case."""
    found: dict[str, Series] = {}
    for table in (each for each in tables.LONG if each.name in case.tables):
        frame = case.frame(table)
        try:
            if faults := list(_faults(frame, locations, assets)):
                raise Refusal(faults)
            found |= _prices(frame) if table is PRICES else _quantities(table, frame)
        except Refusal as refusal:
            case.faults += refusal.faults
    return found


def _where(frame: Frame, column: str, test: Callable[..., bool]) -> Callable[[Batch], Flags]:
    by_code = np.array([test(each) for each in frame.vocabularies[column]], bool)

    def flags(batch: Batch) -> Flags:
        codes = batch.cells[column]
        return by_code.take(codes) if codes.strides[0] else np.full(len(codes), by_code[codes[0]])

    return flags


def _prices(frame: Frame) -> dict[str, Series]:
    if not frame.batches:
        return {}
    day_ahead = _where(frame, "market", lambda each: each is EnergyMarket.DAY_AHEAD)
    hourly = _where(frame, "minutes", lambda each: each is Minutes.SIXTY)
    for batch in frame.batches:
        if (wrong := day_ahead(batch) & ~hourly(batch)).any():
            raise Refusal(
                frame.faults(batch, wrong, "minutes", "a day-ahead price is for 60 minutes")
            )

    def ahead(batch: Batch) -> list[Piece]:
        return pieces_of(batch, day_ahead(batch))

    def real(batch: Batch) -> list[Piece]:
        whole = hourly(batch)
        return pieces_of(batch, ~whole) + pieces_of(batch, whole & ~day_ahead(batch), INTERVALS)

    found: dict[str, Series] = {}
    for kinds, own in ((DA_PRICES, ahead), (RT_PRICES, real)):
        laid = lay_out(frame, ["location"], "interval_start", COMPONENTS, STEPS[kinds[0]], own)
        found |= dict(zip(kinds, laid, strict=False))
    return found


def _quantities(table: LongTable, frame: Frame) -> dict[str, Series]:
    names = [column.name for column in table.columns]
    time = next(name for name in names if name.endswith("_start"))
    key, adding = KEYS.get(table.name, ["asset"]), table is tables.INTERNAL_BILATERALS
    laid = lay_out(
        frame, key, time, [names[names.index(time) + 1]], STEPS[table.name], adding=adding
    )
    return dict(zip([table.name], laid, strict=False))


def _faults(
    frame: Frame, locations: Mapping[str, Location], assets: Mapping[str, Asset]
) -> Iterable[Fault]:
    if not frame.batches:
        return
    if frame.table in ("day_ahead", "external_schedules"):
        load = _where(frame, "kind", lambda each: Cleared(each).is_load)
        message = "load, decrements and exports are negative, and the other kinds positive"
        yield from flagged(
            frame, "mwh", message, lambda b: np.where(load(b), b.cells["mwh"], -b.cells["mwh"]) > 0
        )
        crossing = _where(frame, "kind", lambda each: each in tuple(Direction))
        inside = _where(frame, "location", lambda n: locations[n].kind is not LocationKind.EXTERNAL)
        message = "an import or an export is at an external node"
        yield from flagged(frame, "location", message, lambda b: crossing(b) & inside(b))
    if frame.table in ("meters", "five_minute_meters"):
        drawing = _where(frame, "asset", lambda name: assets[name].kind in LOADS)
        yield from flagged(
            frame, "asset", POSITIVE_LOAD, lambda b: drawing(b) & (b.cells["mwh"] > 0)
        )
    if frame.table == "day_ahead":
        number = {name: n for n, name in enumerate(locations)}
        homes = {None: -1} | {name: number[each.location] for name, each in assets.items()}
        home, place = frame.lookup("asset", homes), frame.lookup("location", number)
        yield from flagged(
            frame,
            "location",
            "this is not where its asset is",
            lambda b: (
                (home[b.cells["asset"]] >= 0)
                & (home[b.cells["asset"]] != place[b.cells["location"]])
            ),
        )
    if frame.table == "internal_bilaterals":
        ahead = _where(frame, "market", lambda each: each is EnergyMarket.DAY_AHEAD)
        for_load = _where(frame, "kind", lambda each: each is Transfer.LOAD)
        message = "a bilateral for load is in real time only"
        yield from flagged(frame, "kind", message, lambda b: ahead(b) & for_load(b))
