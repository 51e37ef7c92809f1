"""The tables of a reconfiguration auction, and how they become the rules' inputs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from fca.rules.reconfiguration.admission import annual_fault, iso_step_faults, step_faults
from fca.rules.reconfiguration.inputs import RULE, IsoStep, Reconfiguration, Side, Step
from market.calendar import period_label
from market.faults import Fault
from market.positions import tables as position_tables
from market.positions.tables import Term
from market.tables import MW, PRICE, Case, Choice, Column, Row, Table
from market.tables.columns import resource_column, zone_column

SETTINGS = replace(position_tables.SETTINGS, doc="The auction.").extended(
    Column("term", Term(), "What the obligations are traded for."),
    Column("price_cap", PRICE, "No step may be priced above it."),
)
STEP = Table(
    "step",
    "One step of an offer or a bid.",
    [
        Column("side", Choice(Side), "Supply takes on an obligation, and demand sheds one."),
        Column("price", PRICE, "The least that supply accepts, or the most that demand pays."),
        Column("mw", replace(MW, minimum=1), "The step's own size. Any part of it may clear."),
    ],
)
BIDS = Table(
    "bids",
    "The resources' supply offers and demand bids, with a row for each step.",
    [resource_column(), *STEP.columns],
)
ISO_BIDS = Table(
    "iso_bids",
    "The ISO's steps, in an annual auction.",
    [
        zone_column("The area that is short, or has the surplus."),
        Column("side", Choice(Side), "Demand buys a shortfall, and supply releases a surplus."),
        *STEP.columns[1:],
    ],
    optional=True,
)
TABLES = (SETTINGS, *position_tables.POSITION_TABLES, BIDS, ISO_BIDS)


def reconfiguration_from(case: Case) -> Reconfiguration:
    """Raises `Refusal` with all of the case's faults."""
    positions, settings = position_tables.read_positions(case), case.settings
    term, cap = settings["term"], settings["price_cap"]
    month = term if isinstance(term, date) else None
    by_resource: dict[str, list[Row]] = defaultdict(list)
    for row in case.rows(BIDS):
        if row.ok:
            by_resource[row["resource"]].append(row)
    steps = {name: [Step(**row.values) for row in rows] for name, rows in by_resource.items()}
    iso_rows = [row for row in case.rows(ISO_BIDS) if row.ok]
    iso_steps = tuple(IsoStep(**row.values) for row in iso_rows)

    if positions and term and not month and (fault := annual_fault(positions.rules)):
        case.faults.append(settings.fault("term", fault.message, fault.rule))
    elif positions and month and month not in positions.months:
        text = f"this is not in {period_label(positions.period)}"
        case.faults.append(settings.fault("term", text, RULE))
    elif positions and term and cap is not None:
        _place(case, iso_rows, iso_step_faults(positions, month, cap, iso_steps))
        # A position that was misread would only add faults that are not the bidder's.
        if all(map(case.is_sound, position_tables.POSITION_TABLES)):
            for name, rows in by_resource.items():
                _place(case, rows, step_faults(positions, month, cap, name, steps[name]))
    case.raise_faults()
    assert positions
    every = tuple(step for own in steps.values() for step in own)
    return Reconfiguration(positions, month, cap, every, iso_steps, settings["description"])


def _place(case: Case, rows: Sequence[Row], faults: Iterable[Fault]) -> None:
    for fault in faults:
        row = rows[(fault.line or 1) - 1]
        case.faults.append(row.fault(fault.column, fault.message, fault.rule))
