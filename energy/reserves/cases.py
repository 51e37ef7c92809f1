"""A month's reserve settlement as a case. Its inputs are imported with energy's."""

from collections.abc import Iterator, Sequence
from datetime import date

from billing.calculator import Inputs
from billing.loaders.cases import month_inputs
from dasi.loaders.zones import MARKET
from energy.forward.settlement_tables import OFFER_TABLES
from energy.loaders.exporting import series_files, series_rows, unit_chunks
from energy.loaders.leads import offered_by_others
from energy.reserves import declaration
from energy.reserves.calculator import KINDS, RESERVES, parts
from energy.reserves.stored import LONG, stored_products
from market.declaration import Content
from market.tables import LongTable, csv_text
from market.tables.schema import header_names
from registry.cases import Export, OnServer


def _export(month: str | None, day: str | None = None) -> Export:
    title, inputs = month_inputs(MARKET, month, day)
    return Export(title, _case_files(inputs))


def _case_files(inputs: Inputs) -> dict[str, Content]:
    days = [date.fromisoformat(name) for name in parts(inputs)]
    energy = series_files(days, inputs.as_of, KINDS)
    series = {name: energy[name] for name in (f"{kind}.csv" for kind in KINDS)}
    series |= {f"{table.name}.csv": _chunks(table, days, inputs.as_of) for table in LONG}
    series |= {f"{t.name}.csv": unit_chunks(t, days, inputs.as_of) for t in OFFER_TABLES}
    return {**inputs.with_edition(), **series}


def _chunks(table: LongTable, days: Sequence[date], as_of: int) -> Iterator[bytes]:
    yield csv_text(header_names(table), ()).encode()
    for day in days:
        if found := stored_products(table, day, as_of):
            yield series_rows(table, found, {})


ON_SERVER = OnServer(
    declaration.RESERVES.tables,
    None,
    _export,
    ("month", "day"),
    calculator=RESERVES,
    whole_case=_case_files,
    withheld=offered_by_others,
)
