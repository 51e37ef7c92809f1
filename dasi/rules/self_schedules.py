"""Self-Schedules that the network cannot carry (III.1.7.6(b), III.1.10.1A(b)(iii) and (iv))."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from dasi.rules.dispatch import dispatch
from dasi.rules.inputs import Bid, DayAhead
from dasi.rules.model import Model
from dasi.rules.program import Floats, values_of
from dasi.rules.search import Found
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.series import MISSING

_NONE = 1e-3
"""MW that are only the search's rounding."""
Transactions: TypeAlias = tuple[str, int, int]
"""The fixed imports (1) or exports (-1) of a place: its name, that sign, and the hour."""


@dataclass(frozen=True)
class Committed:
    """A model, with the commitment that the search found for it."""

    model: Model
    found: Found

    @cached_property
    def overloads(self) -> Floats:
        """Return how far each flow is over its limit, in MW, by limit and hour."""
        model, values = self.model, self.found.values
        if model.overloads.size and values[model.emergency].sum() > _NONE:
            # The search leaves an excess wherever it likes, and the dispatch shares it out.
            _, values = dispatch(model, values)
        mw: Floats = values_of(values, model.overloads).sum(axis=2)
        return mw


class SelfSchedule(NamedTuple):
    """A unit's unbroken hours. The order of the fields is that in which they are left out."""

    mwh: int
    unit: int
    hours: list[int]


Commit: TypeAlias = Callable[[DayAhead], Committed]


def priced_at_node_limits(case: DayAhead) -> DayAhead:
    """Price an External Node's fixed transactions where they are, net, more than it can take."""
    net, over = Counter[tuple[str, int]](), set[Transactions]()
    for bid in filter(_is_fixed_transaction, case.bids):
        net[bid.location, bid.hour] += bid.kind.sign * bid.mw
    for limit in case.external_limits:
        for sign, most in ((1, limit.import_mw), (-1, limit.export_mw)):
            if most is not None and sign * net[limit.location, limit.hour] > most:
                over.add((limit.location, sign, limit.hour))
    return _priced(case, over)


def within_transmission_limits(committed: Committed, commit: Commit) -> Committed:
    """Commit again without what adds to an overload: fixed transactions, and then units."""
    if committed.overloads.max(initial=0) < _NONE:
        return committed
    if adding := _transactions_that_add(committed, commit):
        committed = commit(_priced(committed.model.case, adding))
    in_sequence: list[SelfSchedule] = []
    while units := _units_that_add(committed, commit):
        case = committed.model.case
        if len(units) == 2 and units[0] not in in_sequence:
            both = (commit(_omitted(case, each)) for each in units)
            committed = min(both, key=_cost_in_cents)
        else:
            in_sequence += units
            committed = commit(_omitted(case, units[0]))
    return committed


def _transactions_that_add(committed: Committed, commit: Commit) -> set[Transactions]:
    """Return those that lessen an overload once they can be cut."""
    case, before = committed.model.case, committed.overloads.sum(axis=0)
    found = set[Transactions]()
    fixed = {(b.location, b.kind.sign) for b in case.bids if _is_fixed_transaction(b)}
    for place in sorted(fixed):
        own = {(*place, hour) for hour in np.flatnonzero(before > _NONE).tolist()}
        after = commit(_priced(case, own)).overloads.sum(axis=0)
        found |= {(*place, hour) for hour in np.flatnonzero(after < before - _NONE).tolist()}
    return found


def _units_that_add(committed: Committed, commit: Commit) -> list[SelfSchedule]:
    """Return, smallest first, those whose minimums add to the largest overload that any adds to."""
    case, before = committed.model.case, committed.overloads
    output = values_of(committed.found.values, committed.model.supply.output)
    forced = output < case.fleet.terms["eco_min_mw"] / MWH + _NONE
    forced &= before.sum(axis=0) > _NONE
    relief = []
    for each in sorted(_self_schedules(case)):
        if forced[each.unit, each.hours].any():
            freed = _changed(case, each, eco_min_mw=0, ramp_mw_per_min=MISSING)
            relief.append((each, (before - commit(freed).overloads).sum(axis=1)))
    for limit in np.argsort(-before.sum(axis=1).round(3), kind="stable"):
        if found := [each for each, mw in relief if mw[limit] > _NONE]:
            return found
    return []


def _self_schedules(case: DayAhead) -> Iterator[SelfSchedule]:
    terms = case.fleet.terms
    for unit, flags in enumerate(((terms["must_run"] == 1) & case.available).tolist()):
        for scheduled, run in groupby(range(len(flags)), flags.__getitem__):
            hours = list(run)
            if scheduled and (mwh := int(terms["eco_min_mw"][unit, hours].sum())):
                yield SelfSchedule(mwh, unit, hours)


def _cost_in_cents(committed: Committed) -> int:
    return round(100 * float(committed.model.matrices.cost @ committed.found.values))


def _omitted(case: DayAhead, schedule: SelfSchedule) -> DayAhead:
    return _changed(case, schedule, eco_min_mw=0, eco_max_mw=0)


def _changed(case: DayAhead, schedule: SelfSchedule, **values: int) -> DayAhead:
    terms = dict(case.fleet.terms)
    for name, value in values.items():
        terms[name] = terms[name].copy()
        terms[name][schedule.unit, schedule.hours] = value
    return replace(case, fleet=replace(case.fleet, terms=terms))


def _is_fixed_transaction(bid: Bid) -> bool:
    return bid.kind.is_external and bid.price is None


def _priced(case: DayAhead, chosen: Collection[Transactions]) -> DayAhead:
    """Put those imports at the Energy Offer Floor, and those exports at the cap."""
    prices = {1: parameters.OFFER_FLOOR.on(case.day), -1: parameters.EXTERNAL_CAP.on(case.day)}
    bids = [
        bid._replace(price=prices[bid.kind.sign])
        if _is_fixed_transaction(bid) and (bid.location, bid.kind.sign, bid.hour) in chosen
        else bid
        for bid in case.bids
    ]
    return replace(case, bids=bids)
