"""Deactivation notices as they are filed, and who is left to take part in a prompt auction."""

from dataclasses import asdict
from typing import Any

from fca.loaders.eligibility import load_deactivations, load_readiness
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.eligibility import Readiness
from market.calendar import operating_day
from qualification.models import Filing
from qualification.tables.filings.content import parse
from qualification.tables.filings.kinds import Kind


def notice_of(filing: Filing) -> Deactivation:
    """Return a filed notice, which runs from the day of its latest submission."""
    assert filing.revision
    (row,) = parse(Kind.DEACTIVATION, filing.revision.content)[Kind.DEACTIVATION]
    return Deactivation(operating_day(filing.revision.entry.at), row["deactivates_on"])


def add_eligibility(period: int, tables: dict[str, list[dict[str, Any]]]) -> None:
    """Lay the stored notices, and what the registry holds of each resource, over the tables."""
    rows = {row["resource"]: row for row in tables["resources"]}
    stored = load_readiness(period, {name: row["status"] for name, row in rows.items()})
    tables["resources"] = [_stricter(row, stored[name]) for name, row in rows.items()]
    notices = {row["resource"]: row for row in tables["deactivations"]}
    for name, notice in load_deactivations(rows, except_imported_with=period).items():
        notices[name] = {"resource": name, **asdict(notice)}
    tables["deactivations"] = list(notices.values())


def _stricter(row: dict[str, Any], stored: Readiness) -> dict[str, Any]:
    limits = [mw for mw in (row.get("cnr_mw"), stored.cnr_mw) if mw is not None]
    commercial = row.get("commercial", True) and stored.commercial
    return {**row, "commercial": commercial, "cnr_mw": min(limits, default=None)}
