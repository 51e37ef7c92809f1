"""The margin as a problem for the solver, and the solver's answer as each place's MW."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.prorata import Claim, share
from fca.rules.offers import Block, Place
from fca.rules.solver.problem import NOBODY, Goal, Limit, Pick, Piece, Problem, Unit, ZoneCurve
from fca.rules.solver.variables import ONE
from fca.rules.solver.work import Work
from fca.rules.tally import Tally
from fca.rules.units import AreaLimits, site_awards, site_unit
from market.auction_inputs.demand import UNLIMITED
from market.units import Kilowatts, Price


class Pool(NamedTuple):
    """Rationable blocks that share pro rata when they tie."""

    cost: Price
    grandfathered_on: str = ""
    emergency_generation: bool = False


class Model:
    """The final clearing as the solver's problem: one unit for each site that may clear a block.

    A unit's quantities are measured from what is firm at its site.
    """

    def __init__(self, margin: Margin) -> None:
        self.margin, self.areas = margin, margin.areas
        self.contests = dict(enumerate(margin.contests))
        self.keys = {place: key for key, rivals in self.contests.items() for place in rivals}
        self.floors = {key: sum(margin.firm[p] for p in c) for key, c in self.contests.items()}
        self.firm = Tally(margin.book, margin.firm)

        blocks = [b for rivals in margin.contests for p in rivals for b in margin.stacks[p].blocks]
        self.allowance = (
            margin.book.settings.emergency_generation_cap - self.firm.emergency_generation
        )
        emergency = sum(block.size for block in blocks if self._is_emergency(block.place))
        self.cap_matters = emergency > max(self.allowance, 0)
        self.pools = self._pools(blocks)
        self.ranks = self._ranks(blocks)
        self.units = {key: self._unit(key) for key in self.contests}
        firm = dict.fromkeys(self.areas, 0)
        for place, mw in margin.firm.items():
            firm[place.area] += mw
        bounds = AreaLimits(margin.book, firm, self.units)
        self.limits, self.offsets = bounds.limits, bounds.offsets
        self.requirements = bounds.requirements

    def problems(self) -> Iterator[Problem]:
        """One problem, or one for each side of the emergency generation cap."""
        book, root = self.margin.book, self.areas.root.name
        problem = Problem(
            book.auction.curve,
            root,
            self.limits,
            self.units,
            base=self.offsets[root] + min(self.allowance, 0),
            price_hints={name: price * ONE for name, price in self._price_hints().items()},
            curves={n: ZoneCurve.of(c, self.offsets[n]) for n, c in book.zone_curves.items()},
        )
        if not self.cap_matters:
            yield problem
            return
        if self.allowance > 0:
            yield replace(problem, allowance=self.allowance)
        yield replace(problem, allowance=max(self.allowance, 0), past_allowance=True)

    def cleared(self, picks: Mapping[int, Pick]) -> dict[Place, Kilowatts]:
        """Return each place's cleared MW under the solver's picks."""
        cleared = dict(self.margin.firm)
        for key, pick in picks.items():
            cleared |= site_awards(self.contests[key], self.floors[key], pick)
        return cleared

    def holding(self, problem: Problem, place: Place, award: Kilowatts) -> Problem:
        """The problem with a place given at least an award."""
        key = self.keys[place]
        unit, member = problem.units[key], self.contests[key].index(place)
        ours = (piece for piece in unit.pieces if piece.member == member)
        kept = (part for p in ours for part in p.clipped(award - self.floors[key], UNLIMITED))
        return problem.with_units({key: unit.only(kept)})

    def last_offered(self, key: int, piece: Piece) -> Price:
        """The clock price that a piece's dearest block needs, or 0 if it holds none."""
        if piece.member == NOBODY:
            return 0
        steps = self.margin.stacks[self.contests[key][piece.member]].steps()
        award = self.floors[key] + piece.high
        return next((block.last_offered for block, low, top in steps if low < award <= top), 0)

    def preference(self, picks: Mapping[int, Pick]) -> list[int]:
        """Return the sort key for solutions of equal surplus and MW. The lowest is preferred."""
        amounts = [
            (goal.rank, -goal.amount(picks[key]))
            for key, unit in self.units.items()
            for goal in unit.goals
        ]
        return [amount for _, amount in sorted(amounts)]

    def pro_rata(self, problem: Problem, picks: Mapping[int, Pick], work: Work) -> dict[int, Pick]:
        """Return the picks with tied rationable blocks sharing pro rata, at the same surplus."""
        totals = problem.totals(picks)
        level, adders = _on_the_level(problem, totals)
        picks, spare = dict(picks), _shifted(level.limits, totals, -1)
        for blocks in self._pools_net_of(adders):
            if len(blocks) < 2:
                continue
            stakes: dict[int, _Stake] = {}
            for block in sorted(blocks, key=self.ranks.__getitem__):
                key = self.keys[block.place]
                if stake := self._stake(problem.units[key], self.ranks[block], picks[key]):
                    stakes.setdefault(key, stake)
            total = sum(stake.goal.amount(picks[key]) for key, stake in stakes.items())
            if len(stakes) < 2 or total in (0, sum(s.claim.size for s in stakes.values())):
                continue
            held = {key: Pick(stake.goal.amount(picks[key]), 0, 0) for key, stake in stakes.items()}
            limits = _shifted(spare, problem.totals(held), 1)
            claims = [stake.claim for stake in stakes.values()]
            work.spend(100 * len(claims))
            shares = share(total, claims, problem.root, limits, work)
            for (key, stake), amount in zip(stakes.items(), shares, strict=True):
                picks[key], held[key] = stake.pick(amount), Pick(amount, 0, 0)
            spare = _shifted(limits, problem.totals(held), -1)
        return picks

    def _pools_net_of(self, adders: Mapping[str, Price]) -> list[list[Block]]:
        """Gather the blocks whose costs tie, once what their zones' curves add is taken off."""
        pools: dict[Pool, list[Block]] = defaultdict(list)
        for pool, blocks in self.pools.items():
            for block in blocks:
                added = sum(adders.get(a.name, 0) for a in self.areas.enclosing(block.place.area))
                pools[pool._replace(cost=pool.cost - added)].append(block)
        return [pools[pool] for pool in sorted(pools)]

    def _price_hints(self) -> dict[str, Price]:
        margin, root = self.margin, self.areas.root.name
        if margin.book.settings.is_zonal:
            ends = {name: each.end_price for name, each in margin.clock.closed_in.items()}
            return dict.fromkeys(self.areas, margin.clock.price) | ends
        hints = {root: margin.clock_prices[root]}
        for name, area in list(self.areas.items())[1:]:
            choose = max if area.has_floor else min
            hints[name] = choose(hints[area.parent or root], margin.clock_prices[name])
        return hints

    def _stake(self, unit: Unit, rank: int, pick: Pick) -> "_Stake | None":
        """A block's claim on its pool, if it is the one at which its resource now stands."""
        goal = next(goal for goal in unit.goals if goal.rank == rank)
        ours = [piece for piece in unit.pieces if piece.member == goal.member]
        span = next((p for p in ours if goal.bottom < p.low < p.high <= goal.top), None)
        if not span or pick.member not in (goal.member, NOBODY):
            return None
        if not goal.bottom <= pick.quantity <= goal.top:
            return None
        ours += [piece for piece in unit.pieces if piece.member == NOBODY]
        nothing = next((p.pick(goal.bottom) for p in ours if p.low <= goal.bottom <= p.high), None)
        least = span.low - goal.bottom
        minimum = 0 if least == 1 and nothing else least
        return _Stake(
            Claim(unit.area, span.high - goal.bottom, minimum, bool(nothing)), goal, span, nothing
        )

    def _is_emergency(self, place: Place) -> bool:
        return self.margin.stacks[place].resource.is_emergency_generation

    def _pools(self, blocks: list[Block]) -> dict[Pool, list[Block]]:
        pools: dict[Pool, list[Block]] = defaultdict(list)
        for block in blocks:
            if block.rationable:
                area = block.place.area
                first = self.margin.stacks[block.place].resource.grandfathered and self._over(block)
                emergency = self.cap_matters and self._is_emergency(block.place)
                pools[Pool(block.cost, area if first else "", emergency)].append(block)
        return dict(sorted(pools.items()))

    def _over(self, block: Block) -> bool:
        """Whether the block's interface is offered more than its limit at the block's cost."""
        area = self.areas[block.place.area]
        steps = self.margin.clock.steps[area.name]
        return [step for step in steps if step.price > block.price][-1].supply > area.limit

    def _ranks(self, blocks: list[Block]) -> dict[Block, int]:
        """Rank blocks for ties. Those that share pro rata stand together, at their best rank."""
        precedence = self.margin.precedence
        order = {block: (precedence(block.place), block.cost, 0) for block in blocks}
        best: dict[Price, tuple[Kilowatts, Place]] = {}
        for pool, members in self.pools.items():
            leader = min(precedence(block.place) for block in members)
            best[pool.cost] = min(leader, best.get(pool.cost, leader))
        for pool, members in self.pools.items():
            for block in members:
                order[block] = (best[pool.cost], pool.cost, 1 if pool.grandfathered_on else 2)
        ranked = sorted(blocks, key=lambda b: (order[b], precedence(b.place), b.bid.price))
        return {block: rank for rank, block in enumerate(ranked)}

    def _unit(self, key: int) -> Unit:
        rivals, floor = self.contests[key], self.floors[key]
        area, stacks = self.areas[rivals[0].area], [self.margin.stacks[place] for place in rivals]
        capped = self.cap_matters and self._is_emergency(rivals[0])
        return site_unit(area, stacks, floor, self.ranks)._replace(capped=capped)


