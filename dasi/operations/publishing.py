"""Publishing a run, which hands its prices, schedules, offers and awards to settlement."""

import json

from dasi.models import Publication, Run
from dasi.operations.storing import store_energy, store_published
from dasi.operations.submitting import check_unpublished
from dasi.rules.pump_bids import pump_bids
from dasi.stored.cases import case_files, frozen_case
from dasi.tables.declarations import ENERGY_BIDS
from market.faults import Conflict
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS
from market.grid.tables import ASSETS
from market.grid.terms import Asset
from market.tables.cells import typed_cells
from market.tables.typed import typed
from registry import audit
from registry.access import require
from registry.models import Role, User
from registry.stored.offers import store_units


def publish(*, actor: User | None, run: Run) -> Publication:
    from dasi.present.published import PUBLISHED
    from dasi.rules.verified_offers import with_reference_levels
    from market.grid.unit_reading import unit_data
    from market.tables.framing import frame_of_values

    require(actor, Role.AUCTIONEER)
    if run.status != "cleared":
        raise Conflict("This run has no result to publish.")
    if run.outcome.provenance.is_earlier:
        raise Conflict("An earlier release made this result. Run the day again.")
    day, cells, case = run.day, json.loads(run.outcome.tables), frozen_case(run)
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
    with audit.operation() as now:
        check_unpublished(day)
        if day.runs.filter(pk__gt=run.pk).exists():
            raise Conflict("A later run has replaced this one.")
        if case_files(day) != run.files:
            raise Conflict("The day's tables or the registry have changed. Run it again.")
        entry = audit.record(now, actor, "day_ahead.published", str(day), run=run.pk)
        store_energy(day.day, prices=rows["prices"], schedules=rows["day_ahead"], entry=entry)
        store_units(units, [day.day], entry)
        store_published(
            strikes=rows["strikes"],
            awards=rows["ancillary_awards"],
            prices=rows["ancillary_prices"],
            entry=entry,
        )
        return Publication.objects.create(day=day, outcome=run.outcome, entry=entry)
