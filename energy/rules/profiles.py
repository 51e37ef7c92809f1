"""The Metered Quantity For Settlement: each asset's energy in each five minutes (III.3.2.1.1)."""

from typing import NamedTuple

import numpy as np

from energy.rules.codes import RT_DEMAND_RESPONSE_CHARGE
from energy.rules.day_reader import DayReader, filled
from energy.rules.network import Network, numbers
from market.calendar import show_start
from market.exact import Flags, Integers, divided
from market.grid.terms import INTERVALS, MOST_MWH, WHOLE, AssetKind
from market.parameters import energy as parameters
from market.series import MISSING
from market.shadow.books import SYSTEM, Pool

RULE = "III.3.2.1.1"
DISPATCHED = "dispatched"
"""The pool's figure that is 1 on a day that gives the dispatch of any demand response."""
_STEPS = np.arange(1, INTERVALS + 1)


class Profiles(NamedTuple):
    """Each asset's five-minute quantities, and how each hour's were worked out."""

    quantities: Integers
    """By asset, hour and interval. An hour's add up to its reading."""
    hourly: Integers
    by_telemetry: Flags
    by_meter: Flags
    """Where it has five-minute readings."""
    flattened: Flags
    """Where it has telemetry, but that is too far from its reading."""
    not_dispatched: Flags
    """Where demand response's reading counts for nothing."""


MOST_IN_AN_HOUR = 3 * MOST_MWH // 2
"""The most that the sizes of an asset's twelve quantities may add up to."""


class Readings(NamedTuple):
    """A day's meter readings and telemetry by asset and hour, with flags for those given."""

    hourly: Integers
    five_minute: Integers
    telemetry: Integers
    has_hourly: Flags
    has_five_minute: Flags
    has_telemetry: Flags


def read_meters(reader: DayReader) -> Readings:
    """Return a day's readings, and add a fault for an hour with only some of its twelve values."""
    hourly, values, flags = reader.read("meters"), [], []
    for kind in ("five_minute_meters", "telemetry"):
        found, has = reader.read(kind), np.zeros(hourly.shape, bool)
        if kind in reader.case.series:
            there = found != MISSING
            # Four flags at a time, since NumPy is slow to reduce so short an axis.
            fours = np.ascontiguousarray(there).view(np.uint32)
            has = (fours[..., 0] | fours[..., 1] | fours[..., 2]) != 0
            if np.count_nonzero(there) != INTERVALS * np.count_nonzero(has):
                reader.report(
                    has[..., None] & ~there,
                    kind,
                    RULE,
                    lambda row, at: (
                        f"{reader.network.assets[row]} has no value for {show_start(at)}"
                    ),
                )
            found *= there
        values.append(found)
        flags.append(has)
    return Readings(filled(hourly), values[0], values[1], hourly != MISSING, flags[0], flags[1])


def profiles(reader: DayReader, readings: Readings, settled: Flags) -> Profiles:
    """Return each asset's Metered Quantity For Settlement in each interval (III.3.2.1.1).

    Five-minute readings are used as given. An hourly reading is shaped by telemetry that agrees
    with it, and is otherwise spread evenly.

    `settled` marks the hours in which every asset in service needs a reading.
    """
    network, by_meter = reader.network, readings.has_five_minute
    _check(reader, readings, settled)
    meter, telemetry, has = readings.hourly, readings.telemetry, readings.has_telemetry & ~by_meter
    running = meter[..., None] * _STEPS // INTERVALS
    by_telemetry = flattened = np.zeros_like(has)
    if has.any():
        sums = np.cumsum(telemetry, axis=2)
        interchange = network.of_kind(AssetKind.TIE_LINE) & network.external[network.asset_location]
        scalable = has & ~interchange[:, None]
        read = meter
        if network.pairs and by_meter.any():
            read = np.where(by_meter, readings.five_minute.sum(axis=2), meter)
        by_telemetry = scalable & _agrees(
            reader, read, sums[..., -1], telemetry, readings.has_telemetry
        )
        flattened = scalable & ~by_telemetry & (meter != 0)
        parts = sums[by_telemetry]
        total, reading = parts[:, -1:], meter[by_telemetry][:, None]
        running[by_telemetry] = divided(parts, reading * np.sign(total), np.abs(total))[0]
        if (shifted := has & interchange[:, None]).any():
            # Interchange is shifted to its reading, since it changes sign (III.3.2.1.1(a)).
            gap = INTERVALS * meter[shifted][:, None] - sums[shifted][:, -1:]
            running[shifted] = (INTERVALS * sums[shifted] + _STEPS * gap) // INTERVALS**2
            by_telemetry = by_telemetry | shifted
    if by_meter.any():
        running[by_meter] = np.cumsum(readings.five_minute[by_meter], axis=1)
    if (reducing := avoids_losses(network)).any():
        running[reducing] = divided(running[reducing], reader.case.distribution_loss_factor, WHOLE)[
            0
        ]
    not_dispatched = _not_dispatched(reader) | inaccurate(reader)
    running[not_dispatched] = 0
    if reader.case.balances_domains:
        _balance_domains(network, running)

    quantities = running.copy()
    quantities[..., 1:] -= running[..., :-1]
    idle = network.of_kind(AssetKind.UNMETERED_LOAD) & ~network.owners(reader.day).owned
    if idle.any():
        reader.report(
            idle[:, None] & quantities.any(axis=2),
            "ownership",
            "M-28, 12.2",
            lambda row, at: f"{network.assets[row]} has no owner for its load at {show_start(at)}",
        )
    unbounded = network.of_kind(AssetKind.UNMETERED_LOAD)[:, None] | by_meter
    too_large = np.zeros_like(unbounded)
    too_large[unbounded] = np.abs(quantities[unbounded]).sum(axis=1) > MOST_IN_AN_HOUR
    reader.report(
        too_large,
        "meters",
        RULE,
        lambda row, at: (
            f"{network.assets[row]} passes 75,000 MWh in the hour from {show_start(at)}"
        ),
    )
    hourly = running[..., -1].copy()
    return Profiles(quantities, hourly, by_telemetry, by_meter, flattened, not_dispatched)


