"""Resources' scores, with what they have traded."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from market.units import Kilowatts, round_half_away
from settlement.loaders.scores import month_scores, traded_rows
from settlement.rules.pay_for_performance.events import ScarcityEvent
from settlement.rules.pay_for_performance.trading import positive_score
from settlement.rules.scarcity_inputs import INTERVAL


class IntervalScore(NamedTuple):
    resource: str
    start: datetime
    event: ScarcityEvent
    ratio: Fraction
    obligation: Kilowatts
    provided: Kilowatts
    score: Kilowatts
    """Before trades, rounded."""
    sold: Kilowatts
    bought: Kilowatts
    cut: Kilowatts
    """What its sales and purchases have lost to corrected data."""
    unsold: Kilowatts


class Stretch(NamedTuple):
    """A resource's intervals in one event, for as long as it has score to sell, or has none."""

    resource: str
    zone: str
    start: datetime
    end: datetime
    lowest: Kilowatts
    """Its lowest score after trades."""
    unsold: Kilowatts
    """What it can sell in every one of them."""


def interval_scores(month: date, resources: Collection[str]) -> Iterator[IntervalScore]:
    """Yield some resources' scores, by resource and time, in each interval that has a reading."""
    if (scores := month_scores(month)) is None:
        return
    sold, bought, cut, promised = (Counter[tuple[str, datetime]]() for _ in range(4))
    for row in traded_rows(month):
        agreed = row["agreed_mw"] or row["mw"]
        promised[row["seller"], row["interval_start"]] += agreed
        for side, total in (("seller", sold), ("buyer", bought)):
            key = row[side], row["interval_start"]
            total[key] += row["mw"]
            cut[key] += agreed - row["mw"]
    for name in sorted(resources):
        readings = scores.provided.get(name, {})
        for start, applied in scores.applied(name).items():
            key = name, start
            if start in readings or bought[key]:
                yield IntervalScore(
                    *(name, start, applied.event, applied.ratio),
                    scores.obligations[name],
                    readings.get(start, 0),
                    round_half_away(scores.own_score(name, start)),
                    *(sold[key], bought[key], cut[key]),
                    max(0, positive_score(scores, name, start) - promised[key]),
                )


def stretches(scores: Iterable[IntervalScore]) -> Iterator[Stretch]:
    """Group interval scores into the longest terms for which one trade could be made."""

    def alike(numbered: tuple[int, IntervalScore]) -> object:
        place, each = numbered
        return each.resource, each.event, each.start - place * INTERVAL, each.unsold > 0

    for _, group in groupby(enumerate(scores), alike):
        rows = [each for _, each in group]
        yield Stretch(
            rows[0].resource,
            rows[0].event.zone,
            rows[0].start,
            rows[-1].start + INTERVAL,
            min(each.score + each.bought - each.sold for each in rows),
            min(each.unsold for each in rows),
        )
