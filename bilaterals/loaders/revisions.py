"""What is left of a trade that can be revised. A revision replaces it only in its own term."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Max, Q

from bilaterals.loaders.trades import terms_of
from bilaterals.models import Status, Trade
from bilaterals.tables.terms import Terms
from market.calendar import HOUR, add_months, months_from, next_month, period_months
from settlement.rules.scarcity_inputs import INTERVAL


def term_of(terms: Terms) -> set[Any]:
    """Return a supplemental trade's hours, a score trade's intervals, or another's months."""
    if "auction" in terms:
        return set(period_months(terms["period"]))
    if "first_month" in terms:
        return set(months_from(terms["first_month"], terms["last_month"]))
    start, step = terms["start"], _step(terms)
    return {start + n * step for n in range((terms["end"] - start) // step)}


def _step(terms: Terms) -> timedelta:
    return INTERVAL if "seller" in terms else HOUR


def in_force(trade_id: int) -> dict[Trade, set[Any]]:
    """Return the months or hours that a trade, and each one linked to it by revisions, holds."""
    left, taken = {}, set[date | datetime]()
    for trade in _linked(trade_id):
        term = term_of(terms_of(trade))
        left[trade] = term - taken if trade.status == Status.APPROVED else set()
        taken |= term
    return left


def runs(term: set[Any], step: timedelta = HOUR) -> list[tuple[Any, Any]]:
    """Return the start of each unbroken run of months or hours, and the start of the next."""
    following = {each + step if isinstance(each, datetime) else next_month(each) for each in term}
    return list(zip(sorted(term - following), sorted(following - term), strict=True))


def narrowed(terms: Terms, held: set[Any]) -> list[Terms]:
    """Return the terms once for each unbroken run of the months or hours that they hold."""
    if "first_month" in terms:
        return [
            {**terms, "first_month": start, "last_month": add_months(end, -1)}
            for start, end in runs(held)
        ]
    return [{**terms, "start": start, "end": end} for start, end in runs(held, _step(terms))]


def _linked(trade_id: int) -> list[Trade]:
    """Return the original trade and all its approved revisions, the last approved first."""
    approved = Trade.objects.filter(status__in=(Status.APPROVED, Status.REVISED))
    one = Trade.objects.get(pk=trade_id)
    alike = approved.filter(kind=one.kind, transferring=one.transferring_id)
    revisions = alike.filter(acquiring=one.acquiring_id).exclude(terms__revises="")
    revises = {pk: int(old) for pk, old in revisions.values_list("pk", "terms__revises")}

    def original(pk: int) -> int:
        while pk in revises:
            pk = revises[pk]
        return pk

    first = original(trade_id)
    linked = approved.filter(pk__in=[first, *(pk for pk in revises if original(pk) == first)])
    approval = Max("events__id", filter=Q(events__action="approved"))
    return list(linked.alias(approval=approval).order_by("-approval"))
