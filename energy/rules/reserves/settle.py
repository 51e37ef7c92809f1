"""A whole reserve settlement. Each hour stands alone, and adds up to zero."""

from collections.abc import Callable
from datetime import date
from functools import partial

from energy.rules.day import Day
from energy.rules.inputs import Energy
from energy.rules.network import Network
from energy.rules.reserves.charges import charge_load, charge_own_load
from energy.rules.reserves.codes import CODES
from energy.rules.reserves.credits import pay_designations
from energy.rules.reserves.inputs import Reserves
from energy.rules.reserves.loads import paying_load
from energy.rules.reserves.sheet import Sheet
from market.calendar import days_from, operating_day
from market.faults import Fault, Refusal
from market.sheets import Settled, settle_days


def settle_day(network: Network, reserves: Reserves, day: date) -> Sheet:
    """Return a day's lines, or raise `Refusal` with what it lacks."""
    sheet = Sheet(Day(network, day), reserves)
    pools, loads = pay_designations(sheet), paying_load(sheet)
    if sheet.books and not sheet.faults:
        charge_own_load(sheet, sheet.books, loads)
    elif not sheet.faults:
        charge_load(sheet, loads, pools)
    if sheet.faults:
        raise Refusal(sheet.faults)
    sheet.keep_own()
    return sheet


def case_days(network: Network, reserves: Reserves, *, priced: bool = False) -> list[date]:
    """Return the days to settle: those with readings or designations or, if `priced`, prices."""
    spanned = set(network.days())
    for series in (*reserves.designations[:1], *(reserves.prices[:1] if priced else ())):
        last = series.start + (series.width - 1) * series.step
        spanned.update(days_from(operating_day(series.start), operating_day(last)))
    return sorted(filter(network.case.settles, spanned))


def settle_reserves(
    energy: Energy, reserves: Reserves, progress: Callable[[int, int], None] | None = None
) -> Settled[Sheet]:
    """Settle each day that has readings or designations, or raise `Refusal` with each gap."""
    network = Network(energy)
    # In own books, a forward obligation can be all that a day has.
    if not (days := case_days(network, reserves, priced=bool(reserves.books))):
        raise Refusal([Fault("there are no readings for any day that is to be settled", "meters")])
    return settle_days(days, partial(settle_day, network, reserves), CODES, progress)
