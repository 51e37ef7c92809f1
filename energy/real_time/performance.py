"""What capacity resources provided on published days, from the meters (III.13.7.2.2)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, date, datetime
from typing import Any

from billing.loaders.inputs import Rows, held_rows
from dasi.loaders.real_time import result_record
from dasi.models import RealTimeOutcome, RealTimePublication
from dasi.rules.products import BidKind
from energy.loaders import MARKET
from energy.loaders.real_time import published_outcomes, resource_parts, with_published
from energy.loaders.series import READINGS, stored_series
from energy.loaders.tables import BY_NAME, EnergyInputs
from energy.rules.inputs import INTERVAL
from market.calendar import HOUR, day_bounds, operating_day, show_start
from market.faults import Fault, Refusal
from market.grid.offers import UNIT_OFFERS
from market.grid.series import JOIN, RESERVE_KINDS
from market.grid.terms import INTERVALS, MWH, MWH_PLACES
from market.series import MISSING
from market.tables import read_records
from market.units import round_half_away, to_fixed
from registry.loaders.grid import grid_rows
from registry.loaders.offers import unit_frames
from registry.loaders.series import load_series
from registry.models import IntervalDay
from settlement.loaders.real_time import Given, RealTime

RULE = "III.13.7.2.2"
_KILOWATT = MWH // 1_000
_Wanted = list[tuple[dict[str, Any], datetime]]
"""Rows of `resource_assets`, each with an interval."""


def metered_performance(month: date, scarce: Collection[datetime], given: Given) -> Rows:
    """Return `performance` for the scarce intervals of published days, except what is `given`.

    Raises `Refusal` if an asset lacks a reading.
    """
    starts, found = defaultdict(list), []
    for start in sorted({each.astimezone(UTC) for each in scarce}):
        starts[operating_day(start)].append(start)
    for day, outcome in sorted(published_outcomes(month).items()):
        if day not in starts:
            continue
        wanted = [
            (part, start)
            for part in resource_parts(outcome.run)
            for start in starts[day]
            if (part["resource"], start) not in given()
        ]
        energy, reserve = Counter[tuple[str, datetime]](), Counter[tuple[str, datetime]]()
        for resource, start, mw, held in (
            *_assets(day, [each for each in wanted if each[0]["asset"]]),
            *_imports(outcome, [each for each in wanted if not each[0]["asset"]]),
        ):
            energy[resource, start] += mw
            reserve[resource, start] += held
        found += [
            {
                "resource": resource,
                "interval_start": start,
                "energy_mw": round_half_away(mw, _KILOWATT),
                "reserve_mw": round_half_away(reserve[resource, start], _KILOWATT),
            }
            for (resource, start), mw in sorted(energy.items())
        ]
    return found


def _assets(day: date, wanted: _Wanted) -> Iterator[tuple[str, datetime, int, int]]:
    """Yield each asset's output and reserve, as energy and reserve settlement count them."""
    if not wanted:
        return
    import numpy as np

    from energy.rules.day_reader import DayReader, filled, window
    from energy.rules.network import Network, numbers
    from energy.rules.profiles import profiles, read_meters
    from energy.rules.reserves.room import within_room
    from energy.tables.reading import energy_from
    from market.grid.unit_reading import unit_data

    held = [BY_NAME[name] for name in ("settings", "inaccurate_meters")]
    tables = held_rows(MARKET, held, day.replace(day=1)) | grid_rows()
    series = stored_series(day, day, kinds=(*READINGS, "telemetry", "dispatch"))
    network = Network(energy_from(read_records(tables, EnergyInputs.tables), series))
    reader, number = DayReader(network, day), network.asset_number
    readings = read_meters(reader)
    quantities = profiles(reader, readings, np.zeros(len(reader.hours), bool)).quantities
    in_service = network.owners(day).owned | network.unowned
    unread = in_service[:, None] & ~(readings.has_hourly | readings.has_five_minute)
    faults: dict[str, Fault] = {}
    for part, start in wanted:
        if unread[number[part["asset"]], hour := (start - reader.hours[0]) // HOUR]:
            message = (
                f"{part['asset']} has no reading for the hour from "
                f"{show_start(reader.hours[hour])}, when capacity was scarce. Load its readings, "
                f"or the performance of {part['resource']}"
            )
            faults.setdefault(part["asset"], Fault(message, "meters", rule=RULE))
    if faults or reader.faults:
        raise Refusal([*faults.values(), *reader.faults])

    products = []
    for kind in RESERVE_KINDS["reserve_designations"]:
        own = load_series(kind, None, step=INTERVAL, days=(day, day))
        rows = {name: n for n, name in enumerate(own.names)}
        places = numbers(rows.get(name, -1) for name in network.assets)
        values = window(own if rows else None, places, reader.hours[0], quantities[0].size)
        products.append(filled(values).reshape(quantities.shape))
    designated = np.stack(products, axis=1)
    frame = unit_frames(day, day).get(UNIT_OFFERS.name)
    offers = unit_data(UNIT_OFFERS, frame, network.case.assets) if frame else None
    designated = within_room(reader, quantities, offers, np.arange(len(number)), designated)
    reserve = designated.sum(axis=1)
    for part, start in wanted:
        at = number[part["asset"]], *divmod((start - reader.hours[0]) // INTERVAL, INTERVALS)
        yield part["resource"], start, int(quantities[at]) * INTERVALS, int(reserve[at])


def _imports(outcome: RealTimeOutcome, wanted: _Wanted) -> Iterator[tuple[str, datetime, int, int]]:
    """Yield each net import: as dispatched, and shifted to the hour's stored schedule."""
    if not wanted:
        return
    day = outcome.run.day
    stored, first = Counter[tuple[str, str, int]](), day_bounds(day)[0]
    for series in stored_series(day, day, kinds=["external_schedules"]).values():
        for name, values in zip(series.names, series.values.tolist(), strict=True):
            participant, node, *_ = name.split(JOIN)
            for hour, mwh in enumerate(values, (series.start - first) // HOUR):
                stored[participant, node, hour] += 0 if mwh == MISSING else mwh
    dispatched = _net_imports(outcome)
    for part, start in wanted:
        hour, n = divmod((start - first) // INTERVAL, INTERVALS)
        key = part["participant"], part["location"], hour
        shift = stored[key] - round_half_away(sum(dispatched[key]), INTERVALS)
        yield part["resource"], start, dispatched[key][n] + shift, 0


def _net_imports(outcome: RealTimeOutcome) -> Mapping[tuple[str, str, int], list[int]]:
    """Return the MW in each interval, by participant, external node and hour of the day."""
    found: dict[tuple[str, str, int], list[int]] = defaultdict(lambda: [0] * INTERVALS)
    lead = (outcome.run.start - day_bounds(outcome.run.day)[0]) // INTERVAL
    for place, interval in enumerate(result_record(outcome)["intervals"], lead):
        hour, n = divmod(place, INTERVALS)
        for bid in interval["bids"]:
            if (kind := BidKind(bid["kind"])).is_external:
                mw = kind.sign * to_fixed(bid["cleared_mw"], MWH_PLACES)
                found[bid["participant"], bid["location"], hour][n] += mw
    return found


def _version() -> object:
    sources = (RealTimePublication.objects, IntervalDay.objects)
    return tuple(each.order_by("pk").values_list("entry__hash").last() for each in sources)


SOURCE = RealTime(metered_performance, _version, with_published)
