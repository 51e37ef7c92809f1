"""Loss revenue and inadvertent energy (III.3.2.1(j) to (p); M-28, 7.2 and M-28, 10.1)."""

from functools import cache

import numpy as np

from energy.rules import codes
from energy.rules.day import Day
from energy.rules.inputs import Direction, EmergencyKind, Transfer
from energy.rules.postings import Postings
from market.exact import Groups, Integers
from market.grid.amounts import PER_CENT
from market.grid.terms import INTERVALS, AssetKind, EnergyMarket
from market.units import round_half_away


def return_loss_revenue(day: Day, postings: Postings, outside: Integers) -> None:
    """Share each market's loss revenue among load (III.3.2.1(k), (m)).

    `outside` is the value, by hour, of the energy that came in and no participant supplied.
    """

    @cache
    def weights() -> Integers:
        elected = day.net_traded(EnergyMarket, Transfer.MARKET_AND_LOSSES)
        return day.load_weights(day.load_obligation + elected)

    for code, (energy, _, loss), taken in (
        (codes.DA_LOSS_REVENUE, codes.DAY_AHEAD, 0),
        (codes.RT_LOSS_REVENUE, codes.REAL_TIME, outside),
    ):
        revenue = -postings.hourly(energy, loss) - taken
        postings.share(code, revenue, weights, "Marginal Loss Revenue Load Obligation")


def settle_inadvertent(day: Day, postings: Postings) -> Integers:
    """Share the value of inadvertent energy at external nodes with tie lines (III.3.2.1(o), (p)).

    Return that value by hour, positive for an inflow. The energy is also recorded (III.3.6.4).
    """
    values = _inadvertent_values(day, postings)

    def weights() -> Integers:
        kinds = (
            day.load_obligation,
            day.generation_obligation,
            day.metered(AssetKind.DEMAND_RESPONSE),
        )
        load, generation, reduction = (
            np.abs(day.network.by_participant.sum(each)) for each in kinds
        )
        whole: Integers = load + generation + reduction
        return whole

    postings.share(codes.INADVERTENT_ENERGY, values, weights, "load, generation and reduction")
    return values


def _inadvertent_values(day: Day, postings: Postings) -> Integers:
    network, hours = day.network, len(day.hours)
    ties = network.of_kind(AssetKind.TIE_LINE) & network.external[network.asset_location]
    if day.case.books or not ties.any():
        return np.zeros(hours, np.int64)
    nodes, size = np.unique(network.asset_location[ties]), len(network.locations)
    actual = Groups(network.asset_location[ties], size).sum(day.profiles.quantities[ties])[nodes]
    scheduled = Groups(network.position_location, size).sum(
        day.external(Direction.IMPORT) + day.external(Direction.EXPORT)
    )
    for each in day.case.emergencies:
        if each.hour_start in day.hours:
            mwh = -each.mwh if each.kind is EmergencyKind.SALE else each.mwh
            scheduled[network.location_number[each.location], day.hours.index(each.hour_start)] += (
                mwh
            )
    twelfths = INTERVALS * actual - scheduled[nodes, :, None]
    net = actual.sum(axis=(1, 2)) - scheduled[nodes].sum(axis=1)
    postings.inadvertent = {
        network.locations[n]: int(mwh) for n, mwh in zip(nodes, net, strict=True)
    }
    day.require_prices(EnergyMarket.REAL_TIME, nodes, twelfths.any(axis=2))
    prices = sum(each[nodes].astype(object) for each in day.real_time_prices)
    exact = (twelfths.astype(object) * prices).sum(axis=(0, 2))
    return np.array([round_half_away(each, INTERVALS * PER_CENT) for each in exact], np.int64)
