"""Whether any schedule keeps to a unit's own offer. A run with one that none does has no result."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from dasi.rules.inputs import DayAhead, Fleet, Grid, Requirement, Storage
from dasi.rules.model import Model
from dasi.rules.products import BidKind
from dasi.rules.search import Infeasible, search
from market.calendar import show_hour
from market.faults import Fault
from market.grid.terms import WHOLE

_SECONDS = 60.0


def contradictions(case: DayAhead, names: Collection[str]) -> Iterator[Fault]:
    """Yield a fault for each of these units that cannot keep to its offer, or to its pond."""
    ponds, count = {each.asset: each for each in case.storage}, len(case.hours)
    terms = case.fleet.terms
    # A unit that starts offline, and is never Self-Scheduled, can always stay so.
    must_move = (terms["initial_mw"] > 0) | (terms["must_run"] > 0)
    for unit, name in enumerate(case.fleet.names):
        if name not in names:
            continue
        if must_move[unit].any() and not _feasible(case, unit, count):
            hour = next(n for n in range(count) if not _feasible(case, unit, n + 1))
            message = (
                f"{name} cannot keep to its offer in {show_hour(case.hours[hour])}: its initial "
                "state, Self-Schedule, times, ramp and limits contradict each other"
            )
            yield Fault(message, "unit_offers")
        elif name in ponds and not _feasible(case, unit, count, ponds[name]):
            message = (
                f"no schedule keeps the pond of {name} in its limits, with its offer and the "
                f"bids for {ponds[name].pump}"
            )
            yield Fault(message, "storage")


def _feasible(case: DayAhead, unit: int, hours: int, pond: Storage | None = None) -> bool:
    fleet, own = case.fleet, (slice(unit, unit + 1), slice(hours))
    terms = {name: each[own] for name, each in fleet.terms.items()}
    bids = [bid for bid in case.bids if pond and bid.asset == pond.pump]
    # The rest of the market is taken to supply whatever the pump bids for.
    supply = [bid._replace(kind=BidKind.INCREMENT, asset=None) for bid in bids]
    alone = replace(
        case,
        hours=case.hours[:hours],
        grid=Grid([""], dict.fromkeys(case.locations, {0: WHOLE}), [0]),  # noqa: RUF024
        fleet=Fleet(fleet.names[own[0]], terms, fleet.tops[own], fleet.prices[own]),
        requirements=[Requirement(0, 0, 0, 0, 0)] * hours,
        bids=[*bids, *supply],
        ancillary_offers=(),
        storage=[pond] if pond else (),
        external_limits=(),
        demand_limits={n: d for n, d in case.demand_limits.items() if pond and n == pond.pump},
    )
    try:
        search(Model(alone, alone.fleet.prices).matrices, 1, _SECONDS)
    except Infeasible:
        return False
    return True
