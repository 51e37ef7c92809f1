"""Lists from a run's `details`, in which every figure is text."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import template

from settlement.views.lists import ShortageEventList, ZoneList

register = template.Library()


@register.simple_tag(takes_context=True)
def zone_list(context: template.Context, zones: Mapping[str, Any]) -> ZoneList:
    rows = [zone | {"zone": name} for name, zone in sorted(zones.items())]
    return ZoneList(context["request"], rows, prefix="zones-")


@register.simple_tag(takes_context=True)
def shortage_event_list(context: template.Context, zones: Mapping[str, Any]) -> ShortageEventList:
    """List each event once, with all its zones."""
    events = defaultdict(list)
    for name, zone in sorted(zones.items()):
        for each in zone["shortage_events"]:
            start = datetime.fromisoformat(each["start"])
            events[start, Decimal(each["minutes"]), Decimal(each["penalty_factor"])].append(name)
    rows = [
        {"start": start, "minutes": minutes, "penalty_factor": factor, "zones": ", ".join(names)}
        for (start, minutes, factor), names in sorted(events.items())
    ]
    return ShortageEventList(context["request"], rows, prefix="events-")
