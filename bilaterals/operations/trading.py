"""A trade's life: submitted by one party, and confirmed by the other."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from bilaterals.loaders.trades import stored_reasons, terms_of
from bilaterals.loaders.validation import VALIDATORS
from bilaterals.loaders.validation.placing import Placement, not_a_party, revised_by
from bilaterals.models import Status, Trade, Window
from bilaterals.operations import SCOPE
from bilaterals.operations.approving import approve
from bilaterals.operations.events import log
from bilaterals.output.privacy import as_seen, own_resources
from bilaterals.tables.terms import Kind, Terms
from market.calendar import operating_day, period_start, show_time
from market.faults import Conflict, Fault, Refusal
from market.positions.limits import Breach
from market.tables.cells import write_cells
from market.units import show_mw
from registry import arrivals, audit, locks, sql
from registry.access import require
from registry.accounts.second_person import is_second_to
from registry.compiled import compiled
from registry.models import Participant, Resource, User
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify

MOST_AT_ONCE = 200
MOST_VERSIONS = 100
_INSTANT = timedelta(microseconds=1)
_TABLE = Trade._meta.db_table
_UNCHANGED = (
    f"SELECT 1 FROM {_TABLE} WHERE id = %s AND status = %s AND version = %s AND deadline = %s"
)
_CONFIRM = f"UPDATE {_TABLE} SET status = %s, confirmed_at = %s WHERE id = %s RETURNING id"


def submit(*, actor: User, trades: Sequence[tuple[Kind, Terms]]) -> list[Trade]:
    """Store some new trades, all or none. A fault's `line` is its trade, counted from 1.

    A trade that breaks a limit on the submitter's side is refused. One that breaks it only on the
    other side is stored as rejected, so that nobody can probe a rival's position unseen. A score
    trade waits for the other party either way.
    """
    require(actor, *BIDDING_ROLES)
    if not 0 < len(trades) <= MOST_AT_ONCE:
        raise Refusal(f"Give from 1 to {MOST_AT_ONCE} trades at a time.")
    stored, faults, kinds = [], [], set()
    with arrivals.submission() as now, audit.operation(SCOPE):
        for number, (kind, terms) in enumerate(trades, start=1):
            try:
                trade = Trade(kind=kind, version=1, submitted_at=now)
                stored.append(_propose(now, actor, trade, terms))
            except Refusal as refusal:
                line = number if len(trades) > 1 else None
                faults += [replace(fault, line=line) for fault in refusal.faults]
                kinds.add(type(refusal))
        if faults:
            raise (Conflict if kinds == {Conflict} else Refusal)(faults)
        # Only once all are checked, since logging holds up every other writer until the commit.
        for trade in stored:
            log(now, actor, trade, "submitted")
        _ask_to_confirm(now, stored)
    return stored


def amend(*, actor: User, trade_id: int, version: int, terms: Terms) -> Trade:
    """Change an unconfirmed trade's terms, as either party. The other must then confirm it.

    Terms that break only the other side's limits are stored as a rejected trade of their own,
    which is returned, and this one stands as it was.
    """
    with arrivals.submission() as now, audit.operation(SCOPE):
        trade = _current(now, actor, trade_id, version, Status.PENDING)
        if trade.version >= MOST_VERSIONS:
            raise Conflict(f"A trade has at most {MOST_VERSIONS} versions. Submit a new one.")
        if terms_of(trade) == terms:
            raise Refusal(f"These are already the terms of {trade.subject}.")
        trade.version += 1
        trade = _propose(now, actor, trade, terms)
        log(now, actor, trade, "amended" if trade.version > 1 else "submitted")
        _ask_to_confirm(now, [trade])
        return trade


def confirm(*, actor: User, trade_id: int, version: int) -> Trade:
    """Confirm the other party's trade, checking its limits again with those confirmed since."""
    # This read is the slowest step, so it is repeated under the lock only if the trade has moved.
    trade = seen = _read(actor, trade_id)
    # A trade in a window counts only against its two resources, and writes nothing to the ledger.
    parts = [f"resource {pk}" for pk in (seen.source_id, seen.sink_id)] if seen.window else []
    with arrivals.submission() as now, audit.operation(SCOPE, parts):
        if not sql.rows(_UNCHANGED, trade.pk, trade.status, trade.version, trade.deadline):
            trade = _read(actor, trade_id)
        _check_state(now, trade, version, Status.PENDING)
        # Other terms may name resources that are not locked.
        _check_state(now, trade, seen.version, Status.PENDING)
        _check_other_party(actor, trade)
        window, terms, validator = trade.window, terms_of(trade), VALIDATORS[trade.kind]
        if window:
            window.timing.require_open(now)
        placed = Placement(
            trade.transferring_id,
            trade.acquiring_id,
            trade.deadline,
            window,
            trade.source,
            trade.sink,
        )
        old = revised_by(Kind(trade.kind), terms, placed, now)
        if breaches := validator.breaches(terms, placed, now):
            own = own_resources(actor.participant_id, trade)
            raise Conflict(_faults(as_seen(breaches, own)))

        trade.status = Status.CONFIRMED
        trade.confirmed_at = _next_stamp(window, now) if window else now
        log(now, actor, trade, "confirmed")
        if window:
            sql.rows(_CONFIRM, Status.CONFIRMED.value, trade.confirmed_at, trade.pk)
        else:
            approve(now, actor, trade, old)
            trade.save(update_fields=["status", "confirmed_at", "reasons"])
        return trade


