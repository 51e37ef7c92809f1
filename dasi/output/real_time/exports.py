"""The supported exports of a dispatch, and those that share in local costs (III.1.10.7(h))."""

from collections import Counter

from dasi.rules.real_time.exports import ExportType, supported_flows
from dasi.rules.real_time.results import RealTimeResult
from market.grid.tables import HOUR_START, MWH, PARTICIPANT
from market.grid.terms import INTERVALS
from market.grid.transactions import CAPACITY_EXPORTS
from market.tables import Choice, Column, Name, Table, table_text

SUPPORTED_EXPORTS = Table(
    "supported_exports",
    "The exports that were supported in real time (III.1.10.7(f)).",
    [
        *(Column("bid", Name(), "Its name."), PARTICIPANT, HOUR_START),
        Column("type", Choice(ExportType), "The first type that it meets."),
        Column("mwh", MWH, "What flowed as that type. An export is negative."),
    ],
)


def export_files(result: RealTimeResult) -> dict[str, str]:
    """Return `supported_exports` and `capacity_exports`, each only if it has rows."""
    flows, capacity = Counter[tuple[int, str, str, ExportType]](), Counter[tuple[int, str]]()
    for each, mw in supported_flows(result):
        flows[each.bid.hour, each.bid.participant, each.bid.bid, each.type] += mw
    hours, typed = result.case.hourly.hours, []
    for (hour, name, bid, kind), mw in sorted(flows.items()):
        # Rounded down, so that the parts never pass the participant's schedule.
        mwh, where = mw // INTERVALS, {"participant": name, "hour_start": hours[hour]}
        typed.append(where | {"bid": bid, "type": kind, "mwh": -mwh})
        capacity[hour, name] += mwh * kind.is_capacity
    shared = [
        {"participant": name, "hour_start": hours[hour], "mwh": -mwh}
        for (hour, name), mwh in (+capacity).items()
    ]
    tables = (SUPPORTED_EXPORTS, typed), (CAPACITY_EXPORTS, shared)
    return {f"{table.name}.csv": table_text(table, rows) for table, rows in tables if rows}
