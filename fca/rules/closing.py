"""When an area closes under zonal demand curves (III.13.2.3.3). This is our reading.

It closes once it offers nothing that the final clearing would reject. The clock knows only that
what is still offered costs no more than the End-of-Round Price. So it tries the final clearing with
that capacity at that price, and free to be rationed. Areas that must stay open are taken to keep
all that they offer, which leaves the least room for the others.
"""

from collections import Counter
from collections.abc import Iterator

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.clearing.pricing import Clearing
from fca.rules.clearing.zonal_pricing import zonal_terms
from fca.rules.clock import Clock
from fca.rules.solver.problem import Goal, Piece, Unit
from fca.rules.solver.ties import optimise
from fca.rules.solver.work import TooHard, Work
from fca.rules.tally import Tally

TRIAL_STEPS = 5_000_000
"""The work allowed for one round's trials. If it runs out, every area stays open."""


def closing_areas(clock: Clock, tally: Tally) -> set[str]:
    """The areas that close at the price to which a clock has just come down."""
    closing = _behind_parents(clock, set(_wanted(clock, tally)))
    if not closing:
        return closing
    model, work = Model(Margin(clock)), Work(TRIAL_STEPS)
    try:
        while closing and (rejected := _rejected(model, closing, work)):
            closing = _behind_parents(clock, closing - rejected)
    except TooHard:
        return set()
    return closing


def _wanted(clock: Clock, tally: Tally) -> Iterator[str]:
    """Yield each open area whose supply fits its limit, and is worth the price or is needed."""
    book = clock.book
    for name, area in book.areas.items():
        around = book.areas.enclosing(name)
        curves = {a.name: book.zone_curves[a.name] for a in around if a.name in book.zone_curves}
        worth = book.auction.curve.price(tally.total)
        worth += sum(curve.price(tally.supply[zone]) for zone, curve in curves.items())
        needed = any(a.has_floor and tally.supply[a.name] < a.limit for a in around)
        fits = not area.has_ceiling or tally.supply[name] <= area.limit
        if clock.is_open(name) and fits and (needed or worth >= clock.price):
            yield name


def _behind_parents(clock: Clock, closing: set[str]) -> set[str]:
    """Leave out each export-constrained zone and interface whose parent stays open."""
    found: set[str] = set()
    for name, area in clock.book.areas.items():
        parent = area.parent if area.has_ceiling else None
        if name in closing and (parent is None or parent in found or not clock.is_open(parent)):
            found.add(name)
    return found


def _rejected(model: Model, closing: set[str], work: Work) -> set[str]:
    """The areas in which the maximum rejects some of what is offered, or pays it too little."""
    margin, price = model.margin, model.margin.clock.price
    offered: Counter[str] = Counter()
    for place, mw in margin.firm.items():
        offered[place.area] += mw
    # Each unit takes capacity away, and ranks last so that it loses every tie that it could.
    keys = {name: len(model.units) + number for number, name in enumerate(sorted(closing))}
    units = {
        key: Unit(
            name,
            (Piece(-offered[name], 0, -price * offered[name], price),),
            (Goal(len(model.ranks) + key, 0, -offered[name], 0),),
        )
        for name, key in keys.items()
    }
    (problem,) = model.problems()
    best = optimise(problem.with_units(units), work)
    assert best is not None
    if rejected := {name for name, key in keys.items() if best.picks[key].quantity}:
        return rejected
    cleared = model.cleared({key: best.picks[key] for key in model.units})
    terms = zonal_terms(Clearing(margin, model.requirements, cleared))
    return {name for name in closing if terms[name].pricing.price < price}