def decline(*, actor: User, trade_id: int, version: int) -> Trade:
    with arrivals.submission() as now, audit.operation(SCOPE):
        trade = _current(now, actor, trade_id, version, Status.PENDING)
        _check_other_party(actor, trade)
        return _end(now, actor, trade, Status.DECLINED)


def withdraw(*, actor: User, trade_id: int, version: int) -> Trade:
    """Withdraw a trade.

    The proposer may until it is confirmed, and then either party until the window closes.
    """
    with arrivals.submission() as now, audit.operation(SCOPE):
        trade = _current(now, actor, trade_id, version, Status.PENDING, Status.CONFIRMED)
        if now >= trade.deadline:
            raise Conflict(f"It is too late: the window closed at {show_time(trade.deadline)}.")
        waiting = trade.status == Status.PENDING and trade.awaiting_id == actor.participant_id
        if waiting and len(trade.parties) > 1:
            raise Conflict("The other party proposed these terms. Decline them instead.")
        return _end(now, actor, trade, Status.WITHDRAWN)


def withdraw_for_sale(
    now: datetime, actor: User | None, resource: Resource, buyer: Participant, start: date
) -> None:
    """Withdraw a seller's unconfirmed trades for terms from `start`. Call it inside an operation.

    Both parties are bound by a confirmed trade, so one that awaits its review is a `Conflict`.
    """
    sellers = (Q(source=resource) & ~Q(transferring=buyer)) | (
        Q(sink=resource) & ~Q(acquiring=buyer)
    )
    unsettled = Trade.objects.filter(sellers, status__in=(Status.PENDING, Status.CONFIRMED))
    for trade in unsettled.select_related(*Trade.NAMED).order_by("id"):
        terms = terms_of(trade)
        if trade.kind == Kind.RECONFIGURATION:
            begins = period_start(terms["period"])
        else:
            begins = operating_day(trade.window.term_starts_at if trade.window else terms["start"])
        if begins < start:
            continue
        if trade.status == Status.CONFIRMED:
            raise Conflict(f"{trade} of {resource} is confirmed. Record this after its review.")
        if now < trade.deadline:
            _end(now, actor, trade, Status.WITHDRAWN)


def _current(now: datetime, actor: User, trade_id: int, version: int, *allowed: Status) -> Trade:
    trade = _read(actor, trade_id)
    _check_state(now, trade, version, *allowed)
    return trade


def _read(actor: User, trade_id: int) -> Trade:
    """Return one of the actor's own trades. To anyone but a party, it does not exist."""
    require(actor, *BIDDING_ROLES)
    for trade in _with_id(trade_id):
        if actor.participant_id in trade.parties:
            return trade
    raise Trade.DoesNotExist


@compiled
def _with_id(trade_id: int) -> QuerySet[Trade]:
    return Trade.objects.select_related(*Trade.NAMED).filter(pk=trade_id)


def _next_stamp(window: Window, now: datetime) -> datetime:
    """Return a confirmation's time, which is after that of every other in its window.

    The order decides who is approved, so it is the log's, and survives a clock that stalls.
    """
    locks.take_chain()
    return next(
        (last.confirmed_at + _INSTANT for last in _last_since(window.pk, now) if last.confirmed_at),
        now,
    )