def _check(reader: DayReader, readings: Readings, settled: Flags) -> None:
    network, name = reader.network, reader.network.assets
    has = readings.has_hourly | readings.has_five_minute
    in_service = network.owners(reader.day).owned | network.unowned
    computed = network.of_kind(AssetKind.UNMETERED_LOAD) & reader.case.balances_domains
    needed = in_service & ~computed
    # Unmetered load is worked out from the generators' readings.
    if reader.case.loads_only and not computed.any():
        needed &= ~network.of_kind(AssetKind.GENERATOR)
    differs = readings.has_hourly & readings.has_five_minute
    differs[differs] = readings.five_minute[differs].sum(axis=1) != readings.hourly[differs]
    for wrong, message in (
        (needed[:, None] & settled & ~has, "has no reading"),
        (~in_service[:, None] & has, "has no owner, but has a reading"),
        (computed[:, None] & has, "is unmetered load, but has a reading"),
        (differs, "has five-minute readings that do not add up to its hourly one"),
    ):
        reader.report(
            wrong,
            "meters",
            "III.3.2.2(a)",
            lambda row, at, text=message: f"{name[row]} {text} for the hour from {show_start(at)}",  # type: ignore[misc]
        )


def _agrees(
    reader: DayReader, meter: Integers, total: Integers, telemetry: Integers, has: Flags
) -> Flags:
    """Whether telemetry is near enough to its reading to be scaled to it ((c)(i))."""
    net_meter, net_total, network = meter, total, reader.network
    if pairs := network.pairs:
        own, other = (numbers(side) for side in zip(*pairs, strict=True))
        net_meter, net_total = meter.copy(), total.copy()
        net_meter[own] += meter[other]
        # A half with no telemetry has no error to add.
        net_total[own] += np.where(has[other], total[other], INTERVALS * meter[other])
    gap = np.abs(net_total - INTERVALS * net_meter)
    share = parameters.FLAT_PROFILE_SHARE.on(reader.day)
    far = gap * share.denominator > INTERVALS * np.abs(net_meter) * share.numerator
    agrees: Flags = (total != 0) & ~(
        far & (gap > INTERVALS * parameters.FLAT_PROFILE_MW.on(reader.day))
    )
    # Values that nearly cancel would be scaled past any real quantity.
    size = np.einsum("ahi->ah", np.abs(telemetry))
    if (mixed := agrees & (size != np.abs(total))).any():
        grown = np.abs(meter[mixed]).astype(object) * size[mixed].astype(object)
        agrees[mixed] = grown <= np.abs(total[mixed]).astype(object) * MOST_MWH
    return agrees


def avoids_losses(network: Network) -> Flags:
    """Flag the assets whose reductions are raised for avoided losses: those without net supply."""
    reducing = network.of_kind(AssetKind.DEMAND_RESPONSE).copy()
    for number in np.flatnonzero(reducing).tolist():
        reducing[number] = not network.case.assets[network.assets[number]].net_supply
    return reducing


def inaccurate(reader: DayReader) -> Flags:
    """Flag, by asset and hour, demand response whose meter is inaccurate (III.3.2.2(c)(iii))."""
    found = np.zeros((len(reader.network.assets), len(reader.hours)), bool)
    for each in reader.case.inaccuracies:
        hours = np.array([each.covers(hour) for hour in reader.hours])
        found[reader.network.asset_number[each.asset]] |= hours
    return found


def _not_dispatched(reader: DayReader) -> Flags:
    """By asset and hour: demand response with no non-zero Dispatch Instruction (III.3.2.1.1(d)).

    On a day that gives the dispatch of none, the readings are taken to be of dispatched reductions.
    """
    points = reader.read("dispatch")
    reducing = reader.network.of_kind(AssetKind.DEMAND_RESPONSE)[:, None]
    found: Flags = reducing & (filled(points) == 0) & reductions_dispatched(reader)
    return found


def reductions_dispatched(reader: DayReader) -> bool:
    """Return whether the day gives the dispatch of any demand response, anywhere in the pool."""
    books, pool = reader.case.books, Pool(RT_DEMAND_RESPONSE_CHARGE.name, SYSTEM, reader.hours[0])
    points = reader.read("dispatch")[reader.network.of_kind(AssetKind.DEMAND_RESPONSE)]
    return bool((points != MISSING).any() or (books and books.figure(pool, DISPATCHED)))


def _balance_domains(network: Network, running: Integers) -> None:
    """Set each unmetered load so that its domain's generation, tie flows and load sum to zero."""
    balancing = np.flatnonzero(network.of_kind(AssetKind.UNMETERED_LOAD))
    if len(balancing) and len((flows := network.domain_flows).asset):
        running[balancing] = flows.domains.sum(running[flows.asset] * flows.sign[:, None, None])
