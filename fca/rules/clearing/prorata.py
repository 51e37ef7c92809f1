"""Sharing capacity in proportion (III.13.2.7.7(b)), within economic minimums and area limits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from fca.rules.solver.problem import Goal, Limit, Piece, Problem, Unit
from fca.rules.solver.ties import TieBreaker, optimise
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.work import TooHard, Work
from market.allocation import largest_remainder
from market.auction_inputs.demand import DemandCurve
from market.units import Kilowatts

_WHOLE = 1 << 80
"""A share of 100%. The shares at which claims and areas meet their bounds lie far over 1 apart."""


class Claim(NamedTuple):
    """One party to a pro rata share: its area, and the most and least that it may be given."""

    area: str
    size: Kilowatts
    minimum: Kilowatts = 0
    """The least that it may be given, other than nothing."""
    may_drop: bool = True


def share(
    total: Kilowatts,
    claims: Sequence[Claim],
    root: str,
    limits: Mapping[str, Limit],
    work: Work | None = None,
) -> list[Kilowatts]:
    """Return each claim's pro rata share of as much of a total as fits (III.13.2.7.7(b)).

    Claims come in their order of precedence.
    """
    total = min(total, sum(claim.size for claim in claims))
    admitted = dict(enumerate(claims))
    if any(claim.minimum for claim in claims):
        total, admitted = _admit(total, claims, root, limits, work or Work())
    shares = _Filling(admitted, limits).fill(root, total)
    return [shares.get(key, 0) for key in range(len(claims))]


def ration(total: Kilowatts, claims: Sequence[Claim], area: str) -> tuple[list[Kilowatts], bool]:
    """Return the shares of one area's claims, and whether they are proved to be `share`'s.

    If the work runs out, each claim in turn is admitted if its minimum still fits.
    """
    try:
        return share(total, claims, area, {}), True
    except TooHard:
        admitted, room = {}, total
        for key in _order_of_admission(total, claims):
            if claims[key].minimum <= min(room, claims[key].size):
                admitted[key] = claims[key]
                room -= claims[key].minimum
        most = sum(claim.size for claim in admitted.values())
        shares = _Filling(admitted, {}).fill(area, min(total, most))
        return [shares.get(key, 0) for key in range(len(claims))], False


def _order_of_admission(total: Kilowatts, claims: Sequence[Claim]) -> list[int]:
    """Those whose plain share already meets their minimum are not dropped to raise another."""
    whole = sum(claim.size for claim in claims)
    keys = range(len(claims))
    return sorted(keys, key=lambda k: claims[k].size * total < claims[k].minimum * whole)


def _admit(
    total: Kilowatts, claims: Sequence[Claim], root: str, limits: Mapping[str, Limit], work: Work
) -> tuple[Kilowatts, dict[int, Claim]]:
    """Raise each share to its minimum if the total can stay the same, and otherwise drop it."""
    raised, units = {}, {}
    for key, claim in enumerate(claims):
        some = Piece(0, claim.size, 0, 1).clipped(claim.minimum, claim.size)
        none = [Piece(0, 0, 0, 1)] if claim.may_drop and claim.minimum > 0 else []
        units[key] = Unit(claim.area, (*none, *some), (Goal(key, 0, 0, claim.size),))
        if some:
            raised[key] = units[key].only(some)
    # Every kilowatt is worth more than it costs, so the optimum is the greatest total.
    problem = Problem(DemandCurve([(0, 2)]), root, limits, units, base=0, most_counted=total)
    best = optimise(problem, work)
    assert best is not None
    breaker = TieBreaker(problem, dict(best.picks), TotalsCache(work))
    if breaker.allows(problem.with_units(raised)):
        return best.counted, {key: claims[key] for key in raised}

    admitted = {}
    for key in (key for key in _order_of_admission(total, claims) if key in raised):
        narrower = breaker.problem.with_units({key: raised[key]})
        if breaker.picks[key].quantity >= claims[key].minimum or breaker.allows(narrower):
            breaker.problem, admitted[key] = narrower, claims[key]
    return best.counted, admitted


class _Filling:
    """Raises every claim's share together. Each claim and each area stops at its own bounds."""

    def __init__(self, claims: Mapping[int, Claim], limits: Mapping[str, Limit]) -> None:
        self.claims, self.limits = claims, limits
        self.keys: dict[str, list[int]] = defaultdict(list)
        self.children: dict[str, dict[str, None]] = defaultdict(dict)
        for key, claim in sorted(claims.items()):
            self.keys[area := claim.area].append(key)
            while area in limits:
                self.children[limits[area].parent][area] = None
                area = limits[area].parent

    def fill(self, area: str, total: Kilowatts) -> dict[int, Kilowatts]:
        keys, children = self.keys[area], self.children[area]
        rounded = self._divide(area, total) if len(keys) + len(children) > 1 else [total]
        shares = dict(zip(keys, rounded, strict=False))
        for child, amount in zip(children, rounded[len(keys) :], strict=False):
            shares |= self.fill(child, amount)
        return shares

    def _divide(self, area: str, total: Kilowatts) -> list[Kilowatts]:
        low, high = 0, _WHOLE
        while high - low > 1:
            middle = (low + high) // 2
            if sum(self._parts(area, middle)) < total * _WHOLE:
                low = middle
            else:
                high = middle
        below, above = self._parts(area, low), self._parts(area, high)
        onward = Fraction(total * _WHOLE - sum(below), sum(above) - sum(below) or 1)
        exact = [b + onward * (a - b) for b, a in zip(below, above, strict=True)]
        return list(largest_remainder(total, dict(enumerate(exact))).values())

    def _parts(self, area: str, level: int) -> list[int]:
        """What an area's claims and then its children take at one level, in `_WHOLE`s."""
        claims = map(self.claims.__getitem__, self.keys[area])
        parts = [max(claim.minimum * _WHOLE, claim.size * level) for claim in claims]
        for child in self.children[area]:
            _, low, high = self.limits[child]
            parts.append(max(low * _WHOLE, min(sum(self._parts(child, level)), high * _WHOLE)))
        return parts
