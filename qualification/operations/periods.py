"""Opening a period with the ISO's tables, and keeping its calendar."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from fca.loaders.history import check_history
from fca.operations import preparing
from market.calendar import show_time
from market.faults import Conflict, Fault, Refusal
from market.rulebook import PROMPT_AUCTION
from market.tables import Case, table_text
from market.tables.cells import read_cells
from market.tables.partial import sent_rows
from qualification.loaders.tables import STORED_TABLES, settings_and_areas, stored_tables
from qualification.models import Filing, Qualification
from qualification.operations.guards import (
    mark_changed,
    require_unchanged,
    require_unpublished,
    scope_of,
)
from qualification.operations.reloading import check_filings_survive
from qualification.operations.retiring import check_obligations_shed, record_retirements
from qualification.rules.audit_conduct import repeat_faults, with_mean
from qualification.rules.audits import audit_faults
from qualification.rules.calendar import Step, calendar_faults, default_calendar
from qualification.rules.inputs import Audit
from qualification.tables import declarations, qualification_from
from qualification.tables.merging import merged
from qualification.tables.values import readings_of
from registry import audit
from registry.access import require
from registry.loaders.capacity import open_period, period_under
from registry.loaders.cleared import fill_in_locks
from registry.loaders.participants import add_participants
from registry.loaders.series import SeriesChange, series_digest
from registry.models import Role, User
from registry.notices import Draft, notify


class Loaded(NamedTuple):
    period: int
    rows: dict[str, int]
    """Of each table that was given. For the hourly output, the days that changed."""
    warnings: list[Fault]


def load_tables(
    *, actor: User | None, upload: Case, period: int | None = None, preview: bool = False
) -> Loaded:
    """Open a period, or replace some of its tables. `upload` is read with `merging.UPLOADED`."""
    require(actor, Role.REVIEWER)
    named = upload.settings["period"]
    if period and named and period != named:
        upload.faults.append(upload.settings.fault("period", f"this is the page for {period}"))
    elif not (period or named or upload.faults):
        upload.faults.append(Fault("the setting period is missing", "settings"))
    upload.raise_faults()
    year = period or named
    fill_in_locks(year, upload)
    upload.raise_faults()
    with audit.snapshot():
        before = Qualification.objects.filter(pk=year).first()
        stored = stored_tables(before) if before else {}
        case = merged(upload, stored)
    inputs = qualification_from(case)
    texts = {
        name: table_text(STORED_TABLES[name], (row.values for row in case.rows(name)))
        for name in sent_rows(upload)
    }
    digests = {name: audit.digest(text) for name, text in texts.items()}
    if inputs.output:
        digests[declarations.HOURLY_OUTPUT.name] = series_digest(inputs.output)
    if not digests:
        raise Refusal("None of the files holds a table of a qualification case, with rows.")

    output, rules = declarations.HOURLY_OUTPUT.name, inputs.settings.rules
    counts = {name: len(case.rows(name)) for name in texts}

    def prepare() -> SeriesChange | None:
        if "resources" in texts:
            # A figure that is yet to be worked out is held to the history when it is published.
            listed = {
                name: each if name in inputs.given else replace(each, qualified=0)
                for name, each in inputs.resources.items()
            }
            check_history(year, listed, case.rows("resources"))
        if "operation" in texts:
            check_obligations_shed(case.rows("operation"))
        if before:
            check_filings_survive(require_unchanged(before), inputs)
        else:
            _check_unopened(year, rules)
        return SeriesChange(output, inputs.output) if inputs.output else None

    if preview:
        with audit.snapshot():
            change = prepare()
    else:
        with audit.prepared(prepare, audit.last_change) as (now, change):
            qualification = require_unchanged(before) if before else _open(year, rules)
            add_participants(each.participant for each in inputs.resources.values())
            subject = qualification.subject
            entry = audit.record(now, actor, "qualification.loaded", subject, **digests)
            for name, text in texts.items():
                qualification.tables.create(
                    name=name, text=text, rows=counts[name], adds=False, entry=entry
                )
            if "operation" in texts:
                record_retirements(now, actor, stored.get("operation", ()), case.rows("operation"))
            if change is not None:
                change.store(entry)
            mark_changed(qualification, figures_are_current=False)
    if change is not None:
        counts[output] = len(change)
    return Loaded(year, counts, case.warnings)


def _check_unopened(year: int, rules: str) -> None:
    preparing.check_importable(year)
    if Qualification.objects.filter(pk=year).exists():
        raise Conflict("Someone else has just opened this period. Try again.")
    period_under(year, rules)


def _open(year: int, rules: str) -> Qualification:
    period = open_period(year, rules)
    calendar = default_calendar(year, is_prompt=PROMPT_AUCTION in period.edition.parts)
    return Qualification.objects.create(period=period, deadlines=_texts(calendar))


def record_audit(*, actor: User | None, period: int, cells: Mapping[str, str]) -> None:
    """Add one row to `audits`. The figures change when they are next notified."""
    require(actor, Role.REVIEWER)
    table = declarations.AUDITS
    typed = read_cells(table, [cells])
    typed.raise_faults()
    if not typed.rows(table):
        raise Refusal("Fill in the audit.")
    row = typed.rows(table)[0].values
    with audit.operation(scope_of(period)) as now:
        qualification = require_unpublished(period)
        held = stored_tables(qualification, "resources", "audits", "audit_readings")
        settings, _ = settings_and_areas(qualification)
        types = {each["resource"]: each["type"] for each in held["resources"]}
        if row["resource"] not in types:
            faults = [Fault("the period has no such resource", column="resource")]
        elif any(all(each[name] == row[name] for name in table.key) for each in held["audits"]):
            faults = [Fault("this audit is already recorded", column="held_on")]
        else:
            kind, day = types[row["resource"]], settings.first_day
            new = with_mean(Audit(**row), kind, readings_of(held["audit_readings"]))
            others = (Audit(**each) for each in held["audits"])
            faults = [*audit_faults(new, kind, day), *repeat_faults(new, others, day)]
        if faults:
            raise Refusal(replace(fault, table=table.name, line=1) for fault in faults)
        text = table_text(table, [row])
        entry = audit.record(
            now, actor, "qualification.audited", qualification.subject, audits=audit.digest(text)
        )
        qualification.tables.create(name=table.name, text=text, rows=1, adds=True, entry=entry)
        mark_changed(qualification, figures_are_current=False)


def set_calendar(*, actor: User | None, period: int, times: Mapping[Step, datetime]) -> None:
    """Move some steps. Everyone in the period is told."""
    require(actor, Role.REVIEWER)
    with audit.operation(scope_of(period)) as now:
        _move(now, actor, require_unpublished(period), times)


def close_windows(*, actor: User | None, period: int) -> None:
    """Bring every step that is still ahead forward to now, but for the publication itself."""
    require(actor, Role.REVIEWER)
    with audit.operation(scope_of(period)) as now:
        qualification = require_unpublished(period)
        calendar = qualification.calendar
        ahead = [step for step in calendar if calendar[step] > now and step is not Step.RESULTS]
        _move(now, actor, qualification, dict.fromkeys(ahead, now))


def _move(
    now: datetime, actor: User | None, qualification: Qualification, times: Mapping[Step, datetime]
) -> None:
    calendar = qualification.calendar
    if absent := [step for step in times if step not in calendar]:
        message = f"the {qualification.period.rules} rules have no such step"
        raise Refusal(Fault(message, column=step) for step in absent)
    moved = {step: at for step, at in times.items() if at != calendar[step]}
    if faults := list(calendar_faults(calendar | moved)):
        raise Refusal(faults)
    if not moved:
        return
    entry = audit.record(
        now, actor, "qualification.scheduled", qualification.subject, **_texts(moved)
    )
    # The day of the figures is also the last on which audits count.
    stale = {"figures_are_current": False} if Step.FIGURES in moved else {}
    mark_changed(qualification, deadlines=_texts(calendar | moved), **stale)
    body = " ".join(f"{step.label}: {show_time(at)}." for step, at in moved.items())
    subject = f"{qualification}: the calendar has changed"
    notify(now, (Draft(pk, f"entry {entry.pk}", subject, body) for pk in everyone(qualification)))


def everyone(qualification: Qualification) -> set[int]:
    """Return the ids of the participants that have a figure or a filing in a period."""
    filers = Filing.objects.filter(qualification=qualification).values_list("participant")
    return {pk for (pk,) in qualification.figures.values_list("participant").union(filers)}


def _texts(calendar: Mapping[Step, datetime]) -> dict[str, str]:
    return {str(step): at.astimezone(UTC).isoformat() for step, at in calendar.items()}
