"""Internal Bilaterals of energy, load and Forward Reserve (M-28, 3.1.2). Both parties agree."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from energy.models import InternalBilateral, Status
from energy.queries.trades import trades_for
from energy.reserves.forward import check_obligations
from energy.rules.deadlines import confirmation_deadline, correction_limit
from energy.rules.inputs import FORWARD_KINDS, Transfer
from energy.tables.trades import MOST_DAYS, MOST_HOURS, Schedule
from market.calendar import HOUR, is_on_the_hour, operating_day, show_hour, show_time
from market.faults import Conflict, Fault, Refusal
from market.grid.series import JOIN, KEYS
from market.grid.terms import EnergyMarket
from market.parameters.forward_reserve import MARKET_ENDS
from market.series import MISSING, Series
from market.tables.spelling import Speller
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.loaders.participants import require_assurance
from registry.loaders.prices import why_unpriced
from registry.loaders.series import store_series
from registry.models import AuditEntry, Location, Participant, Role, User
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify

SERIES = "internal_bilaterals"
_SHARED = ("seller", "buyer", "location", "market", "kind", "label")


def submit(
    *, actor: User, terms: Mapping[str, Any], schedule: Schedule, replaces: int | None = None
) -> InternalBilateral:
    """Propose an internal bilateral, for the other party to confirm.

    Once confirmed, it takes the place of `replaces` from its own first hour onward.
    """
    require(actor, *BIDDING_ROLES)
    if not any(schedule.values()):
        raise Refusal("The schedule has no hour with a quantity above 0.")
    start = min(schedule)
    if (count := (max(schedule) - start) // HOUR + 1) > MOST_HOURS:
        raise Refusal(f"A schedule may span at most {MOST_DAYS} days.")
    hourly = [schedule.get(start + n * HOUR) for n in range(count)]
    with arrivals.submission() as now, audit.operation(SERIES):
        old = trades_for(actor, now).get(pk=replaces) if replaces else None
        resolved = _resolved(actor, terms)
        # The other party's standing is private, so it is tested only when that party confirms.
        require_assurance(str(actor.participant))
        _check_priced(resolved["kind"], resolved["location"], resolved["market"], schedule)
        return _propose(actor, now, resolved, start, hourly, old)


def propose_end(*, actor: User, trade_id: int, start: datetime) -> InternalBilateral:
    """Propose to end a trade from `start`. The proposal is answered as any trade is."""
    require(actor, *BIDDING_ROLES)
    if not is_on_the_hour(start):
        raise Refusal([Fault("this must be the start of an hour", column="start")])
    with arrivals.submission() as now, audit.operation(SERIES):
        old = trades_for(actor, now).get(pk=trade_id)
        terms = {name: getattr(old, name) for name in _SHARED}
        return _propose(actor, now, terms, max(start, old.start), [], old)


def answer(*, actor: User, trade_id: int, status: Status) -> InternalBilateral:
    """Confirm or decline a pending trade as its other party, or withdraw it as its submitter."""
    assert status in (Status.CONFIRMED, Status.DECLINED, Status.WITHDRAWN)
    require(actor, *BIDDING_ROLES)
    with arrivals.submission() as now, audit.operation(SERIES):
        trade = trades_for(actor, now).get(pk=trade_id)
        if trade.current_status == Status.LAPSED:
            raise Conflict(f"{trade} lapsed at {show_time(trade.deadline)}. Submit it again.")
        if trade.current_status != Status.PENDING:
            raise Conflict(f"{trade} is already {trade.current_status}.")
        if (trade.submitter_id == actor.participant_id) != (status == Status.WITHDRAWN):
            raise Conflict("The submitter may withdraw, and the other party confirm or decline.")
        trade.status = trade.current_status = status
        trade.answered_at = now
        trade.save(update_fields=["status", "answered_at"])
        entry = audit.record(now, actor, f"internal_bilateral.{status}", trade.reference)
        if status == Status.CONFIRMED:
            _check_priced(trade.kind, trade.location, trade.market, trade.hours)
            if trade.hours:
                require_assurance(trade.seller.name, trade.buyer.name)
                _store(trade, trade.hours, entry)
            if old := trade.replaces:
                _end(old, trade.start, Status.ENDED if trade.is_ending else Status.REPLACED, entry)
            forward = [each for each in (trade, old) if each and each.kind in FORWARD_KINDS]
            days = {operating_day(h) for each in forward for h in each.hours if h >= trade.start}
            check_obligations((trade.seller.name, trade.buyer.name), days)
        _add_event(now, trade, status)
        _tell(now, trade, f"was {status} by {actor.participant}", trade.seller, trade.buyer)
    return trade


def end_by_iso(*, actor: User, trade_id: int, start: datetime, reason: str) -> InternalBilateral:
    """End a trade that cannot be settled, without waiting for its parties to agree."""
    require(actor, Role.SETTLEMENT_ANALYST)
    reason = written(reason, "reason")
    if not is_on_the_hour(start):
        raise Refusal([Fault("this must be the start of an hour", column="start")])
    with audit.operation(SERIES) as now:
        trade = trades_for(actor, now).get(pk=trade_id)
        if (start := max(start, trade.start)) >= trade.settled_until:
            raise Conflict(f"{trade} has no confirmed hours from {show_hour(start)}.")
        facts = {"start": start, "reason": reason}
        entry = audit.record(now, actor, "internal_bilateral.ended", trade.reference, **facts)
        _end(trade, start, Status.ENDED, entry)
        _add_event(now, trade, "ended")
        subject = f"{trade} was ended by the ISO"
        body = f"No hour of it from {show_hour(start)} onward is settled. The reason: {reason}"
        parties = (trade.seller_id, trade.buyer_id)
        notify(now, (Draft(party, f"entry {entry.pk}", subject, body) for party in parties))
    return trade


def _end(trade: InternalBilateral, start: datetime, status: Status, entry: AuditEntry) -> None:
    """Take a trade's hours out of settlement, from `start` onward."""
    if start < trade.settled_until:
        if dropped := [hour for hour in trade.hours if start <= hour < trade.settled_until]:
            _store(trade, dict.fromkeys(dropped, 0), entry)
        trade.status, trade.ended_from = status, start
        trade.save(update_fields=["status", "ended_from"])


