"""Lists from a run's `details`, in which every figure is text."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import template

from billing.queries.statements import Statement
from market.units import MONEY_PLACES, to_fixed
from settlement.output.charts import performance_chart
from settlement.output.statements import own_record
from settlement.rules.codes import CODES
from settlement.views.lists import LoadRateList, ShortageEventList, ZoneList
from settlement.views.performance import (
    CutTradeList,
    EventScoreList,
    ScarcityEventList,
    StopLossList,
)

register = template.Library()


@register.simple_tag(takes_context=True)
def zone_list(context: template.Context, zones: Mapping[str, Any]) -> ZoneList:
    rows = [zone | {"zone": name} for name, zone in sorted(zones.items())]
    by_item = any("rates" in zone for zone in rows)
    hidden = ("average_monthly_per", "transfer_rights_fund") if by_item else ()
    return ZoneList(context["request"], rows, prefix="zones-", exclude=hidden)


@register.simple_tag(takes_context=True)
def load_rate_list(context: template.Context, zones: Mapping[str, Any]) -> LoadRateList:
    """List each item that is not zero, where load pays item by item."""
    rows = [
        {"zone": name, "item": code.label, "rate": rate}
        for name, zone in sorted(zones.items())
        for code in CODES.values()
        if Decimal(rate := zone.get("rates", {}).get(code.name, "0"))
    ]
    return LoadRateList(context["request"], rows, prefix="rates-")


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


@register.simple_tag(takes_context=True)
def scarcity_event_list(context: template.Context, events: list[Any]) -> ScarcityEventList:
    return ScarcityEventList(context["request"], events, prefix="events-")


@register.simple_tag(takes_context=True)
def own_performance(context: template.Context, statement: Statement) -> dict[str, Any]:
    """Return the lists and the chart of a participant's pay for performance, where it has any."""
    own, found = own_record(statement.run.details, statement.participant.name), {}
    lists = {"events": EventScoreList, "stop_losses": StopLossList, "cut_trades": CutTradeList}
    for name, table in lists.items():
        if own[name]:
            found[name] = table(context["request"], own[name], prefix=f"{name}-")
    if not own["intervals"]:
        return found
    rate = to_fixed(own["rate"], MONEY_PLACES)
    return {**found, "rate": rate, "chart": performance_chart(own["intervals"])}
