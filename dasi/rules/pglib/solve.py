"""The search for an instance's cheapest schedules, and their check."""

from decimal import Decimal
from typing import NamedTuple

from dasi.rules.pglib.checker import checked_cost
from dasi.rules.pglib.instance import Instance, Schedule
from dasi.rules.pglib.kinds import counts
from dasi.rules.pglib.model import Model
from dasi.rules.pglib.prices import hints
from dasi.rules.search import Infeasible, Status, gap_and_status, search
from market.faults import CheckFailed, Fault, Refusal


class Solution(NamedTuple):
    """The schedules that were found, their checked cost, and how near it is to the least."""

    cost: Decimal
    gap: float
    status: Status
    schedules: dict[str, Schedule]
    renewables: dict[str, list[Decimal]]


def solve(instance: Instance, gap: float, seconds: float) -> Solution:
    """Return an instance's checked schedules, or raise `Refusal` if it has none."""
    model = Model(instance)
    alike = counts(model)
    matrices = model.program.matrices()
    try:
        found = search(matrices, gap, seconds, hints=hints(model), counts=alike)
    except Infeasible:
        message = "no schedule meets the demand and the reserves within the units' limits"
        raise Refusal([Fault(message, instance.name)]) from None
    schedules, renewables = model.schedules(found.values), model.renewables(found.values)
    cost = checked_cost(instance, schedules, renewables)
    # Short of the optimum, the solver may have paid for a colder start than it had to.
    paid, slack = float(matrices.cost @ found.values), 0.01 + 1e-6 * abs(float(cost))
    if not found.bound - slack <= cost <= paid + slack:
        raise CheckFailed(f"the schedules cost {cost:.2f}, not {found.bound:.2f} to {paid:.2f}")
    reached, status = gap_and_status(min(float(cost), paid), found)
    return Solution(cost, reached, status, schedules, renewables)