def _check_priced(kind: str, location: Location, market: str, hours: Schedule) -> None:
    """Refuse a trade at a location that the ISO does not price: it would stop everyone's month."""
    days = {operating_day(hour) for hour, mwh in hours.items() if mwh}
    if kind in FORWARD_KINDS:
        # It settles at its Reserve Zone's auction price, and needs no LMP.
        if any(day >= MARKET_ENDS for day in days):
            message = f"the Forward Reserve Market has no day from {MARKET_ENDS}"
            raise Refusal([Fault(message, column="kind", rule="III.9.1")])
        return
    # Every other trade settles in real time, and a day-ahead one in both markets.
    for each in dict.fromkeys((EnergyMarket.REAL_TIME, EnergyMarket(market))) if days else ():
        if why := why_unpriced(location.code, each, days):
            raise Refusal([Fault(why, column="location")])


def _resolved(actor: User, terms: Mapping[str, Any]) -> dict[str, Any]:
    found = {
        "seller": Participant.objects.filter(name=terms["seller"]).first(),
        "buyer": Participant.objects.filter(name=terms["buyer"]).first(),
        "location": Location.objects.filter(code=terms["location"]).first(),
    }
    # Locations are public, and the list of participants is not, so only one gets a hint.
    faults = [
        Fault("there is no such participant: give its whole name, as it spells it", column=name)
        for name in ("seller", "buyer")
        if found[name] is None
    ]
    if found["location"] is None:
        hint = Speller(Location.objects.values_list("code", flat=True)).hint(terms["location"])
        faults.append(Fault(f"there is no such location{hint}", column="location"))
    if terms["seller"] == terms["buyer"]:
        faults.append(Fault("the two parties must differ", column="buyer"))
    if actor.participant not in (found["seller"], found["buyer"]):
        faults.append(
            Fault(f"{actor.participant} must be the seller or the buyer", column="seller")
        )
    if terms["kind"] == Transfer.LOAD and terms["market"] == EnergyMarket.DAY_AHEAD:
        faults.append(Fault("a bilateral for load is in real time only", column="market"))
    if terms["kind"] in FORWARD_KINDS and terms["market"] == EnergyMarket.DAY_AHEAD:
        faults.append(Fault("forward reserve is delivered in real time only", column="market"))
    if faults:
        raise Refusal(faults)
    return {**{name: terms[name] for name in _SHARED}, **found}


