"""Ancillary settlement as billing runs it: a task for each day that has been published."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from billing.calculator import Calculator, Inputs, Outcome, Part, Preliminary, StoredLine
from billing.loaders.inputs import held_rows
from billing.loaders.pool_totals import FILE
from billing.loaders.runs import issued_runs
from dasi.loaders.published import STRIKES, published_on, published_versions
from dasi.rules.ancillary.codes import CODES
from energy.loaders import MARKET as ENERGY
from energy.loaders.cases import case_of
from energy.loaders.series import label_of, stored_series, versions
from energy.loaders.tables import BY_NAME, EnergyInputs
from energy.rules.inputs import STEPS
from energy.tables.ncpc import COST_RECOVERY
from market.calendar import DAY, next_month, operating_day
from market.faults import Fault, Refusal
from market.grid.series import DA_PRICES
from market.grid.tables import ASSETS, LOCATIONS
from market.grid.transactions import TRANSACTIONS
from market.shadow.tables import pool_totals_file
from market.tables.typed import typed
from registry.loaders.grid import grid_rows

if TYPE_CHECKING:
    from dasi.rules.ancillary.sheet import Sheet

KINDS = [kind for kind in STEPS if kind not in (*DA_PRICES, "dispatch")]
"""Those of energy's series that it reads."""


def gather(month: date, only: date | None = None) -> Inputs:
    """Return a month's tables and the versions of its published days, or of `only` one."""
    span = (only, only) if only else (month, next_month(month) - DAY)
    published = published_versions(*span)
    days = {day for kind, day in published if kind != STRIKES}
    if not days:
        message = f"no day-ahead market has been published for {only or f'{month:%B %Y}'}"
        raise Refusal([Fault(message, "ancillary_prices")])
    labels = set(map(label_of, KINDS))
    stamps = {key: entry for key, entry in versions(*span).items() if key[0] in labels}
    if empty := sorted(days - {day for label, day in stamps if label.endswith("meters")}):
        more = f", or for {len(empty) - 1} more published days" if len(empty) > 1 else ""
        raise Refusal([Fault(f"no readings have been loaded for {empty[0]}{more}", "meters")])
    stamps |= {(label_of(kind), day): entry for (kind, day), entry in published.items()}
    names = ("settings", *(table.name for table in TRANSACTIONS))
    loaded = held_rows(ENERGY, [BY_NAME[name] for name in names], month)
    if not only and issued_runs("ancillary", month):
        granted = held_rows(ENERGY, [BY_NAME[COST_RECOVERY.name]], month)[COST_RECOVERY.name]
        loaded[COST_RECOVERY.name] = [row for row in granted if row["product"]]
    settings = loaded.pop("settings")
    factor = settings[0]["distribution_loss_factor"] if settings else None
    tables = grid_rows() | {"settings": [{"distribution_loss_factor": factor}]}
    tables |= {name: rows for name, rows in loaded.items() if rows}
    named = {
        f"{n} of {day}": f"audit entry {e}" for (n, day), e in sorted(stamps.items()) if day in days
    }
    return EnergyInputs.of(tables, month, named, 0, only)


def parts(inputs: Inputs) -> Sequence[str]:
    """Return the names of a run's tasks: each day that has been published."""
    return sorted({name.rpartition(" ")[2] for name in inputs.stamps})


def settled_day(inputs: Inputs, day: date) -> "Sheet":
    """Settle one day from the data that a run reads."""
    from dasi.rules.ancillary.settle import settle_day
    from dasi.tables.ancillary import with_transactions
    from energy.ancillary.settling import obligations, with_grants
    from energy.rules.ncpc.inputs import Recovery
    from energy.rules.network import Network

    case = case_of(inputs, stored_series(day, day, inputs.as_of, KINDS))
    read = inputs.read(LOCATIONS, ASSETS, COST_RECOVERY, *TRANSACTIONS)
    published = with_transactions(published_on(day, inputs.as_of), read)
    published = with_grants(published, typed(read, COST_RECOVERY, Recovery))
    return settle_day(obligations(Network(case), day), published)


def settle_part(inputs: Inputs, name: str) -> Part:
    """Return one day's lines and warnings."""
    from market.sheet_output.columns import day_lines

    sheet = settled_day(inputs, date.fromisoformat(name))
    shared = pool_totals_file("ancillary", inputs.provenance.rules, sheet.pool_totals)
    return Part(day_lines(sheet), {"warnings": list(map(str, sheet.warnings))}, shared[FILE])


def finish(inputs: Inputs, memos: Mapping[str, Mapping[str, Any]]) -> Outcome:
    """Return the month's warnings. It has no lines of its own."""
    from dasi.rules.ancillary.settle import left_out
    from market.columns import lines_table

    missed = left_out(inputs.days, [date.fromisoformat(name) for name in memos])
    warnings = [text for name in sorted(memos) for text in memos[name]["warnings"]]
    return Outcome(lines_table([]), {}, warnings=[*map(str, missed), *warnings])


def explain(inputs: Inputs, line: StoredLine) -> Mapping[str, str]:
    """Return the inputs of one line, by settling its day again."""
    sheet = settled_day(inputs, operating_day(line.start))
    return sheet.explain(line.participant, line.code, line.subject, line.start)


ANCILLARY = Calculator(
    "Ancillary services",
    EnergyInputs,
    CODES,
    {},
    gather,
    finish,
    parts,
    settle_part,
    explain,
    hourly=True,
    preliminary=Preliminary(gather),
)
