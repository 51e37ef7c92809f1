"""Filters for a run's `details`, in which every figure is text."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import template

from market.units import MONEY_PLACES, to_fixed

register = template.Library()


@register.filter
def cents(dollars: str) -> int:
    return to_fixed(dollars, MONEY_PLACES)


@register.filter
def by_name(zones: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Return the zones sorted by name. A template's `zones.items` could find a zone named so."""
    return sorted(zones.items())


@register.filter
def shortage_events(zones: Mapping[str, Any]) -> list[tuple[datetime, str, str, list[str]]]:
    """Each event once: its start, minutes, penalty factor and zones."""
    events = defaultdict(list)
    for name, zone in by_name(zones):
        for each in zone["shortage_events"]:
            start = datetime.fromisoformat(each["start"])
            events[start, each["minutes"], each["penalty_factor"]].append(name)
    return [(*event, names) for event, names in sorted(events.items())]
