"""Energy settlement as billing runs it: a task for each day, and then the month's close."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from billing.calculator import ByDay, Calculator, Inputs, Outcome, Part, Preliminary, StoredLine
from billing.loaders.inputs import held_rows
from billing.loaders.pool_totals import FILE
from billing.loaders.runs import issued_runs
from billing.models import Run
from energy.loaders import MARKET
from energy.loaders.ancillary import revenue_versions
from energy.loaders.cases import case_of, settled_day
from energy.loaders.series import history_versions, next_day_versions, stored_series, versions
from energy.loaders.tables import MONTHLY_TABLES, SHORT_TABLES, EnergyInputs
from energy.rules.codes import CODES, FUNDS, MONTHLY_ONLY
from energy.rules.ncpc_codes import DAILY
from market.calendar import DAY, add_months, days_of_month, operating_day
from market.faults import Fault, Refusal
from market.parameters.ncpc import HISTORY_DAYS
from market.tables import table_files
from registry.loaders.grid import grid_rows
from registry.loaders.offers import unit_versions
from registry.models import Participant

REPORTS = {"day-ahead": "Day-ahead", "real-time": "Real-time"}
"""In the order in which `summary_files` gives them."""


def gather(month: date, only: date | None = None) -> Inputs:
    """Return the tables and the versions of the interval data of a month, or of `only` one day."""
    days = [only] if only else days_of_month(month)
    first, last = days[0], days[-1]
    tables = held_rows(MARKET, MONTHLY_TABLES, month) | grid_rows()
    stamps = versions(first, last)
    metered = {day for label, day in stamps if label.endswith("meters")}
    if empty := [day for day in days if day not in metered]:
        more = f", or for {len(empty) - 1} more of its days" if len(empty) > 1 else ""
        raise Refusal([Fault(f"no readings have been loaded for {empty[0]}{more}", "meters")])
    after, last_day = last + DAY, only
    if offers := unit_versions(first - DAY, last):
        stamps |= offers | history_versions(first)
        # Without its readings, the next day shows nothing about a run that passes midnight.
        later = next_day_versions(last)
        if any(label.endswith("meters") for label, _ in later):
            stamps |= later | unit_versions(after, after)
            last_day = last
    if offers or tables["external_offers"]:
        stamps |= revenue_versions(first, last)
    for name, column in (("shutdowns", "at"), ("condensing", "end")):
        near = (first - DAY, after + HISTORY_DAYS * DAY)
        tables[name] = [r for r in tables[name] if near[0] <= operating_day(r[column]) < near[1]]
    settings = dict(next(iter(tables["settings"]), {}), first_day=first, last_day=last_day)
    settings["preliminary"] = True if only else None
    if (tables["claim_letters"] or tables["cost_recovery"]) and not issued_runs(MARKET, month):
        settings["first_settlement"] = True
    carried: dict[str, str] = {}
    if not (only or tables["congestion_year"] or settings.get("congestion_fund")):
        settings["congestion_fund"], carried = _carried_in(month)
    tables["settings"] = [settings]
    needed = {n: rows for n, rows in tables.items() if rows or not SHORT_TABLES[n].optional}
    named = {f"{label} of {day}": f"audit entry {n}" for (label, day), n in sorted(stamps.items())}
    return EnergyInputs(carried | table_files(needed, EnergyInputs.tables), month, named, day=only)


def _carried_in(month: date) -> tuple[int, dict[str, str]]:
    """Return the congestion fund that the month before left, and the year's claims on it."""
    before = add_months(month, -1)
    if run := issued_runs(MARKET, before).last():
        # December ends the claims, but not a fund that is negative or has nobody to go to.
        return run.details["fund"], run.details["carried"] if month.month > 1 else {}
    if Run.objects.filter(
        market=MARKET, month__year=month.year, month__lt=month, day=None
    ).exists():
        message = f"issue {before:%B %Y} first, or load what it carries forward"
        raise Refusal([Fault(message, "congestion_year", rule="M-28, 6.3.4")])
    return 0, {}


def parts(inputs: Inputs) -> Sequence[str]:
    """Return the names of a run's tasks: each of its days."""
    return [day.isoformat() for day in inputs.days]


def settle_part(inputs: Inputs, name: str) -> Part:
    """Return one day's lines, and what the month's close needs from it."""
    from energy.output.lines import day_lines
    from energy.output.summary import pool_files

    settled = settled_day(inputs, date.fromisoformat(name))
    return Part(day_lines(settled), settled.memo, pool_files(settled.pool_totals)[FILE])


def finish(inputs: Inputs, memos: Mapping[str, Mapping[str, Any]]) -> Outcome:
    """Close the month, and return its own lines and what it carries forward."""
    from energy.output.summary import pool_files, year_files
    from energy.rules.settle import close, leave_open
    from market.columns import lines_table

    days = {date.fromisoformat(name): memo for name, memo in memos.items()}
    year = case_of(inputs, {}).year
    if inputs.day:
        return Outcome(lines_table([]), leave_open(days, year).funds)
    closed = close(days, year)
    details = {
        "fund": closed.year.fund,
        "carried": year_files(closed.year),
        "overusing_flat_profiles": closed.overusing_flat_profiles[f"{inputs.month:%Y-%m}"],
    }
    shared = pool_files(closed.pool_totals)[FILE]
    return Outcome(lines_table(closed.lines), closed.funds, details, pool_totals=shared)


def explain(inputs: Inputs, line: StoredLine) -> Mapping[str, str]:
    """Return the inputs of one line, by settling its day again."""
    return explain_lines(inputs, operating_day(line.start), [line])[0]


def locational_summaries(
    inputs: Inputs, day: date, who: Participant, made_at: datetime
) -> dict[str, tuple[str, bytes]]:
    """Return a day's summaries in the ISO's layout, or none if the participant has no position."""
    from energy.iso_files.summaries import summary_files
    from energy.rules.network import Network

    case = case_of(inputs, stored_series(day, day, inputs.as_of))
    if all(name != who.name for name, _ in Network(case).positions):
        return {}
    files = summary_files(case, who.name, day, customer_id=who.pk, version=made_at)
    return dict(zip(REPORTS, files.items(), strict=True))


def explain_lines(
    inputs: Inputs, day: date, lines: Sequence[StoredLine]
) -> list[Mapping[str, str]]:
    """Return the inputs of some lines of one day, settling it only once."""
    settled = settled_day(inputs, day)
    return [
        settled.explain(each.participant, each.code, each.subject, each.start) for each in lines
    ]


ENERGY = Calculator(
    "Energy",
    EnergyInputs,
    CODES,
    FUNDS,
    gather,
    finish,
    parts,
    settle_part,
    explain,
    hourly=True,
    daily=DAILY,
    by_day=ByDay(REPORTS, locational_summaries, explain_lines),
    preliminary=Preliminary(gather, MONTHLY_ONLY),
)