def _propose(
    actor: User,
    now: datetime,
    terms: Mapping[str, Any],
    start: datetime,
    hourly: list[int | None],
    old: InternalBilateral | None,
) -> InternalBilateral:
    day = operating_day(start)
    if now >= (limit := correction_limit(day)).at:
        message = f"for {day:%B %Y}, {limit}. Start with a later month"
        raise Conflict([Fault(message, rule=limit.rule)])
    if old:
        _check_change(old, {terms["seller"], terms["buyer"]}, start, now)
    facts = {name: str(value) for name, value in terms.items()}
    facts |= {"replaces": old.reference if old else "", "schedule": audit.digest([start, hourly])}
    # The digest keeps it apart from any reference that was uploaded before, or from elsewhere.
    reference = f"IBT-{audit.digest([now, facts, InternalBilateral.objects.count()])[:12]}"
    audit.record(now, actor, "internal_bilateral.submitted", reference, **facts)
    trade = InternalBilateral.objects.create(
        **terms,
        reference=reference,
        submitter_id=actor.participant_id or 0,
        start=start,
        end=start + len(hourly) * HOUR,
        schedule=hourly,
        total=sum(filter(None, hourly)),
        replaces=old,
        deadline=confirmation_deadline(day, now),
        submitted_at=now,
    )
    trade.current_status = Status.PENDING
    _add_event(now, trade, "proposed")
    other = trade.buyer if trade.seller == actor.participant else trade.seller
    _tell(now, trade, f"awaits your confirmation by {show_time(trade.deadline)}", other)
    return trade


def _check_change(
    old: InternalBilateral, parties: set[Participant], start: datetime, now: datetime
) -> None:
    if old.settled_until == old.start:
        raise Conflict(f"{old} has no confirmed hours to change.")
    if parties != {old.seller, old.buyer}:
        raise Refusal([Fault(f"the parties must be those of {old}", column="buyer")])
    if start >= old.settled_until:
        last = show_hour(old.settled_until - HOUR)
        raise Refusal(f"The change starts after the last hour of {old}: {last}.")
    if other := old.changes.filter(status=Status.PENDING, deadline__gt=now).first():
        raise Conflict(f"{other} already proposes a change. Answer or withdraw it first.")


def _store(trade: InternalBilateral, hours: Schedule, entry: AuditEntry) -> None:
    """Store hours for energy settlement. Reserve settlement reads a forward trade itself."""
    if trade.kind not in FORWARD_KINDS:
        store_series(SERIES, _series(trade, hours), entry)


def _series(trade: InternalBilateral, hours: Schedule) -> Series:
    import numpy as np

    start = min(hours)
    values = [hours.get(start + n * HOUR, MISSING) for n in range((max(hours) - start) // HOUR + 1)]
    name = JOIN.join(str(getattr(trade, part)) for part in KEYS[SERIES])
    return Series((name,), start, HOUR, np.array([values], np.int64))


def _add_event(now: datetime, trade: InternalBilateral, happening: str) -> None:
    parties = (trade.seller_id, trade.buyer_id)
    events.add_private(now, f"internal_bilateral.{happening}", parties, internal_id=trade.pk)


def _tell(now: datetime, trade: InternalBilateral, news: str, *parties: Participant) -> None:
    body = f"{trade.seller} to {trade.buyer} at {trade.location}, from {show_hour(trade.start)}."
    if trade.replaces:
        verb = "end" if trade.is_ending else "replace"
        body += f" It is a proposal to {verb} internal bilateral {trade.replaces.pk}."
    key = f"{trade.reference} {trade.status}"
    notify(now, (Draft(party.pk, key, f"{trade} {news}", body) for party in parties))
