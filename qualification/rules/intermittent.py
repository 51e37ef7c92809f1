"""Each year's median output in the reliability hours (III.13.1.2.2.2)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from market.calendar import DAY, EASTERN, Season, day_bounds, operating_day
from market.faults import Fault
from market.parameters import qualification as parameters
from market.series import MISSING, Series
from qualification.rules.inputs import Qualification, RatedBy, Rating

RULE = parameters.RELIABILITY_HOURS.section


class Medians(NamedTuple):
    """Each intermittent resource's yearly median output, and the seasons that lack data."""

    ratings: dict[str, list[Rating]]
    partial: dict[str, list[str]]
    """The seasons that a resource's data begins or ends in the middle of, which do not count."""
    gaps: dict[str, dict[tuple[Season, int], Fault]]
    """The seasons that lack a reliability hour. One is refused only if its year would count."""


def yearly_medians(case: Qualification) -> Medians:
    """Return each resource's median output in each season's reliability hours (III.13.1.2.2.2).

    A winter is named for the year in which it ends.
    """
    found = Medians(defaultdict(list), defaultdict(list), defaultdict(dict))
    series = case.output
    if series is None or not series.names:
        return found
    by_zone = defaultdict(list)
    for place, name in enumerate(series.names):
        # A shortage adds no hour to those in which availability is measured.
        is_fixed = case.rated_by(name) is RatedBy.AVAILABILITY
        by_zone[None if is_fixed else case.resources[name].zone].append(place)
    firsts = [_first_present(row) for row in series.values]
    lasts = [len(row) - 1 - _first_present(row[::-1]) for row in series.values]

    for season, year in _seasons(series, case.settings.as_of):
        for zone, places in by_zone.items():
            hours = _counted_hours(case, series, zone, season, year)
            low, high = hours[0], hours[-1]
            whole = [p for p in places if firsts[p] <= low and high <= lasts[p]]
            for place in set(places).difference(whole):
                if firsts[place] <= high and low <= lasts[place]:
                    found.partial[series.names[place]].append(f"{season} {year}")
            if whole:
                _add_medians(found, series, whole, hours, season, year)
    return found


def counted_gaps(
    medians: Medians, name: str, ratings: Sequence[Rating], first_day: date
) -> Iterator[Fault]:
    """The gaps among a season's latest years that none of the resource's `ratings` fills."""
    rated, gaps = {(each.season, each.year) for each in ratings}, medians.gaps.get(name, {})
    years = parameters.RATING_YEARS.on(first_day)
    for season in Season if gaps else ():
        latest = sorted(key for key in {*rated, *gaps} if key[0] is season)[-years:]
        yield from (gaps[key] for key in latest if key not in rated)


def _first_present(row: Any) -> int:
    """Return the index of a row's first value that is not missing."""
    return 0 if row[0] != MISSING else int((row != MISSING).argmax())


def _add_medians(
    found: Medians, series: Series, places: list[int], hours: list[int], season: Season, year: int
) -> None:
    import numpy as np

    block = np.sort(series.values[np.ix_(places, hours)], axis=1)
    picked = block[:, [0, (len(hours) - 1) // 2, len(hours) // 2]].tolist()
    for place, (least, lower, upper) in zip(places, picked, strict=True):
        name = series.names[place]
        if least != MISSING:
            found.ratings[name].append(Rating(season, year, Fraction(lower + upper, 2)))
            continue
        gaps = [hour for hour in hours if series.values[place, hour] == MISSING]
        first = (series.start + gaps[0] * series.step).astimezone(EASTERN)
        message = (
            f"hourly_output lacks {len(gaps):,} of its reliability hours in {season} {year}, "
            f"first the one that starts at {first.isoformat(timespec='minutes')}"
        )
        found.gaps[name][season, year] = Fault(message, "resources", None, "resource", name, RULE)


def _seasons(series: Series, as_of: date) -> Iterator[tuple[Season, int]]:
    last = series.start + series.values.shape[1] * series.step
    for year in range(operating_day(series.start).year, operating_day(last).year + 2):
        yield from ((season, year) for season in Season if _bounds(season, year)[1] <= as_of)


def _bounds(season: Season, year: int) -> tuple[date, date]:
    if season is Season.SUMMER:
        return date(year, 6, 1), date(year, 10, 1)
    return date(year - 1, 10, 1), date(year, 6, 1)


def _counted_hours(
    case: Qualification, series: Series, zone: str | None, season: Season, year: int
) -> list[int]:
    """The fixed hours, and those of a shortage in the zone or in one around it, each once."""
    start, end = (day_bounds(day)[0] for day in _bounds(season, year))
    around = {area.name for area in case.areas.enclosing(zone)} if zone else set()
    short = [at for where, at in case.shortage_hours if where in around and start <= at < end]
    fixed = _fixed_hours(season, year, case.settings.first_day)
    return sorted({(hour - series.start) // series.step for hour in (*fixed, *short)})


@cache
def _fixed_hours(season: Season, year: int, first_day: date) -> tuple[datetime, ...]:
    start, end = _bounds(season, year)
    return tuple(
        datetime.combine(start + day * DAY, time(ending - 1), EASTERN).astimezone(UTC)
        for day in range((end - start).days)
        for ending in parameters.RELIABILITY_HOURS.on(first_day)[season]
    )
