"""Publishing a real-time run, which hands its result to settlement (III.2.9A)."""

from dasi.loaders.real_time import result_record, subject_of
from dasi.loaders.real_time_cases import case_files, case_version
from dasi.models import RealTimePublication, RealTimeRun
from dasi.operations.mitigated import tell_mitigated
from energy.real_time.overwriting import check_overwrites
from energy.real_time.storing import Change, settlement_changes
from market.calendar import is_on_the_hour, show_time
from market.faults import Conflict, Fault
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.loaders.series import SeriesChange
from registry.models import Role, User


def publish(
    *,
    actor: User | None,
    run: RealTimeRun,
    reason: str = "",
    emergency_filing: bool = False,
    overwrite: bool = False,
) -> RealTimePublication:
    """Publish a run as its day's real-time results, and store them for settlement.

    One that supersedes an earlier publication needs a `reason`, and once the prices are final an
    `emergency_filing`. One that would replace values that an analyst loaded raises `Overwrites`,
    naming them, unless `overwrite` is set.
    """
    require(actor, Role.AUCTIONEER)
    if run.status != "cleared":
        raise Conflict("This run has no result to publish.")
    if run.outcome.provenance.is_earlier:
        raise Conflict("An earlier release made this result. Run the day again.")
    if not (is_on_the_hour(run.start) and is_on_the_hour(run.end)):
        raise Conflict("Settlement needs whole hours. Load demand for them, and run it again.")
    arrivals.wait_for("energy")
    record = result_record(run.outcome) if "mitigation_periods.csv" in run.outcome.files else {}

    def prepare() -> tuple[str, list[Change]]:
        last = RealTimePublication.objects.filter(day=run.day).last()
        earlier = last.outcome if last else None
        if RealTimeRun.objects.filter(day=run.day, pk__gt=run.pk).exists():
            raise Conflict("A later run has replaced this one.")
        if earlier and earlier.run_id == run.pk:
            raise Conflict("This run has been published.")
        if earlier and (earlier.run.start < run.start or earlier.run.end > run.end):
            raise Conflict("A replay must cover every hour that has been published.")
        if case_files(run.day) != run.files:
            raise Conflict("The day's tables or the registry have changed. Run it again.")
        why = written(reason, "reason") if earlier or reason.strip() else ""
        changes = settlement_changes(run, earlier)
        if not overwrite:
            check_overwrites(
                run, last, (each for each in changes if isinstance(each, SeriesChange))
            )
        return why, changes

    with audit.prepared(prepare, case_version) as (now, (why, changes)):
        last = RealTimePublication.objects.filter(day=run.day).last()
        if last and (final := last.final_at) and now >= final:
            if not emergency_filing:
                message = f"The prices have been final since {show_time(final)}"
                raise Conflict([Fault(f"{message}, but for an emergency filing", rule="III.2.9A")])
            why = f"Under an emergency filing: {why}"
        publication = RealTimePublication(day=run.day, outcome=run.outcome, reason=why)
        details, subject = publication.content(), subject_of(run.day)
        publication.entry = audit.record(now, actor, "real_time.published", subject, **details)
        publication.save()
        for change in changes:
            change.store(publication.entry)
        events.add_public(now, "real_time.published", day=str(run.day))
        tell_mitigated(publication.entry, "Real-time", run.day, record)
    return publication
