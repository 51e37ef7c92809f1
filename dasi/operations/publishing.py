"""Publishing a run, which hands its prices, schedules, offers and awards to settlement."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from dasi.loaders.cases import case_files, case_version
from dasi.models import CorrectedPublication, Publication, Run
from dasi.operations.guards import check_changeable
from dasi.operations.mitigated import tell_mitigated
from dasi.operations.notices import tell_participants
from dasi.operations.storing import ancillary_changes, energy_changes
from dasi.rules.pump_bids import pump_bids
from dasi.tables.declarations import ENERGY_BIDS
from market.faults import Conflict
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS
from market.grid.tables import ASSETS
from market.grid.terms import Asset
from market.tables.cells import typed_cells
from market.tables.typed import typed
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.loaders.offers import OfferChanges, last_offer
from registry.loaders.series import SeriesChange, last_stored
from registry.models import AuditEntry, Role, User


def publish(*, actor: User | None, run: Run) -> Publication:
    """Publish a run as its day's results, and store them for settlement."""
    require(actor, Role.AUCTIONEER)
    with _publishing(actor, run, "day_ahead.published", {"run": run.pk}) as entry:
        if Publication.objects.filter(day=run.day).exists():
            raise Conflict(f"{run.day.day} has been published. Publish this run as its correction.")
        return Publication.objects.create(day=run.day, outcome=run.outcome, entry=entry)


def publish_correction(
    *, actor: User | None, run: Run, error: str, method: str
) -> CorrectedPublication:
    """Replace a day's provisional results, stating the error and the method (III.2.9B(b), (c))."""
    require(actor, Role.AUCTIONEER)
    statement = {"error": written(error, "error"), "method": written(method, "method")}
    with _publishing(actor, run, "day_ahead.corrected", {"run": run.pk, **statement}) as entry:
        if not Publication.objects.filter(day=run.day, outcome__run__lt=run.pk).exists():
            raise Conflict("A correction is a run that was made after the day was published.")
        body = (
            f"The error: {statement['error']}\n\nThe method: {statement['method']}\n\n"
            "Settlement uses the corrected results. If the month has been billed, it is resettled."
        )
        tell_participants(entry, run.day, "The results are corrected", body)
        return CorrectedPublication.objects.create(
            day=run.day, outcome=run.outcome, entry=entry, **statement
        )


@contextmanager
def _publishing(
    actor: User | None, run: Run, action: str, details: dict[str, object]
) -> Iterator[AuditEntry]:
    """Log the action and give the run's result to settlement, in one operation with the block."""
    from dasi.loaders.mitigated import mitigated_case
    from dasi.output.published import PUBLISHED
    from dasi.rules.verified_offers import with_reference_levels
    from market.grid.unit_reading import unit_data
    from market.tables.framing import frame_of_values

    if run.status != "cleared":
        raise Conflict("This run has no result to publish.")
    if run.outcome.provenance.is_earlier:
        raise Conflict("An earlier release made this result. Run the day again.")
    day, cells, case = run.day, json.loads(run.outcome.tables), mitigated_case(run)
    rows = {t.name: [typed_cells(t, row) for row in cells[t.name]] for t in PUBLISHED}
    if not rows["strikes"] and rows["ancillary_awards"]:
        raise Conflict("Awards cannot be settled without strikes. Load them, and run it again.")
    assets = {each.asset: each for each in typed(case, ASSETS, Asset)}
    limits, blocks = (unit_data(t, case.frame(t), assets) for t in (UNIT_OFFERS, ENERGY_OFFERS))
    limits = with_reference_levels(limits, blocks, day.day)
    units = {UNIT_OFFERS.name: limits, ENERGY_OFFERS.name: blocks}
    pumps = pump_bids((r.values for r in case.rows(ENERGY_BIDS)), rows["day_ahead"], assets)
    pumps = [{column.name: column.default for column in PUMP_BIDS.columns} | row for row in pumps]
    units[PUMP_BIDS.name] = unit_data(PUMP_BIDS, frame_of_values(PUMP_BIDS, pumps), assets)
    arrivals.wait_for("dasi")

    def prepare() -> tuple[dict[str, str], list[SeriesChange | OfferChanges]]:
        energy = energy_changes(day.day, prices=rows["prices"], schedules=rows["day_ahead"])
        ancillary = ancillary_changes(
            strikes=rows["strikes"],
            awards=rows["ancillary_awards"],
            prices=rows["ancillary_prices"],
        )
        return case_files(day), [*energy, OfferChanges(units, [day.day]), *ancillary]

    def version() -> object:
        return case_version(day), last_stored(), last_offer()

    with audit.prepared(prepare, version) as (now, (files, changes)):
        check_changeable(day, now)
        if day.runs.filter(pk__gt=run.pk).exists():
            raise Conflict("A later run has replaced this one.")
        if files != run.files:
            raise Conflict("The day's tables or the registry have changed. Run it again.")
        entry = audit.record(now, actor, action, str(day), **details)
        for change in changes:
            change.store(entry)
        events.add_window_change(now, action, day.timing, day.ids)
        tell_mitigated(entry, "Day-ahead", day.day, json.loads(run.outcome.record))
        yield entry
