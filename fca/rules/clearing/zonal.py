"""The final clearing under zonal demand curves: the greatest surplus (III.13.2.2)."""

from collections.abc import Mapping
from fractions import Fraction

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.clearing.pricing import Clearing
from fca.rules.clearing.separation import LAST_SHARING, FinalClearing
from fca.rules.solver.problem import Pick
from fca.rules.solver.ties import best_found
from fca.rules.solver.work import TooHard, Work


def zonal_clearing(margin: Margin, work: Work | None = None) -> FinalClearing:
    """The cleared MW of the greatest `surplus` or, if the work runs out, the best found."""
    model, work = Model(margin), work or Work()
    (problem,) = model.problems()
    found = best_found(problem, work)
    assert found is not None
    picks, gap = found.picks, found.gap
    try:
        picks = model.pro_rata(problem, picks, work if gap is None else Work(LAST_SHARING))
    except TooHard:
        gap = gap or Fraction(0)
    clearing = Clearing(margin, model.requirements, model.cleared(picks))
    return FinalClearing(clearing, surplus(clearing, picks), gap)


def surplus(clearing: Clearing, picks: Mapping[int, Pick]) -> Fraction:
    """The area under the system's curve and each zone's, less the cost of the blocks. Recalled."""
    book = clearing.margin.book
    curves = {book.areas.root.name: book.auction.curve, **book.zone_curves}
    values = (curve.value(clearing.supply[name]) - curve.value(0) for name, curve in curves.items())
    return sum(values, Fraction()) - sum(pick.cost for pick in picks.values())
