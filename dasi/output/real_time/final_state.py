"""Where a dispatch leaves units and ponds, as the next one's `initial_state`."""

from dasi.rules.real_time.inputs import HOUR_SECONDS, HUNDREDTH, STEP_SECONDS
from dasi.rules.real_time.limited_energy import LimitedEnergy
from dasi.rules.real_time.results import RealTimeResult
from dasi.tables.real_time.results import FINAL_STATE
from market.grid.offers import LONGEST_HOURS
from market.grid.terms import INTERVALS
from market.tables import table_text


def final_state_text(result: RealTimeResult) -> str:
    """Return the table. A time too long to matter is blank."""
    energy, last, rows = LimitedEnergy(result.case), result.intervals[-1], []
    for done in result.intervals:
        energy.use(done)
    for unit, name in enumerate(result.case.hourly.fleet.names):
        seconds = int(last.conditions.seconds[unit]) + STEP_SECONDS
        held = energy.held.get(unit)
        rows.append(
            {
                "asset": name,
                "online": bool(last.conditions.on[unit]),
                "mw": int(last.desired[unit]),
                "hours": seconds // HUNDREDTH if seconds < LONGEST_HOURS * HOUR_SECONDS else None,
                "pond_mwh": None if held is None else max(0, held) // INTERVALS,
            }
        )
    return table_text(FINAL_STATE, rows)
