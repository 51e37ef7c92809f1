"""What a user can see of Reference Levels, and of the mitigation of Supply Offers."""

import json
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from dasi.loaders.cases import submitters
from dasi.loaders.levels import parts_in_force
from dasi.loaders.real_time import latest_run, published_outcome, result_record
from dasi.models import LevelPart, LevelRevision, MarketDay, RealTimeReceipt
from dasi.queries import days, outcome_for
from dasi.tables import mitigation as tables
from market.grid.terms import EnergyMarket
from market.parameters import mitigation as parameters
from registry.access import require
from registry.loaders.leads import leads_on
from registry.models import User
from registry.models.people import ISO_ROLES

Record = dict[str, Any]
_LEVELS = (
    tables.REFERENCE_LEVELS,
    tables.REFERENCE_FEES,
    tables.PHYSICAL_LEVELS,
    tables.COST_REQUESTS,
)
"""What a lead reads. Costs and history may be a former lead's."""
_PIVOTAL = "III.A.5.2.1"
_OF_OWN_OFFER = {
    each.section
    for each in (
        *(parameters.GENERAL_CONDUCT, parameters.CONSTRAINED_CONDUCT, parameters.MANUAL_CONDUCT),
        *(parameters.GENERAL_COMMITMENT, parameters.CONSTRAINED_COMMITMENT),
        *(parameters.RELIABILITY_COMMITMENT, parameters.FEE_CONDUCT),
        *(parameters.TIME_THRESHOLD, parameters.MINIMUM_THRESHOLD),
    )
}
"""Any other test has sums of others' offers, or prices from unpublished runs that those set."""


def _led(user: User, day: date) -> set[str]:
    name = user.participant.name if user.participant else None
    return {asset for asset, lead in leads_on(day).items() if lead == name}


def level_parts(user: User, day: date) -> QuerySet[LevelPart]:
    """Return the parts in force on a day: all for the ISO, and otherwise the user's own levels."""
    own = None if user.is_iso else Q(asset__in=_led(user, day), table__in=[t.name for t in _LEVELS])
    return parts_in_force(day, own).select_related("revision__entry")


def revisions(user: User) -> QuerySet[LevelRevision]:
    """Return everything that the monitor has stored or withdrawn, the latest first."""
    require(user, *ISO_ROLES)
    return LevelRevision.objects.select_related("entry").order_by("-id")


def latest_published_day() -> date | None:
    """Return the last day whose day-ahead market is published."""
    published = MarketDay.objects.filter(publication__isnull=False)
    return published.order_by("day").values_list("day", flat=True).last()


def mitigation_in(user: User, market: EnergyMarket, day: date) -> dict[str, list[Record]] | None:
    """Return a result's tests, periods and levels, or None if it has no result for the user.

    The ISO has the latest run's. A participant has its own, once they are published.
    """
    if (record := _result(user, market, day)) is None:
        return None
    stored = record.get("supply_mitigation", {})
    found = {name: stored.get(name, []) for name in ("tests", "periods", "levels")}
    if user.is_iso or not user.participant:
        return found if user.is_iso else None
    name = user.participant.name
    # An offer that a former lead submitted is not the present one's to read.
    assets = _led(user, day) - {a for a, names in submitters(day).items() if names - {name}}
    if market is EnergyMarket.REAL_TIME:
        assets -= _reoffered_by_others(user, day)
    return {
        "tests": [
            test if test["rule"] in _OF_OWN_OFFER else _without_numbers(test)
            for test in found["tests"]
            if test["subject"] in ({name} if test["rule"] == _PIVOTAL else assets)
        ],
        "periods": [each for each in found["periods"] if each["asset"] in assets],
        "levels": [each for each in found["levels"] if each["asset"] in assets],
    }


def _reoffered_by_others(user: User, day: date) -> set[str]:
    sent = RealTimeReceipt.objects.filter(day=day).exclude(participant=None)
    others = sent.exclude(participant=user.participant).values_list("rows", flat=True)
    return {row["asset"] for each in others for rows in each.values() for row in rows}


def _without_numbers(test: Record) -> Record:
    return test | dict.fromkeys(("tested", "against", "limit"))


def _result(user: User, market: EnergyMarket, day: date) -> Record | None:
    if market is EnergyMarket.REAL_TIME:
        run = latest_run(day) if user.is_iso else None
        dispatched = run.outcome if run and run.status == "cleared" else published_outcome(day)
        return result_record(dispatched) if dispatched else None
    found = days().filter(day=day).first()
    outcome = outcome_for(user, found) if found else None
    return json.loads(outcome.record) if outcome else None
