"""Telling a Lead Market Participant that its Supply Offers were mitigated (III.A.5)."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from market.calendar import show_time
from registry.loaders.leads import leads_on
from registry.models import AuditEntry, Participant
from registry.notices import Draft, notify


def tell_mitigated(entry: AuditEntry, market: str, day: date, record: Mapping[str, Any]) -> None:
    """Notify each lead of its own mitigated offers in a result. Call it as that is published."""
    leads, lines = leads_on(day), defaultdict(list)
    for each in record.get("supply_mitigation", {}).get("periods", ()):
        start, end = (show_time(datetime.fromisoformat(each[n])) for n in ("start", "end"))
        line = f"{each['asset']}, from {start} to {end} ({each['rule']})"
        lines[leads.get(each["asset"])].append(line)
    subject = f"{market} market for {day}: your Supply Offers were mitigated (III.A.5)"
    opening = "These offers were set to their Reference Levels, which NCPC then pays:\n"
    closing = "\nThe numbers of the tests are under Energy, Mitigation."
    drafts = (
        Draft(
            pk, f"entry {entry.pk} mitigated", subject, "\n".join([opening, *lines[name], closing])
        )
        for name, pk in Participant.objects.values_list("name", "pk")
        if name in lines
    )
    notify(entry.at, drafts)
