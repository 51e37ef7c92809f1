"""A month's ancillary settlement as a case. Its awards enter only by a day's publication."""

from datetime import date

from billing.calculator import Inputs
from billing.loaders.cases import month_inputs
from dasi.loaders.published import published_with_offers
from dasi.tables import ancillary as tables
from dasi.tables.published import STRIKES
from energy.ancillary import TABLES
from energy.ancillary.calculator import ANCILLARY, KINDS, parts
from energy.loaders.exporting import series_files
from energy.loaders.leads import offered_by_others
from market.declaration import Content
from market.tables import table_files
from registry.cases import Export, OnServer


def _export(month: str | None, day: str | None = None) -> Export:
    title, inputs = month_inputs("ancillary", month, day)
    return Export(title, _case_files(inputs))


def _case_files(inputs: Inputs) -> dict[str, Content]:
    days = [date.fromisoformat(name) for name in parts(inputs)]
    series = series_files(days, inputs.as_of, KINDS)
    return {**inputs.with_edition(), **series, **_published(inputs, days)}


def _published(inputs: Inputs, days: list[date]) -> dict[str, str]:
    published = [published_with_offers(day, inputs.as_of) for day in days]
    rows = tables.price_and_award_rows(published)
    rows[STRIKES.name] = [
        {"hour_start": hour, "strike": strike}
        for each in published
        for hour, strike in each.strikes.items()
    ]
    return table_files(rows, tables.TABLES)


ON_SERVER = OnServer(
    TABLES,
    None,
    _export,
    ("month", "day"),
    calculator=ANCILLARY,
    whole_case=_case_files,
    withheld=offered_by_others,
)
