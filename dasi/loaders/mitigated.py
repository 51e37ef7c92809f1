"""The mitigation that a stored day-ahead run imposed, and its offers as NCPC is to pay them."""

import json
from dataclasses import replace

from dasi.loaders.cases import frozen_case
from dasi.models import Run
from dasi.rules.inputs import DayAhead
from dasi.rules.supply_mitigation.results import SupplyMitigation
from dasi.tables.mitigated_offers import mitigated_offer_files, recorded_mitigation
from dasi.tables.reading import day_ahead_from
from dasi.tables.reference_levels import read_reference_levels
from market.calendar import HOUR
from market.grid.terms import EnergyMarket
from market.tables import Case


def imposed_by(run: Run, tables: Case, offers: DayAhead) -> SupplyMitigation | None:
    """Return what a cleared run imposed, if it tested Supply Offers. The others are its case."""
    if not (levels := read_reference_levels(tables, offers.assets, offers.fleet, offers.hours)):
        return None
    record = json.loads(run.outcome.record)
    return recorded_mitigation(record, levels, EnergyMarket.DAY_AHEAD, offers.hours, HOUR)


def mitigated_case(run: Run) -> Case:
    """Return a cleared run's tables, with each offer at its levels in its mitigated hours."""
    frozen = frozen_case(run)
    if "supply_mitigation" not in json.loads(run.outcome.record):
        return frozen.read()
    offers = day_ahead_from(tables := frozen.read())
    imposed = imposed_by(run, tables, offers)
    changed = mitigated_offer_files(frozen.read(), offers.assets, imposed) if imposed else {}
    return replace(frozen, files={**frozen.files, **changed}).read()
