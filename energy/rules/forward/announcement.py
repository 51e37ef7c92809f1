"""What the ISO works out for an auction: its requirements, its heat rate and its deadlines."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from enum import StrEnum
from fractions import Fraction
from math import ceil
from typing import NamedTuple, TypeVar

from energy.rules.forward.periods import procurement_start
from energy.rules.forward.terms import Zone
from market.calendar import Season, add_business_days, season_of
from market.faults import Fault, Refusal
from market.parameters import forward_reserve as parameters
from market.reasons import Reason
from market.units import Kilowatts, round_half_away, show_mw

_Value = TypeVar("_Value", int, Fraction)


class Contingencies(NamedTuple):
    """The ISO's forecast for a procurement period."""

    first_contingency_mw: Kilowatts
    second_contingency_mw: Kilowatts
    ten_minute_increase_mw: Kilowatts = 0
    replacement_mw: Kilowatts = 0


class ChangeKind(StrEnum):
    """What changed in a Reserve Zone."""

    TRANSMISSION = "transmission"
    ADDITION = "addition"
    RETIREMENT = "retirement"


class Change(NamedTuple):
    """A change to the system, and what it adds to the requirement of each day before it."""

    kind: ChangeKind
    day: date
    mw: Kilowatts
    availability: Fraction = Fraction(1)


class Announcement(NamedTuple):
    """The figures that were worked out, and not given."""

    reasons: Mapping[str, Reason]
    """For the requirement of the system or of a zone."""
    heat_rate: tuple[int, Reason] | None
    deadlines: Mapping[str, date]


def system_requirements(forecast: Contingencies) -> tuple[Zone, Reason]:
    """Return the system's requirements (III.9.2.1). Half a kilowatt is bought whole."""
    first, second, increase, replacement = forecast
    ten = ceil(Fraction(first, 2)) + increase
    total = ten + ceil(Fraction(second, 2)) + replacement
    text = (
        f"Half of a first contingency of {show_mw(first)}, raised by {show_mw(increase)}, is "
        f"{show_mw(ten)}. Half of a second of {show_mw(second)}, and {show_mw(replacement)} of "
        f"Replacement Reserve, make {show_mw(total)} in all"
    )
    return Zone(ten, total), Reason(text, "III.9.2.1")


def zonal_requirement(
    start: date, zone: str, peaks: Mapping[date, Kilowatts], changes: Iterable[Change]
) -> tuple[Kilowatts, Reason]:
    """Return a zone's requirement, from those of each day's peak hour (III.9.2.2)."""
    days = _in_like_periods(start, peaks, parameters.ZONAL_YEARS.on(start), zone, "zonal_history")
    counted = [each for each in changes if _counts(start, each)]
    values = [max(0, peaks[day] + sum(e.mw for e in counted if day < e.day)) for day in days]
    share = parameters.ZONAL_PERCENTILE.on(start)
    found = _percentile(values, share)
    text = (
        f"{show_mw(found)} covers {float(share):.0%} of {len(days):,} daily peak hours from "
        f"{days[0]} to {days[-1]}. Changes to the system that count: {len(counted)}"
    )
    return found, Reason(text, "III.9.2.2")


def _counts(start: date, change: Change) -> bool:
    """Return whether a change came in time, and has been reliable enough (III.9.2.2(a), (b))."""
    if season_of(start) is Season.SUMMER:
        in_service, retired = date(start.year - 1, 12, 31), date(start.year, 1, 31)
    else:
        in_service, retired = date(start.year, 4, 30), date(start.year, 5, 31)
    if change.kind is ChangeKind.RETIREMENT:
        return change.day <= retired
    reliable = change.availability >= parameters.LEAST_AVAILABILITY.on(start)
    return change.day <= in_service and (reliable or change.kind is ChangeKind.ADDITION)


def heat_rate(
    start: date, prices: Mapping[date, Sequence[Fraction]], fuel: Mapping[date, Fraction]
) -> tuple[int, Reason]:
    """Return the Forward Reserve Heat Rate in Btu/kWh (III.9.6.2).

    `prices` are each day's on-peak Hub Prices, and `fuel` the lower of its two indices.
    """
    years = parameters.HEAT_RATE_YEARS.on(start)
    days = _in_like_periods(start, prices, years, "the Hub", "hub_prices")
    if lacking := [day for day in days if day not in fuel]:
        message = f"{len(lacking):,} days with Hub Prices have no row, the first on {lacking[0]}"
        raise Refusal([Fault(message, "fuel_prices", rule="III.9.6.2")])
    most, cap = parameters.HIGHEST_IMPLIED.on(start), parameters.HIGHEST_HEAT_RATE.on(start)
    implied = [price * 1_000 / fuel[day] for day in days for price in prices[day]]
    kept, share = [e for e in implied if e <= most], parameters.HEAT_RATE_PERCENTILE.on(start)
    if not kept or (found := round_half_away(_percentile(kept, share))) <= 0:
        message = f"these prices imply no heat rate from 1 to {most:,} Btu/kWh"
        raise Refusal([Fault(message, "hub_prices", rule="III.9.6.2")])
    text = (
        f"Of {len(implied):,} on-peak hours from {days[0]} to {days[-1]}, {len(kept):,} imply at "
        f"most {most:,} Btu/kWh, and {float(share):.1%} of those at most {found:,}. The limit is "
        f"{cap:,}"
    )
    return min(found, cap), Reason(text, "III.9.6.2")


def deadlines(start: date, closed: date, notice: date | None) -> dict[str, date]:
    """Return the last days to post results, to question them and to mend them (III.9.4.1)."""
    found = {"posting": add_business_days(closed, parameters.POSTING_DAYS.on(start))}
    found["notice"] = add_business_days(found["posting"], parameters.NOTICE_DAYS.on(start))
    if notice and not closed <= notice <= found["notice"]:
        message = f"provisional_notice must be from {closed} to {found['notice']}, or results stand"
        raise Refusal([Fault(message, "settings", rule="III.9.4.1(c)")])
    if notice:
        found["correction"] = add_business_days(notice, parameters.CORRECTION_DAYS.on(start))
    return found


def _in_like_periods(
    start: date, days: Iterable[date], years: int, whose: str, table: str
) -> list[date]:
    """Return the days in the last few summers or winters. Refuse if one of those has none."""
    periods = {start.replace(year=start.year - n) for n in range(1, years + 1)}
    found = sorted(day for day in days if procurement_start(day) in periods)
    if empty := periods - set(map(procurement_start, found)):
        raise Refusal([Fault(f"{whose} has nothing in the period from {min(empty)}", table)])
    return found


def _percentile(values: Sequence[_Value], share: Fraction) -> _Value:
    """Return the least of the values that at least that share of them do not exceed."""
    return sorted(values)[ceil(share * len(values)) - 1]
