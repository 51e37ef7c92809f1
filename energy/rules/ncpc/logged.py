"""Credits for what the operators' log records: cancelled starts and synchronous condensing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction

import numpy as np

from energy.rules.ncpc.amounts import CENT, amount_text
from energy.rules.ncpc.credits import Credit, Kind, every_hour
from energy.rules.ncpc.fees import hours_offline, start_fees
from energy.rules.ncpc.hourly import by_hour
from energy.rules.ncpc.inputs import CancelledStart, Condensing
from energy.rules.ncpc.trips import hours_in
from energy.rules.ncpc.units import Units
from energy.rules.network import numbers
from market.calendar import HOUR, show_start
from market.faults import Fault
from market.grid.terms import HUNDREDTHS, EnergyMarket, Reason, StartState, number_of
from market.lines import show_exact
from market.parameters import ncpc as parameters
from market.series import MISSING
from market.units import show_money

RT = EnergyMarket.REAL_TIME


def _hours_text(hours: Fraction) -> str:
    return f"{show_exact(HUNDREDTHS * hours, 2)} hours"


def _has_offer(units: Units, row: int, hour: int, table: str, rule: str) -> bool:
    """Return whether a unit has a real-time offer in an hour, and add a fault if it has none."""
    if not (given := bool(units.offers[RT].given[row, hour])):
        message = (
            f"{units.names[row]} has no offer in unit_offers for {show_start(units.hours[hour])}"
        )
        units.day.faults.append(Fault(message, table, rule=rule))
    return given


def cancelled_start_credits(units: Units) -> Iterator[Credit]:
    """Yield each unit's credit for today's starts that the ISO cancelled (III.F.2.5.2)."""
    starts: dict[int, list[CancelledStart]] = defaultdict(list)
    for each in units.day.case.operations.cancelled_starts:
        if units.midnight <= units.place(each.start_at) < len(units.hours):
            starts[units.number[each.asset]].append(each)
    for row, own in starts.items():
        yield from _cancelled(units, row, own)


def _cancelled(units: Units, row: int, starts: Sequence[CancelledStart]) -> Iterator[Credit]:
    """Yield one unit's credit: each Start-Up Fee × the share of its Time to Start that had run.

    A start that is cancelled after its ordered time earns nothing here.

    One that cleared day-ahead is paid there, and one that ran was made.
    """
    count = len(units.day.hours)
    amounts, reasons = np.zeros(count, object), every_hour(Reason.ECONOMIC, count)
    inputs: dict[int, dict[str, str]] = defaultdict(dict)
    for each in starts:
        hour = units.place(each.start_at)
        if (
            each.cancelled_at > each.start_at
            or units.schedule[row, hour]
            or units.online[row, hour]
        ):
            continue
        if not _has_offer(units, row, hour, "cancelled_starts", "III.F.2.5.2"):
            continue
        at = (numbers([row]), numbers([hour]))
        stopped = units.online & (np.arange(len(units.hours)) < hour)
        offline = hours_offline(units, stopped, *at)
        offline += int(HUNDREDTHS * hours_in(each.start_at - units.hours[hour]))
        known = numbers([number_of(each.start_state) if each.start_state else MISSING])
        fee, state = (int(found[0]) for found in start_fees(units, RT, *at, offline, known))
        longest = parameters.LONGEST_TIME_TO_START.on(units.day.day)
        to_start = Fraction(min(each.hours_to_start, longest), HUNDREDTHS)
        notice = hours_in(each.start_at - each.cancelled_at)
        if notice <= to_start:
            elapsed = 1 - notice / to_start if notice else 1
            amounts[hour - units.midnight] += fee * CENT * elapsed
        reasons[hour - units.midnight] = number_of(each.reason)
        inputs[hour - units.midnight] |= {
            f"Start-Up Fee ({list(StartState)[state]})": show_money(fee),
            "Cancel Time": _hours_text(notice),
            "Time to Start": _hours_text(to_start),
        }
    yield from by_hour(units, Kind.CANCELLED_START, row, amounts, reasons, inputs.__getitem__)


def condensing_credits(units: Units) -> Iterator[Credit]:
    """Yield each unit's credit for today's synchronous condensing (III.F.2.2)."""
    periods: dict[tuple[int, bool], list[Condensing]] = defaultdict(list)
    for each in units.day.case.operations.condensing:
        if each.start < units.hours[-1] + HOUR and each.end > units.day.hours[0]:
            periods[units.number[each.asset], each.voltage_support].append(each)
    for (row, voltage), own in periods.items():
        yield from _condensed(units, row, own, Reason.VOLTAGE if voltage else Reason.ECONOMIC)


def _condensed(
    units: Units, row: int, periods: Sequence[Condensing], reason: Reason
) -> Iterator[Credit]:
    """Yield one unit's credit: its time × its price to condense, plus any start-up fees.

    III.F.2.2. A period that crosses midnight is paid in both days.
    """
    count, offer = len(units.day.hours), units.offers[RT]
    hours_condensing, fees = np.zeros((2, count), object)
    for each in periods:
        for n, start in enumerate(units.day.hours):
            overlap, hour = min(each.end, start + HOUR) - max(each.start, start), units.midnight + n
            if overlap > timedelta() and _has_offer(units, row, hour, "condensing", "III.F.2.2.3"):
                hours_condensing[n] += hours_in(overlap)
                if each.from_offline and each.start >= start:
                    fees[n] += CENT * int(offer.at("condensing_start_fee", row, hour))
    prices = offer.at("condensing_price", row, units.today).astype(object)

    def inputs(hour: int) -> dict[str, str]:
        return {
            "Time condensing": _hours_text(Fraction(hours_condensing[hour])),
            "Hourly price to condense": show_money(prices[hour]),
            "Condensing Start-Up Fee": amount_text(fees[hour]),
        }

    amounts = hours_condensing * prices * CENT + fees
    yield from by_hour(units, Kind.CONDENSING, row, amounts, every_hour(reason, count), inputs)
