"""Capacity Performance Scores (III.13.7.2.4), and the bilaterals that move them (III.13.5.3)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from market.calendar import show_start
from market.faults import MOST_FAULTS, Fault
from market.units import Kilowatts, mw_text
from settlement.rules.month import Month, megawatts
from settlement.rules.pay_for_performance.events import (
    Applied,
    ScarcityEvent,
    applied_in,
    counted_obligations,
    scarcity_events,
)
from settlement.rules.scarcity_inputs import ScoreBilateral

PROVIDED_RULE, BILATERAL_RULE = "III.13.7.2.2", "III.13.5.3"


class EventScore(NamedTuple):
    """A resource's score in the intervals where it takes one event's ratio.

    Each quantity is a sum over those intervals, in kilowatts: a twelfth of it is kWh.
    """

    event: ScarcityEvent
    intervals: int
    ratio: Fraction
    """The mean."""
    provided: int
    traded: int
    """Bought, less sold."""
    score: Fraction
    """After bilaterals."""


class Scored(NamedTuple):
    """A resource's scores in a month, in the units of `EventScore`."""

    events: Sequence[EventScore]
    above: Mapping[str, int]
    """The part that was provided above its obligation, by the widest scarce zone."""
    rest: Mapping[str, Fraction]
    """The remainder, likewise."""


class _Span(NamedTuple):
    """The intervals of an event that have the same widest scarce zone, and their ratios' sum."""

    widest: str
    starts: list[datetime]
    ratios: Fraction


class MonthScores:
    """A month's events and scores. Making it records each missing row and unsound bilateral."""

    def __init__(self, month: Month) -> None:
        self.month, self.provided = month, month.case.scarcity.provided.get(month.start, {})
        self.obligations = counted_obligations(month)
        self.events = scarcity_events(month, self.obligations)
        self._applied = {
            zone: applied_in(month.case.areas, self.events, zone)
            for zone in set(month.capacity_zone.values())
        }
        self._spans = {zone: _spans(applied) for zone, applied in self._applied.items()}
        self._sold: dict[str, Counter[datetime]] = defaultdict(Counter)
        self._bought: dict[str, Counter[datetime]] = defaultdict(Counter)
        self._check_rows()
        # Own books that lack a zone's total have no events in which to judge a trade.
        for trade in month.case.scarcity.bilaterals if self.events or not month.case.books else ():
            if month.bounds[0] <= trade.start < month.bounds[1]:
                self._transfer(trade)

    def applied(self, resource: str) -> Mapping[datetime, Applied]:
        """Return the intervals in which a resource is scored."""
        return self._applied[self.month.zone_of(resource)] if resource in self.obligations else {}

    def own_score(self, resource: str, start: datetime) -> Fraction:
        """Return a resource's score in one of its intervals, before bilaterals."""
        provided = self.provided.get(resource, {}).get(start, 0)
        return _score(provided, self.applied(resource)[start].ratio, self.obligations[resource])

    def of(self, resource: str) -> Scored:
        """Return a resource's scores. What it sold comes first from above its obligation."""
        held, readings = self.obligations[resource], self.provided.get(resource, {})
        sold, bought = self._sold.get(resource), self._bought.get(resource)
        events, above, rest = [], dict[str, int](), dict[str, Fraction]()
        for event, (ratios, mean, spans) in self._spans[self.month.zone_of(resource)].items():
            count = provided = counted = 0
            for widest, starts, own_ratios in spans:
                kept = own = [readings.get(start, 0) for start in starts]
                if sold:
                    kept = [mw - sold[start] for mw, start in zip(own, starts, strict=True)]
                net = sum(kept) + (sum(bought[start] for start in starts) if bought else 0)
                over = sum([mw - held for mw in kept if mw > held])
                above[widest] = above.get(widest, 0) + over
                within = _score(net - over, own_ratios, held)
                rest[widest] = rest[widest] + within if widest in rest else within
                count, provided, counted = count + len(starts), provided + sum(own), counted + net
            score = _score(counted, ratios, held)
            events.append(EventScore(event, count, mean, provided, counted - provided, score))
        return Scored(events, above, rest)

    def _check_rows(self) -> None:
        faults = self.month.faults
        for name in sorted(name for name, held in self.obligations.items() if held):
            applied = self.applied(name)
            if len(faults) > MOST_FAULTS:
                return
            readings = self.provided.get(name, {})
            if not (missing := [start for start in applied if start not in readings]):
                continue
            first = applied[missing[0]].interval
            more = f", nor for {len(missing) - 1:,} more in the month" if len(missing) > 1 else ""
            message = f"{name} has an obligation, and no row in performance for this interval{more}"
            place = (first.line, "interval_start", show_start(first.start))
            faults.append(Fault(message, "scarcity", *place, PROVIDED_RULE))

    def _transfer(self, trade: ScoreBilateral) -> None:
        if found := self._objection(trade):
            column, value, message = found
            place = ("performance_bilaterals", trade.line, column, value)
            self.month.faults.append(Fault(message, *place, BILATERAL_RULE))
        else:
            self._sold[trade.seller][trade.start] += trade.mw
            self._bought[trade.buyer][trade.start] += trade.mw

    def _objection(self, trade: ScoreBilateral) -> tuple[str, str, str] | None:
        """Return the column, value and cause for which a bilateral is refused, if it is.

        Recalled: the seller gives up at most its positive score, to one in the same scarcity.
        """
        seller, buyer, start = trade.seller, trade.buyer, trade.start
        for column, name in (("seller", seller), ("buyer", buyer)):
            if name not in self.obligations:
                return column, name, "energy efficiency has no score"
            if start not in self.applied(name):
                return column, name, f"its zone is not scarce at {show_start(start)}"
        if self.applied(seller)[start].widest != self.applied(buyer)[start].widest:
            return "buyer", buyer, f"it is not in the same scarcity as {seller}"
        if not self.month.case.settles(seller):
            return None
        score, sold = self.own_score(seller, start), self._sold[seller][start]
        if sold + trade.mw <= max(Fraction(0), score):
            return None
        message = f"{seller} scores only {megawatts(score)} at {show_start(start)}"
        already = f", and has already sold {megawatts(sold)} of it" if sold else ""
        return "mw", mw_text(trade.mw), message + already


def _score(provided: int, ratio: Fraction, obligation: Kilowatts) -> Fraction:
    """Return provided − ratio × obligation, for one interval or for the sums over several."""
    return Fraction(provided * ratio.denominator - ratio.numerator * obligation, ratio.denominator)


def _spans(
    applied: Mapping[datetime, Applied],
) -> dict[ScarcityEvent, tuple[Fraction, Fraction, list[_Span]]]:
    """Group a zone's intervals by event, with their ratios' sum and mean."""
    groups: dict[ScarcityEvent, dict[str, list[datetime]]] = defaultdict(lambda: defaultdict(list))
    for start, each in applied.items():
        groups[each.event][each.widest].append(start)
    found = {}
    for event, by_zone in groups.items():
        spans = [
            _Span(widest, starts, sum((applied[start].ratio for start in starts), Fraction(0)))
            for widest, starts in by_zone.items()
        ]
        total = sum((span.ratios for span in spans), Fraction(0))
        found[event] = total, total / sum(len(span.starts) for span in spans), spans
    return found
