"""The DC network: how an injection at each bus loads each line and interface."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import Grid
from dasi.rules.program import INFINITY, Floats, Program
from dasi.rules.results import Components
from market.exact import Integers
from market.grid.terms import MWH, WHOLE
from market.parameters.dasi import DOLLAR
from market.units import round_half_away


class Limits(NamedTuple):
    """The shift factors and MW limits of the lines, the interfaces, and the contingencies."""

    names: list[str]
    shift_factors: Floats
    """The flow for a MW that enters at a bus and leaves at the reference."""
    least: Floats
    most: Floats


def limits_of(grid: Grid) -> Limits:
    """Return a network's limits, as it is and after each contingency (III.1.10.8(a))."""
    states = [_limits(each) for each in (grid, *map(grid.after, grid.contingencies))]
    names, *arrays = zip(*states, strict=True)
    return Limits([name for own in names for name in own], *map(np.concatenate, arrays))


def _limits(grid: Grid) -> Limits:
    """Return the limits of one state, with shift factors from its lines' reactances."""
    number = {name: n for n, name in enumerate(grid.buses)}
    incidence = np.zeros((len(grid.lines), len(number)))
    for row, line in zip(incidence, grid.lines, strict=True):
        row[number[line.from_location]], row[number[line.to_location]] = 1, -1
    factors = np.zeros_like(incidence)
    if grid.lines:
        flows = incidence[:, 1:] * np.array([[WHOLE / line.reactance] for line in grid.lines])
        factors[:, 1:] = np.linalg.solve(incidence[:, 1:].T @ flows, flows.T).T
    members = np.array(
        [[e.lines.get(line.line, 0) for line in grid.lines] for e in grid.interfaces]
    )
    factors = np.vstack([factors, members.reshape(len(grid.interfaces), len(factors)) @ factors])
    factors[np.abs(factors) < 1e-10] = 0
    lines = [INFINITY if line.limit_mw is None else line.limit_mw / MWH for line in grid.lines]
    return Limits(
        [*(line.line for line in grid.lines), *(each.interface for each in grid.interfaces)],
        factors,
        np.array([*(-each for each in lines), *[-INFINITY] * len(grid.interfaces)]),
        np.array([*lines, *(each.limit_mw / MWH for each in grid.interfaces)]),
    )


def spread(grid: Grid, locations: list[str]) -> Floats:
    """Return, by location and bus, the share of an injection that enters at that bus."""
    found = np.zeros((len(locations), len(grid.buses)))
    for row, name in zip(found, locations, strict=True):
        for bus, share in grid.weights[name].items():
            row[bus] = share / WHOLE
    return found


def add_limits(
    program: Program, limits: Limits, injections: Integers, penalties: Integers
) -> Integers:
    """Add each limit on the injections, which are by bus and step, and return the overloads.

    A flow goes over its limit at its Transmission Constraint Penalty Factor (III.1.7.5). The
    columns are by limit and step, and last: as it is drawn, then against that.
    """
    bounded = np.isfinite([limits.most, limits.least]).T[:, None, :].repeat(injections.shape[1], 1)
    overloads = program.columns(bounded, penalties[:, None, None] / DOLLAR)
    program.rows(
        bounded.any(axis=2),
        (limits.shift_factors[:, None, :], injections.T[None]),
        ([-1, 1], overloads),
        least=limits.least[:, None],
        most=limits.most[:, None],
    )
    return overloads


def lmps_of(grid: Grid, buses: Sequence[int]) -> dict[str, Components]:
    """Return each location's LMP as its components, rounded to the unit of the buses' prices.

    The reference has no congestion. A zone or Hub is a weighted mean (III.2.7, III.2.8).
    """
    energy, found = round_half_away(buses[0] * WHOLE, WHOLE - grid.loss_factors[0]), {}
    for name, weights in grid.weights.items():
        factor = sum(grid.loss_factors[bus] * share for bus, share in weights.items())
        lmp = round_half_away(sum(buses[bus] * share for bus, share in weights.items()), WHOLE)
        loss = round_half_away(-energy * factor, WHOLE**2)
        congestion = lmp - energy - loss if grid.lines else 0
        found[name] = Components(energy, congestion, lmp - energy - congestion)
    return found
