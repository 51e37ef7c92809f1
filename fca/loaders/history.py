"""The final auctions before a period, to which its resources are held."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from fca.loaders.eligibility import load_deactivations
from fca.models import Auction, Award
from fca.rules.next_period.contradictions import contradictions, dropped_holds
from fca.rules.next_period.departures import PastAuction
from market.auction_inputs import inputs
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS, RESOURCES
from market.calendar import period_start
from market.faults import Fault, Refusal
from market.resources import Resource
from market.tables import Row
from market.units import mw
from registry.loaders.capacity import load_qualified
from registry.loaders.cleared import cleared_bids, unlisted_locks
from registry.loaders.positions import load_positions
from registry.models import Obligation


def past_auctions(period: int) -> list[PastAuction]:
    """Return the real auctions of earlier periods that are final, oldest first."""
    final = Auction.objects.filter(is_mock=False, status=Auction.Status.FINAL, period__lt=period)
    obligations: dict[int, dict[str, int]] = defaultdict(dict)
    awards = Award.objects.filter(auction__in=final)
    for auction_id, name, cso in awards.values_list("auction", "resource__code", "cso"):
        obligations[auction_id][name] = cso
    substituted: dict[int, dict[str, int]] = defaultdict(dict)
    traded = awards.filter(record__has_key="substitution")
    for auction_id, name, record in traded.values_list("auction", "resource__code", "record"):
        if moved := mw(record["substitution"]["mw"]):
            substituted[auction_id][name] = moved
            obligations[auction_id][name] += moved
    return [
        PastAuction(
            each.period_id,
            resources,
            obligations[each.pk],
            cleared_bids(each.period_id),
            load_deactivations(resources) if each.is_prompt else {},
            substituted[each.pk],
        )
        for each in final.select_related("period").order_by("period")
        for resources in [load_qualified(each.period, starting_price=0).resources]
    ]


def check_history(period: int, resources: Mapping[str, Resource], rows: Iterable[Row] = ()) -> None:
    """Refuse resources that contradict an earlier result. `rows` give the faults their lines."""
    if faults := history_faults(period, resources, rows):
        raise Refusal(fault for each in faults.values() for fault in each)


def check_holds(case: inputs.Auction, rows: Iterable[Row] = ()) -> None:
    """Refuse a case that drops a bid which the auction before it retained (III.13.2.5.2.5(e))."""
    before = case.settings.period - 1
    if not Auction.objects.filter(
        is_mock=False, status=Auction.Status.FINAL, period=before
    ).exists():
        return
    holders = load_positions(before, period_start(before)).holders
    allowed = {name: each.summer - each.retained for name, each in holders.items() if each.retained}
    placed = {row["resource"]: row for row in rows}
    faults = [
        placed[resource.name].fault(RESOURCE_COLUMNS[field], message, rule)
        if resource.name in placed
        else Fault(message, RESOURCES.name, rule=rule)
        for resource, field, message, rule in dropped_holds(allowed, case)
    ]
    if faults:
        raise Refusal(faults)


def history_faults(
    period: int, resources: Mapping[str, Resource], rows: Iterable[Row] = ()
) -> dict[str, list[Fault]]:
    """Return, by resource, how a period's resources contradict the earlier results."""
    history = past_auctions(period)
    if not history:
        return {}
    once_new = [name for name, each in history[-1].resources.items() if each.is_new]
    obliged = Obligation.objects.filter(resource__code__in=once_new).order_by().distinct()
    ever_obliged = set(obliged.values_list("resource__code", flat=True))
    placed, faults = {row["resource"]: row for row in rows}, defaultdict(list)
    for resource, field, message, rule in contradictions(history, period, resources, ever_obliged):
        row, column = placed.get(resource.name), RESOURCE_COLUMNS[field]
        faults[resource.name].append(
            row.fault(column, message, rule) if row else Fault(message, RESOURCES.name, rule=rule)
        )
    return faults | {name: [fault] for name, fault in unlisted_locks(period, resources).items()}
