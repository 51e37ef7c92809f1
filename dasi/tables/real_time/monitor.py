"""From a case's rows to what the mitigation of real-time offers needs."""

from collections import defaultdict

from dasi.rules.real_time.inputs import STEP, RealTime
from dasi.rules.real_time.mitigation import Decision, MonitorInputs
from dasi.tables.real_time.declarations import COMMITMENTS, LATE_REOFFERS
from dasi.tables.real_time.manual import manual_output
from dasi.tables.reference_levels import read_reference_levels
from market.calendar import day_hours, operating_day
from market.grid.leads import Lead, case_leads
from market.grid.tables import LEAD_PARTICIPANTS, check_leads
from market.tables import Case
from market.tables.typed import typed


def read_monitor_inputs(case: Case, inputs: RealTime) -> MonitorInputs | None:
    """Return them, if the case has Reference Levels. Raises `Refusal` with their faults."""
    hourly, first = inputs.hourly, inputs.intervals[0]
    check_leads(case)
    decisions, names = defaultdict(list), hourly.fleet.names
    for row in case.rows(COMMITMENTS):
        start, reliability = max(first, row["start"]), row["for_reliability"]
        if row["self_scheduled"] and reliability:
            message = "a Self-Schedule is not a commitment by the ISO"
            case.faults.append(row.fault("for_reliability", message, "III.A.5.5.6.1"))
        # Who was pivotal or constrained before the case is not known.
        elif not row["self_scheduled"] and (row["start"] >= first or reliability):
            seconds = int((row["end"] - start).total_seconds())
            if seconds > 0:
                decision = Decision(names.index(row["asset"]), seconds, reliability)
                decisions[(start - first) // STEP].append(decision)
    for unit, interval, length in inputs.plan.added:
        decisions[interval].append(Decision(unit, length * STEP.seconds))
    late = {
        (row["asset"], hour)
        for row in case.rows(LATE_REOFFERS)
        for hour in day_hours(row["day"])
        if hour >= row["submitted_at"]
    }
    levels = read_reference_levels(case, hourly.assets, hourly.fleet, hourly.hours, late)
    case.raise_faults()
    if levels is None:
        return None
    suppliers = {}
    for day in {*map(operating_day, hourly.hours)}:
        leads = case_leads(hourly.ownership, typed(case, LEAD_PARTICIPANTS, Lead), day)
        suppliers[day] = [leads.get(name, name) for name in names]
    manual = manual_output(case, names, inputs.intervals, inputs.plan.on) > 0
    return MonitorInputs(levels, suppliers, decisions, manual)