@compiled
def _last_since(window_id: int, at: datetime) -> QuerySet[Trade]:
    since = Trade.objects.filter(window=window_id, confirmed_at__gte=at)
    return since.only("confirmed_at").order_by("-confirmed_at")[:1]


def _check_state(now: datetime, trade: Trade, version: int, *allowed: Status) -> None:
    if (status := trade.status_at(now)) not in allowed:
        raise Conflict(f"That cannot be done: {trade.subject} is {status}.")
    if trade.version != version:
        raise Conflict(f"The terms have changed: {trade.subject} is at version {trade.version}.")


def _check_other_party(actor: User, trade: Trade) -> None:
    """Refuse anyone but the party whose answer is awaited.

    Between two resources of one participant, that is a second person.
    """
    if trade.awaiting_id != actor.participant_id or trade.proposer_id == actor.pk:
        raise PermissionDenied("Only the other party can answer your own submission.")
    if len(trade.parties) == 1 and not is_second_to(actor, trade.proposer):
        raise PermissionDenied(
            "A second person must answer a trade between your own resources. That is no service "
            "account, and nobody who created a token for the one that proposed it."
        )


def _end(now: datetime, actor: User | None, trade: Trade, status: Status) -> Trade:
    trade.status = status
    trade.save(update_fields=["status"])
    log(now, actor, trade, status.value)
    return trade


def _propose(now: datetime, actor: User, trade: Trade, terms: Terms) -> Trade:
    """Check and save a trade's terms, and return the trade, for the caller to log."""
    kind, validator, me = Kind(trade.kind), VALIDATORS[trade.kind], actor.participant_id
    placed: Placement = validator.place(terms, now)
    parties = sorted({placed.transferring_id, placed.acquiring_id})
    if kind is Kind.SUPPLEMENTAL and placed.transferring_id != me:
        message = "only the supplemental resource's participant may propose this"
        raise Refusal([Fault(message, column="supplemental", rule="III.13.5.3.2")])
    if me not in parties:
        raise Refusal([not_a_party(kind)])
    if trade.pk and parties != trade.parties:
        raise Refusal("A trade's parties cannot change. Withdraw it, and submit another.")
    if now >= placed.deadline:
        raise Conflict(f"It is too late: the deadline was {show_time(placed.deadline)}.")
    revised_by(kind, terms, placed, now)

    # One that comes before its window is checked when it is confirmed (III.13.5.1.1.3(a)).
    early = placed.window and now < placed.window.opens_at
    breaches: list[Breach] = [] if early else validator.breaches(terms, placed, now)
    own = {"", *own_resources(me, placed)}
    if mine := [each for each in breaches if each.resource in own]:
        raise Refusal(_faults(mine))
    if kind is Kind.SCORE:
        # Even a rejection would tell of a rival's score. The other party sees it as it confirms.
        breaches = []
    if breaches and trade.pk:
        trade = Trade(kind=kind, version=1, submitted_at=now)
    for field, value in placed._asdict().items():
        setattr(trade, field, value)
    trade.terms, trade.mw = write_cells(kind.table, terms), terms["mw"]
    trade.proposer = actor
    trade.awaiting_id = next((party for party in parties if party != me), parties[0])
    trade.status = Status.REJECTED if breaches else Status.PENDING
    trade.reasons = stored_reasons(breaches)
    trade.save()
    return trade


def _faults(breaches: Iterable[Breach]) -> list[Fault]:
    return [
        Fault(
            f"{each.text}, so it misses by {show_mw(each.missed)}" if each.missed else each.text,
            column="mw",
            rule=each.rule,
        )
        for each in breaches
    ]


def _ask_to_confirm(now: datetime, trades: Sequence[Trade]) -> None:
    """Notify each party that has a trade to confirm, at most once an hour."""
    waiting = Counter(each.awaiting_id for each in trades if each.status == Status.PENDING)
    key = f"trades to confirm {now:%Y-%m-%d %H}"
    body = "Another party has proposed a bilateral. It is under Bilaterals, with its deadline."
    notify(now, (Draft(party, key, "A trade awaits your confirmation", body) for party in waiting))
