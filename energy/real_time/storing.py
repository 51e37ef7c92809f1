"""A real-time result, as changes to what energy, reserve and capacity settlement read."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from operator import itemgetter

from billing.loaders.inputs import Held, Rows, load_files
from billing.models import InputVersion
from billing.operations.storing import TableChanges
from dasi.loaders.real_time import RealTimeCase, result_rows
from dasi.loaders.real_time_cases import day_ahead_outcome
from dasi.models import RealTimeOutcome, RealTimeRun
from dasi.tables.real_time.parts import OFFERS
from energy.loaders import MARKET
from energy.loaders.real_time import KEYS, resource_parts, stored_rows
from energy.loaders.tables import BY_NAME
from energy.reserves import stored as reserves
from energy.rules.inputs import INTERVAL, STEPS
from energy.tables import declarations as tables
from market.faults import Conflict, Fault
from market.grid.series import RESERVE_KINDS, RT_PRICES
from market.grid.tables import ASSETS, DISPATCH, PRICES, ZONED_LOCATIONS
from market.grid.terms import Asset, EnergyMarket, Location
from market.series import MISSING, Series
from market.tables import Case, read_stored
from market.tables.typed import typed
from registry.loaders.offers import OfferChanges
from registry.loaders.series import SeriesChange, load_series
from settlement.loaders import held as capacity
from settlement.loaders.months import month_rows
from settlement.tables.scarcity import SCARCITY

Change = SeriesChange | OfferChanges | TableChanges
_LONG = (PRICES, DISPATCH, tables.EXTERNAL_SCHEDULES, *reserves.LONG)
_REPLACED = (DISPATCH.name, tables.EXTERNAL_SCHEDULES.name, *RESERVE_KINDS["reserve_designations"])
"""In these, no value means that nothing was asked for, so one from before must not remain."""


def settlement_changes(run: RealTimeRun, earlier: RealTimeOutcome | None) -> list[Change]:
    """Return what publishing a run changes, given the result that it supersedes."""
    names = {f"{table.name}.csv" for table in (*_LONG, *OFFERS)}
    given = load_files({name: each for name, each in run.outcome.files.items() if name in names})
    # The result has its own offers only if some were mitigated or verified.
    files = RealTimeCase(run.files).with_edition() | given
    case = read_stored(files, (ZONED_LOCATIONS, ASSETS, *_LONG, *OFFERS))
    case.raise_faults()
    assets = {each.asset: each for each in typed(case, ASSETS, Asset)}
    logged = {
        held: {run.day.replace(day=1): _merged(held, run, earlier)}
        for held in (BY_NAME[name] for name in KEYS if name in BY_NAME)
    }
    return [
        *_series(case, assets, run),
        _offers(case, assets, run),
        _table_changes(MARKET, logged),
        _scarcity(run),
    ]


def _series(case: Case, assets: Mapping[str, Asset], run: RealTimeRun) -> Iterator[SeriesChange]:
    from energy.tables.series import read_series

    locations = {each.location: each for each in typed(case, ZONED_LOCATIONS, Location)}
    found = read_series(case, locations, assets) | reserves.uploaded_series(case)
    case.raise_faults()
    for kind in (*RT_PRICES, *RESERVE_KINDS["reserve_prices"]):
        yield SeriesChange(kind, found[kind])
    for kind in _REPLACED:
        whole = _over_the_run(kind, found.get(kind), STEPS.get(kind, INTERVAL), run)
        yield SeriesChange(kind, whole, erasing=True)


def _over_the_run(kind: str, given: Series | None, step: timedelta, run: RealTimeRun) -> Series:
    """Return a series over all of a run's intervals, with a row for each stored name too."""
    import numpy as np

    stored = load_series(kind, None, step=step, days=(run.day, run.day))
    names = tuple(sorted({*stored.names, *(given.names if given else ())}))
    values = np.full((len(names), (run.end - run.start) // step), MISSING, np.int64)
    if given:
        lead = (given.start - run.start) // step
        rows = [names.index(name) for name in given.names]
        values[rows, lead : lead + given.values.shape[1]] = given.values
    return Series(names, run.start, step, values)


def _offers(case: Case, assets: Mapping[str, Asset], run: RealTimeRun) -> OfferChanges:
    from dasi.rules.verified_offers import with_reference_levels
    from market.grid.unit_reading import unit_data

    limits, blocks = (unit_data(table, case.frame(table), assets) for table in OFFERS)
    verified = with_reference_levels(limits, blocks, run.day)
    changes = OfferChanges({OFFERS[0].name: verified, OFFERS[1].name: blocks}, [run.day])
    for table, data in zip(OFFERS, (verified, blocks), strict=True):
        changes.withdraw_others(table, data, EnergyMarket.REAL_TIME, run.day)
    if day_ahead_outcome(run.day):
        changes.keep_only(EnergyMarket.REAL_TIME)
    return changes


def _scarcity(run: RealTimeRun) -> TableChanges:
    month, held = run.day.replace(day=1), capacity.BY_NAME[SCARCITY.name]
    if scarce := list(result_rows(run.outcome, SCARCITY)):
        _check_names(month_rows(month), scarce, resource_parts(run))
    stored = stored_rows(capacity.MARKET, held, month)
    others = [row for row in stored if not run.start <= row["interval_start"] < run.end]
    return _table_changes(capacity.MARKET, {held: {month: [*others, *scarce]}})


def _check_names(known: Mapping[str, Rows], scarce: Rows, provided: Rows) -> None:
    """Refuse zones and resources that would stop the month's capacity settlement."""
    faults = []
    for table, column, rows, advice in (
        ("zones", "zone", scarce, "load capacity_zones"),
        ("resources", "resource", provided, "correct resource_assets"),
    ):
        if names := {row[column] for row in known[table]}:
            for name in sorted({row[column] for row in rows} - names):
                message = f"the capacity market has no {column} {name}: {advice}, and run it again"
                faults.append(Fault(message, rule="III.13.7.2"))
    if faults:
        raise Conflict(faults)


def _merged(held: Held, run: RealTimeRun, earlier: RealTimeOutcome | None) -> Rows:
    """Return a month's rows, with a run's in place of the earlier result's. An analyst's stand."""
    table, stored = held.table, stored_rows(MARKET, held, run.day.replace(day=1))
    superseded = {tuple(row.items()) for row in result_rows(earlier, table)} if earlier else set()
    kept = [row for row in stored if tuple(row.items()) not in superseded]
    key = itemgetter(*KEYS[held.table.name])
    taken = set(map(key, kept))
    return [*kept, *(row for row in result_rows(run.outcome, table) if key(row) not in taken)]


def _table_changes(market: str, rows: Mapping[Held, Mapping[date, Rows]]) -> TableChanges:
    """Return the changes, leaving alone a table that has no rows and had none."""
    stored = InputVersion.objects.filter(market=market)
    return TableChanges(
        market,
        {
            held: months
            for held, months in rows.items()
            if any(months.values()) or stored.filter(table=held.table.name, month__in=months)
        },
    )
