"""Reserve settlement as billing runs it: a task for each day that has reserve data."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from billing.calculator import Calculator, Inputs, Outcome, Part, Preliminary, StoredLine
from billing.loaders.inputs import held_rows
from billing.loaders.pool_totals import FILE
from dasi.loaders.inaccurate_meters import INACCURACIES
from dasi.loaders.zones import with_zones
from energy.forward.settlement_tables import OFFER_TABLES
from energy.loaders import MARKET as ENERGY
from energy.loaders.series import READINGS, label_of, stored_series, versions
from energy.loaders.tables import BY_NAME
from energy.reserves.forward import bid_rows, forward_rows
from energy.reserves.stored import LONG, stored_products
from energy.reserves.tables import TABLES
from energy.rules.forward.codes import CODES as FORWARD_CODES
from energy.rules.forward.periods import delivery_hours
from energy.rules.reserves.codes import CODES
from market import rulebook
from market.calendar import days_of_month, operating_day
from market.faults import Fault, Refusal
from market.grid.reserves import RESERVE_DESIGNATIONS
from market.grid.series import RESERVE_KINDS
from market.grid.tables import LEAD_PARTICIPANTS
from market.grid.transactions import CAPACITY_EXPORTS
from market.shadow.tables import pool_totals_file
from market.tables import LongTable
from registry.loaders.grid import grid_rows
from registry.loaders.leads import designations
from registry.loaders.offers import unit_frames, unit_versions

if TYPE_CHECKING:
    from energy.rules.reserves.sheet import Sheet

KINDS = (*READINGS, "telemetry", "external_schedules", "internal_bilaterals")
"""Those of energy's series that it reads."""
OWN_KINDS = [kind for kinds in RESERVE_KINDS.values() for kind in kinds]
_LOSSES = "distribution_loss_factor"


class ReserveInputs(Inputs):
    tables = tuple(table for table in TABLES if not isinstance(table, LongTable))
    rulebook = rulebook.ENERGY


def gather(month: date, only: date | None = None) -> Inputs:
    """Return a month's tables and the versions of its days, or of `only` one."""
    every = [only] if only else days_of_month(month)
    span, forward = (every[0], every[-1]), forward_rows(every)
    own, energy = versions(*span, OWN_KINDS), versions(*span, KINDS)
    # An obligation is paid or penalized in every hour of delivery, whatever real time held.
    days = {day for _, day in own} | {day for day in every if forward and delivery_hours(day)}
    if not days:
        message = (
            f"no reserve designations or prices have been loaded for {only or f'{month:%B %Y}'}"
        )
        raise Refusal([Fault(message, RESERVE_DESIGNATIONS.name)])
    if empty := sorted(days - {day for label, day in energy if label.endswith("meters")}):
        more = (
            f", or for {len(empty) - 1} more days with reserves to settle" if len(empty) > 1 else ""
        )
        raise Refusal([Fault(f"no readings have been loaded for {empty[0]}{more}", "meters")])
    tables = grid_rows() | held_rows(ENERGY, [BY_NAME[CAPACITY_EXPORTS.name], INACCURACIES], month)
    tables["locations"] = with_zones(tables["locations"], month)
    tables |= bid_rows(every)
    if forward:
        settings = next(iter(held_rows(ENERGY, [BY_NAME["settings"]], month)["settings"]), {})
        tables["settings"] = [{_LOSSES: settings.get(_LOSSES)}]
        tables |= forward | {LEAD_PARTICIPANTS.name: [each._asdict() for each in designations()]}
    labels = [label_of(table.name) for table in OFFER_TABLES]
    offers = {key: entry for key, entry in unit_versions(*span).items() if key[0] in labels}
    stamps = {
        f"{label} of {day}": f"audit entry {entry}"
        for (label, day), entry in sorted((own | energy | offers).items())
        if day in days
    }
    return ReserveInputs.of(tables, month, stamps, 0, only)


def parts(inputs: Inputs) -> Sequence[str]:
    """Return the names of a run's tasks: each day that has reserve data."""
    return sorted({name.rpartition(" ")[2] for name in inputs.stamps})


def settled_day(inputs: Inputs, day: date) -> "Sheet":
    """Settle one day from the data that a run reads."""
    from energy.forward.reading import forward_from
    from energy.reserves.reading import inputs_with
    from energy.rules.forward.settle import add_forward
    from energy.rules.network import Network
    from energy.rules.reserves.settle import settle_day

    series = stored_series(day, day, inputs.as_of, KINDS)
    held, prices = (stored_products(table, day, inputs.as_of) for table in LONG)
    case, offers = inputs.read(), unit_frames(day, day, inputs.as_of)
    energy, reserves = inputs_with(case, series, held, prices, offers, whole_days=True)
    forward = forward_from(case, energy.assets, set(reserves.zones.values()), reserves.offers)
    sheet = settle_day(Network(energy), reserves, day)
    return add_forward(sheet, forward) if forward else sheet


def settle_part(inputs: Inputs, name: str) -> Part:
    """Return one day's lines."""
    from market.sheet_output.columns import day_lines

    sheet = settled_day(inputs, date.fromisoformat(name))
    shared = pool_totals_file("reserves", inputs.provenance.rules, sheet.pool_totals)
    return Part(day_lines(sheet), {}, shared[FILE])


def finish(inputs: Inputs, memos: Mapping[str, Mapping[str, Any]]) -> Outcome:
    """Return a warning of the days that were left out. The month has no lines of its own."""
    from market.columns import lines_table

    rest = [day for day in inputs.days if day.isoformat() not in memos]
    more = f", and nor are {len(rest) - 1} more such days" if len(rest) > 1 else ""
    warnings = [f"{day} has no reserve data, so is not settled{more}" for day in rest[:1]]
    return Outcome(lines_table([]), {}, warnings=warnings)


def explain(inputs: Inputs, line: StoredLine) -> Mapping[str, str]:
    """Return the inputs of one line, by settling its day again."""
    sheet = settled_day(inputs, operating_day(line.start))
    return sheet.explain(line.participant, line.code, line.subject, line.start)


RESERVES = Calculator(
    "Reserves",
    ReserveInputs,
    CODES | FORWARD_CODES,
    {},
    gather,
    finish,
    parts,
    settle_part,
    explain,
    hourly=True,
    preliminary=Preliminary(gather),
)
