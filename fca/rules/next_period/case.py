"""The case that an auction leads to."""

from collections.abc import Iterator
from dataclasses import replace

from fca.rules.next_period.bids import next_bids, retained_steps, retention
from fca.rules.next_period.departures import Departure, PastAuction, departures
from fca.rules.next_period.resources import NextResources
from fca.rules.next_period.results import Change, ChangeKind, NextPeriod
from fca.rules.next_period.substitution import next_substitution
from fca.rules.next_period.zones import carried_forward
from fca.rules.results import AuctionResult
from market.areas import AreaKind
from market.auction_inputs.inputs import Auction, Settings
from market.calendar import period_label, period_start
from market.positions.cleared import LOCK_RULE, Cleared
from market.reasons import Reason
from market.resources import ResourceType
from market.rulebook import AUCTIONS, ZONAL_CURVES, ZONAL_LIMITS


def next_period(
    result: AuctionResult, cleared: Cleared, *, repeat_bids: bool, rules: str | None = None
) -> NextPeriod:
    """Return the next period's case, with each change from this one and what is left to review.

    `cleared` is what the result hands on. `rules` names the next edition, if that is settled.
    """
    before = result.auction
    settings = _next_settings(before.settings, rules)
    substituted = result.substituted
    obligations = {name: a.cso + substituted.get(name, 0) for name, a in result.awards.items()}
    past = PastAuction(
        before.settings.period,
        before.resources,
        obligations,
        cleared.bids,
        before.deactivations,
        substituted,
    )
    leaving, retained = departures(past, settings.period), []
    for bid, mw in retained_steps(result):
        reason = retention(bid, mw, settings)
        if settings.is_prompt:
            leaving.setdefault(bid.resource, []).append(Departure(mw, reason))
        else:
            retained.append(Change(bid.resource, ChangeKind.RETAINED, mw, reason))
    carried = NextResources(past, leaving, before.composites, cleared.locks, settings)
    has_limits = all(ZONAL_LIMITS in each.edition.parts for each in (before.settings, settings))
    zones = list(carried_forward(result)) if has_limits else []
    case = replace(
        before,
        settings=settings,
        resources=carried.resources,
        composites=tuple(carried.composites),
        carried_forward={change.subject: change.mw for change in zones},
        end_prices=() if settings.is_prompt else before.end_prices,
        deactivations={n: d for n, d in before.deactivations.items() if n in carried.resources},
    )
    bids = next_bids(result, past, case, repeat=repeat_bids)
    substitution = next_substitution(before.substitution, case, repeat=repeat_bids)
    case = replace(case, bids=bids, substitution=substitution)
    changes = [*zones, *sorted([*carried.changes, *retained], key=lambda change: change.subject)]
    review = [*_review_terms(before, case), *_review_resources(past, case)]
    is_forecast = substitution.has_entries or any(not bid.needed_for_reliability for bid in bids)
    if repeat_bids and is_forecast:
        text = (
            "A bid is for one auction. As a forecast, each resource whose status is the same "
            "bids as it did before"
        )
        review.append(Reason(text, "III.13.2.3.2"))
    return NextPeriod(before, case, changes, review)


def _next_settings(settings: Settings, rules: str | None) -> Settings:
    """Return the settings a period on. A what-if under another date's edition stays under it."""
    period = settings.period + 1
    if rules is None:
        edition = AUCTIONS.on(period_start(period))
        is_dated = AUCTIONS.on(settings.first_day) == settings.edition
        rules = edition.name if is_dated else settings.rules
    following = replace(settings, period=period, rules=rules, description="")
    if following.is_prompt:
        return replace(following, dynamic_delist_threshold=0, allow_extra_pairs=False)
    return following


def _review_terms(before: Auction, case: Auction) -> Iterator[Reason]:
    old, new = before.settings, case.settings
    last = period_label(old.period)
    if new.rules != old.rules:
        gained = [part for part in new.edition.parts if part not in old.edition.parts]
        lost = [part for part in old.edition.parts if part not in new.edition.parts]
        for parts, verb in ((gained, "add"), (lost, "drop")):
            for title, section, *_ in parts:
                yield Reason(f"The {new.rules} rules {verb} {title[0].lower()}{title[1:]}", section)
    yield Reason(f"CONE, Net CONE and the other settings are those of {last}", "III.13.2.4")
    yield Reason(f"The demand curves, the zones and their limits are those of {last}", "III.13.2.2")
    kinds = (AreaKind.IMPORT_CONSTRAINED, AreaKind.EXPORT_CONSTRAINED)
    flat = [n for n, area in case.areas.items() if area.kind in kinds and n not in case.zone_curves]
    if flat and ZONAL_CURVES in new.edition.parts:
        text = f"Until it is given a demand curve, each of these keeps its limit: {', '.join(flat)}"
        yield Reason(text, "III.13.2.2")


def _review_resources(past: PastAuction, case: Auction) -> Iterator[Reason]:
    resources = case.resources.values()
    text = "Qualified capacity and offer floors are not worked out again, and no project is added"
    yield Reason(text, "III.13.1")
    if case.settings.is_prompt:
        yield Reason("Only capacity that operates and is deliverable may take part", "III.15")
    imports = (each for each in resources if each.is_new and each.type is ResourceType.IMPORT)
    if any(past.obligations[each.name] for each in imports):
        text = "A new import that cleared is existing if it has a contract for several years"
        yield Reason(text, "III.13.1.3.1")
    if endless := [each.name for each in resources if each.locked and not each.locked_through]:
        text = f"These locks never end unless locked_through is given: {', '.join(endless)}"
        yield Reason(text, LOCK_RULE)
    if needed := sorted({bid.resource for bid in case.bids if bid.needed_for_reliability}):
        text = f"Take out any of these that reliability no longer needs: {', '.join(needed)}"
        yield Reason(text, "III.13.2.5.2.5(e)")
