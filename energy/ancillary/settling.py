"""Hands what energy works out for a day to ancillary settlement."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from functools import partial

import numpy as np

from dasi.rules.ancillary.inputs import Published
from dasi.rules.ancillary.settle import settle_ancillary
from dasi.rules.ancillary.sheet import Sheet
from dasi.rules.products import Product
from dasi.tables.ancillary import published_from
from energy.rules.day import Day
from energy.rules.inputs import Direction, Energy
from energy.rules.ncpc.inputs import Recovery
from energy.rules.network import Network
from energy.tables.reading import energy_from
from market.faults import Fault, Refusal
from market.grid.leads import owners_on
from market.grid.obligations import Obligations, Schedule
from market.grid.series import KEYS, RT_PRICES
from market.grid.terms import Cleared, LocationKind, Share
from market.series import MISSING
from market.sheets import Settled
from market.tables import Case


def inputs_from(case: Case) -> tuple[Energy, Published]:
    """Return a case's energy and ancillary inputs, or raise `Refusal` with the faults of both."""
    published = published_from(case)
    energy = energy_from(case, ancillary=published)
    granted = () if energy.first_settlement else energy.operations.recoveries
    return energy, with_grants(published, granted)


def with_grants(published: Published, recoveries: Iterable[Recovery]) -> Published:
    """Return the inputs with those of the grants that are for ancillary offers."""
    grants = defaultdict[datetime, dict[tuple[str, Product], int]](dict)
    for each in recoveries:
        if each.product and each.stands:
            grants[each.hour_start.astimezone(UTC)][each.asset, each.product] = each.amount
    return published._replace(grants=dict(grants))


def settle(
    energy: Energy, published: Published, progress: Callable[[int, int], None] | None = None
) -> Settled[Sheet]:
    """Settle the ancillary services of each day that has quantities or awards."""
    network = Network(energy)
    days = case_days(network, published)
    return settle_ancillary(published, days, partial(obligations, network), progress)


def case_days(network: Network, published: Published) -> list[date]:
    """Return the days to settle: those with quantities or awards."""
    awarded = published._replace(prices={}).days()
    return sorted(filter(network.case.settles, {*network.days(), *awarded}))


def obligations(network: Network, when: date) -> Obligations:
    """Return a day's load, schedules and Hub prices, or raise `Refusal` with what it lacks."""
    hub, day = _hub(network), Day(network, when)
    if day.faults:
        raise Refusal(day.faults)
    components = np.array([day.read(kind)[hub] for kind in RT_PRICES])
    imports = day.external(Direction.IMPORT)
    parts = (network.keyed["day_ahead"].parts[name] for name in KEYS["day_ahead"])
    schedules = zip(*parts, day.schedules["day_ahead"], strict=True)
    return Obligations(
        day=when,
        hours=day.hours,
        settled=day.settled,
        participants=network.participants,
        load=day.internal_load,
        exports=day.load_weights(day.external(Direction.EXPORT)),
        imports={network.positions[n]: imports[n] for n in np.flatnonzero(imports.any(axis=1))},
        schedules=[Schedule(who, at, Cleared(k), a, mwh) for who, at, k, a, mwh in schedules],
        shares=[
            Share(asset, name, share)
            for asset, owners in owners_on(network.case.ownership, when).items()
            for name, share in owners.items()
        ],
        hub_prices=np.where(components[0] == MISSING, MISSING, components.sum(axis=0)),
    )


def _hub(network: Network) -> int:
    hubs = [name for name, each in network.case.locations.items() if each.kind is LocationKind.HUB]
    if len(hubs) != 1:
        message = f"the close-out needs exactly one hub, and there are {len(hubs)}"
        raise Refusal([Fault(message, "locations", rule="III.3.2.1(q)(2)")])
    return network.location_number[hubs[0]]
