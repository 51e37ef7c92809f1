"""The units' part of the program: commitment, output, ramps and daily limits."""

from typing import NamedTuple

import numpy as np

from dasi.rules import offers
from dasi.rules.commitment import Commitment, commit
from dasi.rules.inputs import DayAhead
from dasi.rules.program import ABSENT, INFINITY, Floats, Program, earlier
from market.calendar import operating_day
from market.exact import Integers
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR
from market.series import MISSING


def megawatts(values: Integers, blank: float = INFINITY) -> Floats:
    """Return millionths as the solver's MW, with `blank` for each that is missing."""
    return np.where(values == MISSING, blank, values / MWH)


def ramp_over(case: DayAhead, minutes: int) -> Floats:
    """Return, by unit and hour, the MW that it can move in that time."""
    return minutes * megawatts(case.fleet.terms["ramp_mw_per_min"])


def split_blocks(offered: Integers, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Return the MW of each block below `least`, and from there to `most`, given their tops."""
    tops = offered / MWH
    tops[..., -1] = most  # the last price holds above the last block
    below = np.minimum(tops, least[..., None])
    widths = np.minimum(np.maximum(tops, least[..., None]), most[..., None])
    for block in range(tops.shape[-1] - 1, 0, -1):  # several times as fast as `np.diff` here
        below[..., block] -= below[..., block - 1]
        widths[..., block] -= widths[..., block - 1]
    widths[..., 0] -= least
    return below, widths


class Supply(NamedTuple):
    """The program's columns and rows for the units, by unit and hour."""

    commitment: Commitment
    output: Integers
    blocks: Integers
    """Each block's part above the Economic Minimum Limit."""
    headroom: Integers
    """The rows that keep output and online awards under the Economic Maximum Limit."""
    rises: Integers
    """The rows that limit a rise. A first axis has two for each unit and hour, as the next has."""
    keeps_ramp: Integers
    """A binary where a limit moves faster than the ramp. At 0 the unit is at that limit instead."""
    awarded: Integers
    """The row of the Maximum Daily Award Limit of the hour's Operating Day."""


def add_supply(program: Program, case: DayAhead, prices: Integers) -> Supply:
    """Add the units' commitment, output, offer blocks, ramps and daily limits to a program."""
    terms, available = case.fleet.terms, case.available
    most = megawatts(terms["eco_max_mw"])
    least = np.minimum(megawatts(terms["eco_min_mw"]), most)
    below, widths = split_blocks(case.fleet.tops, least, most)
    on_cost = offers.no_load_fees(case) / 100 + (below * prices).sum(axis=2) / DOLLAR
    starts = (offers.start_fees(case) / 100, offers.cooling_hours(case))
    state = commit(program, offers.timing(case), on_cost, *starts)

    blocks = program.columns(widths > 0, prices / DOLLAR, widths)
    # One block is already bounded by the headroom.
    several = (widths > 0) & ((widths > 0).sum(axis=2, keepdims=True) > 1)
    program.rows(several, (1, blocks), (-widths, state.on[..., None]), most=0)
    output = program.columns(available, lower=-INFINITY)
    program.rows(available, (1, output), (-least, state.on), (-1, blocks), least=0, most=0)
    headroom = program.rows(available, (1, output), (-most, state.on), most=0)

    _add_daily_limit(program, case, output, "max_daily_mwh")
    awarded = _add_daily_limit(program, case, output, "max_daily_award_mwh")
    rises, keeps_ramp = _add_ramps(program, case, state, output, (least, most))
    return Supply(state, output, blocks, headroom, rises, keeps_ramp, awarded)


def _add_daily_limit(program: Program, case: DayAhead, output: Integers, column: str) -> Integers:
    """Limit each Operating Day's output (III.1.10.2(b)), and return the rows by unit and hour."""
    days = np.array([operating_day(hour) for hour in case.hours])
    rows = np.full(output.shape, ABSENT)
    for day in np.unique(days):
        hours = days == day
        limit = megawatts(case.fleet.terms[column][:, hours]).min(axis=1)
        rows[:, hours] = program.rows(limit < INFINITY, (1, output[:, hours]), most=limit)[:, None]
    return rows


def _add_ramps(
    program: Program,
    case: DayAhead,
    state: Commitment,
    output: Integers,
    limits: tuple[Floats, Floats],
) -> tuple[Integers, Integers]:
    """Add the ramp limits, and return `Supply.rises` and `Supply.keeps_ramp`.

    A unit may always start at, and stop from, its minimum, and go to a limit that has moved.
    """
    (least, most), available = limits, case.available
    first = np.arange(len(case.hours)) == 0
    initial = megawatts(case.fleet.terms["initial_mw"][:, :1], 0)
    rate = ramp_over(case, 60)
    least_before = np.hstack([least[:, :1], least[:, :-1]])
    most_before = np.hstack([initial, most[:, :-1]])
    hourly = np.minimum(rate, np.maximum(most, most_before))

    # How much further than its ramp a limit may lie from the output of the hour before.
    may_stay_on = available & (most_before > 0)
    raised = np.maximum(0, least - np.where(first, initial, least_before) - hourly) * may_stay_on
    derated = np.maximum(0, most_before - most - hourly) * may_stay_on
    keeps_up, keeps_down = keeps = program.columns(
        np.stack([raised, derated]) > 0, upper=1, integer=True
    )
    for on in (state.on, earlier(state.on)):
        both = np.broadcast_to(on, keeps.shape)
        program.rows((keeps != ABSENT) & (both != ABSENT), (1, keeps), (1, both), least=1)
    at_minimum = program.rows(raised > 0, (1, output), (least - most, keeps_up), most=least)
    program.rows(derated > 0, (1, output), (most, keeps_down), least=most)

    rise = program.rows(
        available & (rate < most),
        *((1, output), (-1, earlier(output)), (-hourly, state.on), (raised, keeps_up)),
        (-np.maximum(0, least - hourly), state.start),
        most=initial * first + raised,
    )
    program.rows(
        available & (rate < most_before),
        *((1, earlier(output)), (-1, output), (-hourly, state.on), (derated, keeps_down)),
        (-np.maximum(hourly, least_before), state.stop),
        most=derated - initial * first,
    )
    return np.stack([rise, at_minimum]), keeps