def _on_the_level(problem: Problem, totals: Mapping[str, int]) -> tuple[Problem, dict[str, Price]]:
    """Hold each zone to the level stretch of its curve at which it stands, or else to its total.

    Also return each such stretch's price. Between two stretches, the one nearer to zero is taken.
    """
    adders = {}
    for area, zone in problem.curves.items():
        total = low = high = totals[area]
        beside = (max(0, zone.base + total - 1), zone.base + total)
        for worth in sorted(map(zone.curve.marginal_value, beside), key=abs):
            first, last = zone.level(int(worth))
            if worth.denominator == 1 and last - first > 1:
                low, high, adders[area] = first, last, int(worth)
                break
        problem = problem.with_limit(area, low, high)
    return problem, adders


def _shifted(limits: Mapping[str, Limit], totals: Mapping[str, int], sign: int) -> dict[str, Limit]:
    return {
        area: Limit(parent, low + sign * totals[area], high + sign * totals[area])
        for area, (parent, low, high) in limits.items()
    }


class _Stake(NamedTuple):
    claim: Claim
    goal: Goal
    span: Piece
    nothing: Pick | None

    def pick(self, amount: Kilowatts) -> Pick:
        return (
            self.nothing
            if self.nothing and not amount
            else self.span.pick(self.goal.bottom + amount)
        )
