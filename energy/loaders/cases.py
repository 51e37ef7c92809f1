"""A day's case, as a run read it or as it is now. It includes every participant's data."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from billing.calculator import Inputs
from billing.loaders.inputs import held_rows
from billing.loaders.runs import inputs_of, issued_runs
from energy.loaders import MARKET
from energy.loaders.ancillary import with_published
from energy.loaders.leads import offer_readers
from energy.loaders.series import series_with_history, stored_series
from energy.loaders.tables import BY_NAME, EnergyInputs
from market.calendar import DAY
from market.faults import Refusal
from market.tables import read_records
from registry import audit
from registry.loaders.grid import grid_rows
from registry.loaders.offers import unit_frames, unit_versions

if TYPE_CHECKING:
    from energy.rules.inputs import Energy
    from energy.rules.settle import SettledDay
    from market.frames import Frame
    from market.series import Series


def case_of(
    inputs: Inputs, series: Mapping[str, "Series"], units: Mapping[str, "Frame"] | None = None
) -> "Energy":
    """Return the rules' inputs, from a run's tables and series. Without `units`, it has no NCPC."""
    from energy.tables.reading import energy_from

    return energy_from(inputs.read(), series, units)


def settled_day(inputs: Inputs, day: date) -> "SettledDay":
    """Settle one day from the data that a run reads, with the days around it that NCPC needs."""
    from energy.rules.settle import Settler

    if unit_versions(day - DAY, day, inputs.as_of):
        units = unit_frames(day - DAY, day + DAY, inputs.as_of)
        series = series_with_history(day, inputs.as_of)
    else:
        units = unit_frames(day, day, inputs.as_of)
        series = stored_series(day, day, inputs.as_of)
    case = with_published(case_of(inputs, series, units), day, inputs.as_of)
    case = replace(case, offer_readers=offer_readers(case.ownership, day))
    return Settler(case).settle_day(day)


def issued_case(day: date) -> "Energy":
    """Return a day's case as its month's latest issued run read it, or raise `Refusal`."""
    if not (run := issued_runs(MARKET, day.replace(day=1)).last()):
        raise Refusal(f"No energy statement has been issued for {day:%B %Y}.")
    inputs = inputs_of(run.job)
    return case_of(inputs, stored_series(day, day, inputs.as_of))


def current_case(day: date) -> "Energy":
    """Return a day's case from the current data, with enough for its quantities.

    Unlike a run, it does not need the rest of the month.
    """
    from energy.tables.reading import energy_from

    month = day.replace(day=1)
    with audit.snapshot():
        tables = held_rows(MARKET, [BY_NAME["settings"]], month) | grid_rows()
        series = stored_series(day, day)
    if not series:
        raise Refusal(f"Nothing has been loaded for {day}.")
    return energy_from(read_records(tables, EnergyInputs.tables), series)
