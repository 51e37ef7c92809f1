"""What a commitment would cost, now or some intervals on. The look-ahead compares such trials."""

from typing import NamedTuple

from dasi.rules.margins import TOLERANCE
from dasi.rules.program import Floats, values_of
from dasi.rules.real_time.balance import balanced
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.fast_start import hourly_fees
from dasi.rules.real_time.inputs import Conditions
from dasi.rules.real_time.results import ENERGY, EXCESS, NOT_SCARCITY
from market.grid.terms import MWH

_UNBALANCED = 60_000
"""In $/MWh, so that shed load or an excess is worse than any overload. It is in no price."""


class Trial(NamedTuple):
    """A dispatch that is only tried. Money is in dollars an hour."""

    cost: float
    """Of offers, fees and penalties."""
    at_risk: float
    """The penalties for shed load, overloads, and reserve whose shortage is a scarcity."""
    shed: float
    """In MW, like the next."""
    overloads: float
    lmps: Floats
    """By unit, from the solver's duals, like the next."""
    reserve_prices: Floats
    """By unit and product."""


def trial(dispatcher: Dispatcher, then: Conditions, ahead: int = 0) -> Trial:
    """Dispatch an interval, which is that far ahead of the present one."""
    system = dispatcher.system
    problem, imbalances = balanced(system, then, dispatcher.problem(then, ahead + 1))
    model = dispatcher.model("tried ahead" if ahead else "dispatch", problem)
    program, solution = model.solve(problem)
    values, duals = solution.col_value, solution.row_dual
    costs, offers = program.cost * values, then.offers
    fees = hourly_fees(dispatcher.case, system.units, then, offers.start_fee, offers.no_load_fee)
    shed, excess = (imbalances.get(name, 0) / MWH for name in (ENERGY, EXCESS))
    scarce = [column for name, column in model.shortages.items() if name not in NOT_SCARCITY]
    at_risk = _UNBALANCED * shed + costs[scarce].sum() + values_of(costs, model.overloads).sum()
    return Trial(
        cost=float(costs.sum() + fees @ then.on + _UNBALANCED * (shed + excess)),
        at_risk=float(at_risk) * bool(at_risk > TOLERANCE),
        shed=shed,
        overloads=float(values_of(values, model.overloads).sum()),
        lmps=system.unit_buses @ duals[model.buses],
        reserve_prices=-solution.col_dual[model.reserves] - duals[model.headroom, None],
    )
