"""The day-ahead market and its strike prices, as markets."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from dasi.samples import real_time_files, sample_files
from dasi.tables import declarations, mitigation, monitor_findings, strikes
from dasi.tables.real_time import declarations as real_time
from market.arguments import day, number_between
from market.declaration import Market, Option, Output, Sample
from market.faults import Refusal
from market.grid.offers import COMMITMENTS, ENERGY_OFFERS, UNIT_OFFERS
from market.progress import Stages
from market.tables import Case

_SECONDS, _LIBRARY_GAP = 600.0, 0.01


def _clear(
    case: Case, progress: Stages, *, gap: float | None = None, time_limit: float = _SECONDS
) -> Output:
    from dasi.output import plots, published, records, terminal
    from dasi.output.near_locations import with_near_locations
    from dasi.output.supply_mitigation import with_mitigation
    from dasi.output.withholding_impact import with_impacts
    from dasi.rules.clearing import Bounds
    from dasi.rules.market import clear_day_ahead
    from dasi.tables.monitor_reading import read_findings, read_near_locations
    from dasi.tables.reading import day_ahead_from
    from dasi.tables.reference_levels import read_reference_levels
    from dasi.withholding import measure

    offers = day_ahead_from(case)
    levels = read_reference_levels(case, offers.assets, offers.fleet, offers.hours)
    near = read_near_locations(case, offers)
    withheld, bounds = read_findings(case, offers), Bounds(gap, time_limit)
    result = clear_day_ahead(offers, bounds, progress("Clearing"), levels)
    output = Output(
        partial(records.result_record, result),
        partial(published.result_files, result),
        partial(terminal.show_result, result),
        terminal.explainable(result),
        terminal.warnings_of(result),
        plot=partial(plots.plot_result, result),
    )
    if near is not None:
        output = with_near_locations(output, near)
    if withheld:
        stage = progress("Clearing without withholding")
        found = measure(case, offers, withheld, result.clearing, bounds, stage)
        output = with_impacts(output, offers.hours, found)
    return with_mitigation(output, case, offers.assets, result.supply_mitigation)


def _solve_pglib(
    path: Path, *, gap: float | None = None, time_limit: float = _SECONDS
) -> tuple[dict[str, Any], str]:
    from dasi.output.pglib import solution_record
    from dasi.rules.pglib.solve import solve
    from dasi.tables.pglib import read_instance

    solution = solve(read_instance(path), _LIBRARY_GAP if gap is None else gap, time_limit)
    record = solution_record(solution)
    return record, "Total cost ${total_cost}, gap {gap}: {status}".format_map(record)


DAY_AHEAD = Market(
    name="day-ahead",
    command="clear_day_ahead",
    summary="Clear day-ahead energy and ancillary services, from a case or a pglib-uc JSON file",
    about="It holds a run of hours. Quantities are in MW, to six decimal places, and prices are "
    "in $/MWh, to three.",
    tables=(
        *declarations.TABLES,
        *mitigation.LEVEL_TABLES,
        mitigation.SUPPLY_OBLIGATIONS,
        *monitor_findings.TABLES,
    ),
    run=_clear,
    measures=("total_cost", "gap", "hours.*.lmp.*"),
    occasional=(UNIT_OFFERS, ENERGY_OFFERS),
    options=[
        Option(
            "gap",
            "stop this close to the least cost (default 0.002, 0 if small, 0.01 for pglib-uc)",
            {"type": number_between(0, 1)},
        ),
        Option(
            "time_limit",
            "for each run's search (default 600)",
            {"type": number_between(0.001, 86_400), "default": _SECONDS, "metavar": "SECONDS"},
        ),
    ],
    subject="PRICE",
    run_json=_solve_pglib,
    sample=Sample(sample_files, [Option("small", "a few dozen assets")], most_scale=10),
)


def _dispatch(case: Case, progress: Stages) -> Output:
    from dasi.output.real_time import final_state, published, records, terminal, units
    from dasi.output.supply_mitigation import with_mitigation
    from dasi.output.withholding_impact import with_impacts
    from dasi.rules.real_time.market import dispatch_real_time
    from dasi.rules.real_time.slow_units import with_slow_units
    from dasi.rules.withholding_impact import real_time_impacts, restored_real_time
    from dasi.tables.monitor_reading import read_withheld_output
    from dasi.tables.real_time.monitor import read_monitor_inputs
    from dasi.tables.real_time.reading import real_time_from
    from dasi.tables.real_time.results import FINAL_STATE
    from dasi.tables.real_time.settlement import read_for_settlement

    inputs = real_time_from(case)
    if case.settings["commit_slow_units"]:
        inputs = with_slow_units(inputs)
    monitor, ties = read_monitor_inputs(case, inputs), read_for_settlement(case, inputs)
    result = dispatch_real_time(inputs, progress("Dispatching"), monitor)
    output = Output(
        partial(records.result_record, result),
        show=partial(terminal.show_result, result),
        names=terminal.explainable(result),
        warnings=terminal.warnings_of(result),
        server_files=lambda: {
            units.REASONS: units.reasons_text(result),
            f"{FINAL_STATE.name}.csv": final_state.final_state_text(result),
        },
    )
    try:
        if withheld := read_withheld_output(case, inputs.hourly):
            whole, stage = restored_real_time(inputs, withheld), "Dispatching without withholding"
            without = dispatch_real_time(whole, progress(stage), read_monitor_inputs(case, whole))
            found = list(real_time_impacts(withheld, result, without))
            output = with_impacts(output, inputs.intervals, found, "interval")
    except Refusal as refusal:
        # It is only the monitor's measurement, so it must not stop the market.
        case.faults.clear()
        faults = (e.saying(f"withholding was not measured: {e.message}") for e in refusal.faults)
        output = replace(output, warnings=[*output.warnings, *faults])
    output = with_mitigation(output, case, inputs.hourly.assets, result.supply_mitigation)
    return published.with_settlement(output, case, result, ties)


REAL_TIME = Market(
    name="real-time",
    command="dispatch_real_time",
    summary="Dispatch and price real-time energy and reserves, every five minutes",
    about="It holds a run of five-minute intervals. Quantities are in MW, to six decimal places, "
    "and offers are in $/MWh, to three.",
    tables=real_time.TABLES,
    described_elsewhere=real_time.SHARED,
    run=_dispatch,
    measures=("intervals.*.lmp.*",),
    occasional=(UNIT_OFFERS, ENERGY_OFFERS, COMMITMENTS),
    subject="NAME",
    sample=Sample(
        real_time_files,
        [
            Option("small", "a few dozen assets"),
            Option("reference_levels", "with levels, so that offers are tested for mitigation"),
        ],
        most_scale=10,
    ),
)


def _fit(
    case: Case,
    progress: Stages,
    *,
    train: Sequence[date] | None = None,
    publish: Sequence[date] | None = None,
) -> Output:
    from threadpoolctl import threadpool_limits

    from dasi.output.strikes import fit_record, result_files, show_fit
    from dasi.rules.strikes.fitting import fit_strikes

    # Threads slow such small products, and reorder their sums.
    with threadpool_limits(1):
        fitted = fit_strikes(*strikes.strike_case_from(case, train=train, publish=publish))
    return Output(
        partial(fit_record, fitted),
        partial(result_files, fitted),
        lambda stream, everything, explain: show_fit(fitted, stream, everything=everything),
        warnings=fitted.warnings,
    )


_DAYS = {"nargs": 2, "type": day, "metavar": ("FIRST", "LAST")}
STRIKES = Market(
    name="strikes",
    command="fit_strikes",
    summary="Fit a model of the real-time Hub price to a history, and set each hour's strike",
    about="It holds an hourly history of the Hub, and the forecasts for the days to publish.",
    tables=strikes.TABLES,
    run=_fit,
    measures=("hours.*.strike",),
    options=[
        Option("train", "the days to train on, each as YYYY-MM-DD", _DAYS),
        Option("publish", "the days to set strikes for, each as YYYY-MM-DD", _DAYS),
    ],
)
