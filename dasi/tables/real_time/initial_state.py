"""Starting units and ponds from where an earlier dispatch left them."""

from dataclasses import replace

from dasi.rules.inputs import DayAhead
from dasi.tables.real_time.declarations import INITIAL_STATE
from market.series import MISSING
from market.tables import Case


def with_initial_state(case: Case, hourly: DayAhead) -> DayAhead:
    """Return the inputs with `initial_state` in place of what the offers and `storage` say."""
    if not (rows := {row["asset"]: row for row in case.rows(INITIAL_STATE)}):
        return hourly
    mw, hours = (hourly.fleet.terms[name].copy() for name in ("initial_mw", "initial_hours"))
    for unit, name in enumerate(hourly.fleet.names):
        if row := rows.get(name):
            if row["mw"] and not row["online"]:
                case.faults.append(row.fault("mw", "a unit that is not online has no output"))
            # To the rules 0 is off, so a unit that idles online gets the least step above it.
            mw[unit] = max(row["mw"], row["online"])
            hours[unit] = MISSING if row["hours"] is None else row["hours"]
    ponds = []
    for pond in hourly.storage:
        if (row := rows.get(pond.asset)) and row["pond_mwh"] is not None:
            held = min(row["pond_mwh"], pond.capacity_mwh)
            short = max(0, pond.initial_mwh - held)
            pond = pond._replace(initial_mwh=held, final_mwh=max(0, pond.final_mwh - short))
        ponds.append(pond)
    terms = {**hourly.fleet.terms, "initial_mw": mw, "initial_hours": hours}
    return replace(hourly, fleet=replace(hourly.fleet, terms=terms), storage=ponds)
