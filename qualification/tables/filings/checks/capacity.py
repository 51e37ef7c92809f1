"""Checks of what is filed on a resource's capacity: to change, withdraw, keep or lend it."""

from collections.abc import Iterator
from dataclasses import replace

from market.auction_inputs import admission
from market.auction_inputs.deactivation import Deactivation, short_notice
from market.faults import Fault
from market.resources import BidKind, Resource
from market.tables.spelling import Speller
from market.units import Kilowatts, show_mw
from qualification.rules.composites import composite_faults
from qualification.rules.de_listing import admission_settings
from qualification.tables import values
from qualification.tables.filings.checks.subject import FiledResource, SubmissionContext
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind


def challenge_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    row = filed.first("challenge")
    if (row["summer_mw"], row["winter_mw"]) == (known.summer, known.winter):
        yield Fault("these are already its figures", "challenge", 1, "summer_mw")


def de_list_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    pairs, faults = filed.content["pairs"], []
    for row in pairs:
        kind, interface = BidKind(row["kind"]), row["interface"]
        if kind.has_price == (row["price"] is None):
            message = f"this {kind.label} {'needs a' if kind.has_price else 'has no'} price"
            faults.append(Fault(message, "pairs", row["line"], "price"))
        if interface and interface not in context.areas:
            message = f"there is no such interface{Speller(context.areas).hint(interface)}"
            faults.append(Fault(message, "pairs", row["line"], "interface"))
        elif kind.is_export and not interface:
            faults.append(Fault("an export needs its interface", "pairs", row["line"], "interface"))
        if row["mw"] == known.resource.qualified:
            message = "this is what stays in, so all of the capacity would: enter 0 to leave whole"
            faults.append(Fault(message, "pairs", row["line"], "mw"))
    priced = any(row["price"] is not None for row in pairs)
    if priced and filed.first("bid_costs").get("going_forward_cost") is None:
        message = "a bid with a price needs its cost support"
        yield Fault(message, "bid_costs", 1, "going_forward_cost", rule="III.13.1.2.3.2.1")
    yield from faults or _curve(filed, known, context)


def deactivation_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    """Yield a fault unless the day is a year away, and not before the period."""
    day, first_day = filed.first(filed.kind)["deactivates_on"], context.settings.first_day
    if fault := short_notice(Deactivation(context.today, day)):
        yield replace(fault, table=filed.kind, line=1)
    elif day < first_day:
        message = f"this is before the period, which starts on {first_day}"
        yield Fault(message, filed.kind, 1, "deactivates_on")


def quantity_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    """Yield the faults in the MW of a retirement or a self-supply designation."""
    free = known.resource.qualified - known.resource.locked
    if not 0 < filed.first(filed.kind)["mw"] <= free:
        yield Fault(f"this must be above 0, and at most {show_mw(free)}", filed.kind, 1, "mw")
    else:
        yield from _curve(filed, known, context)


def _curve(filed: Filed, known: FiledResource, context: SubmissionContext) -> Iterator[Fault]:
    """Yield faults unless the de-list bid, retirement and self-supply make one valid curve."""
    rows = known.bid_rows
    bids = [values.bid_of(row, context.settings) for row in rows]
    lines = {id(bid): row.get("line") for bid, row in zip(bids, rows, strict=True)}
    resource, terms = known.resource, admission_settings(context.settings)
    repowered = any(each.replaces == resource.name for each in context.rivals().values())
    for bid, field, message, rule in (
        *admission.curve_breaches(resource, bids, terms),
        *admission.export_breaches(resource, bids, context.areas, has_rivals=repowered),
    ):
        if filed.kind is not Kind.DE_LIST:
            message = f"this conflicts with its {bid.kind.label}: {message}"
            yield Fault(message, filed.kind, 1, "mw", rule=rule)
        else:
            yield Fault(message, "pairs", lines[id(bid)], field, rule=rule)


def composite_offer_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    rows, lacking = filed.content["lenders"], max(0, known.summer - known.winter)
    for row in rows:
        lender = context.find(row["winter_resource"])
        if lender is None or not _may_borrow(known.resource, lender, row["mw"]):
            message = "this must be yours, or its owner must first consent to lend this much"
            yield Fault(message, "lenders", row["line"], "winter_resource", rule="III.13.1.5")
            continue
        for fault in composite_faults(known.resource, lender.resource, context.areas):
            yield replace(fault, table="lenders", line=row["line"], column="winter_resource")
        if not 0 < row["mw"] <= (spare := _spare(lender)):
            own = lender.resource.participant == known.resource.participant
            most = f"it can spare {show_mw(spare)}" if own else "no more than it can spare"
            message = f"this must be above 0, and {most}"
            yield Fault(message, "lenders", row["line"], "mw", rule="III.13.1.5")
    if sum(row["mw"] for row in rows) > lacking:
        message = f"its winter figure is only {show_mw(lacking)} below its summer figure"
        yield Fault(message, "lenders", rows[-1]["line"], "mw", rule="III.13.1.5")


def _may_borrow(borrower: Resource, lender: FiledResource, mw: Kilowatts) -> bool:
    consent = lender.filed.get(Kind.WINTER_CAPACITY)
    own = lender.resource.participant == borrower.participant
    return own or bool(consent and consent.lends(borrower.name, mw))


def _spare(lender: FiledResource) -> Kilowatts:
    return max(0, lender.winter - lender.resource.qualified)


def consent_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    rows = filed.content["borrowers"]
    if not 0 < sum(row["mw"] for row in rows) <= _spare(known):
        message = f"the total must be above 0, and it can spare {show_mw(_spare(known))} in winter"
        yield Fault(message, "borrowers", rows[-1]["line"], "mw", rule="III.13.1.5")
