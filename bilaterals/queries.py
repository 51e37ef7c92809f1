"""What a user can see. A participant sees only the trades to which it is a party."""

from collections import Counter
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Case, F, Q, QuerySet, Sum, Value, When
from django.shortcuts import get_object_or_404
from django.utils import timezone

from bilaterals.loaders.scores import IntervalScore, interval_scores
from bilaterals.loaders.trades import review_of, terms_of, window_case
from bilaterals.loaders.validation import VALIDATORS
from bilaterals.loaders.validation.placing import Placement, not_a_party
from bilaterals.models import Event, Status, Trade, Window
from bilaterals.output.privacy import as_seen, own_resources
from bilaterals.rules.review import Review
from bilaterals.tables.terms import Kind, Terms
from market.calendar import operating_day, period_label
from market.corrections import initial_deadline
from market.faults import Refusal
from market.positions.limits import Breach
from market.units import Cents, Kilowatts, Price
from registry import audit
from registry.access import require
from registry.loaders.owners import owned_on, owners_on
from registry.models import AnnualAuction, ReconfigurationTransaction, SupplementalDesignation, User
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES
from settlement.rules.transactions import auction_price, transaction_payment

NAMES_ON_A_TRADE = ("source__code", "sink__code", "transferring__name", "acquiring__name")
"""Both parties see these, so either may search by them."""


class Preview(NamedTuple):
    review: Review
    """Each trade is named by its id."""
    digest: str


class MonthlyPayment(NamedTuple):
    zone: str
    auction_price: Price
    amount: Cents
    """From the acquiring party to the transferring party."""

    @property
    def size(self) -> Cents:
        return abs(self.amount)


class Hold(NamedTuple):
    resource: str
    term: str
    mw: Kilowatts
    trade: int | None = None
    """None for designations."""
    sheds: bool = False


def windows() -> QuerySet[Window]:
    return Window.objects.select_related("period")


def window_of(window_id: int) -> Window:
    return get_object_or_404(windows(), pk=window_id)


def trades_for(user: User, now: datetime) -> QuerySet[Trade]:
    """Return the trades that a user may see, each with its `current_status` at `now`.

    Show reasons through `reasons_for`.
    """
    lapsed = When(status=Status.PENDING, deadline__lte=now, then=Value(Status.EXPIRED))
    trades = Trade.objects.select_related(*Trade.NAMED).order_by("id")
    trades = trades.annotate(current_status=Case(lapsed, default=F("status")))
    own = Q(transferring=user.participant_id) | Q(acquiring=user.participant_id)
    return trades if user.is_iso else trades.filter(own)


def trade_for(user: User, trade_id: int) -> Trade:
    return get_object_or_404(trades_for(user, timezone.now()), pk=trade_id)


def awaiting(user: User, now: datetime) -> QuerySet[Trade]:
    """Return the trades that this user could confirm, soonest deadline first."""
    waiting = Trade.objects.filter(status=Status.PENDING, deadline__gt=now)
    return waiting.filter(awaiting=user.participant_id).exclude(proposer=user).order_by("deadline")


def reasons_for(user: User, trade: Trade) -> list[Breach]:
    breaches = [Breach(**each) for each in trade.reasons]
    if user.is_iso:
        return breaches
    return as_seen(breaches, own_resources(user.participant_id, trade))


def history_of(trade: Trade) -> QuerySet[Event]:
    """Show who acted only to staff and to that user's own participant."""
    return (
        trade.events.filter(participant=trade.transferring_id)
        .select_related("entry")
        .order_by("id")
    )


def events_for(user: User, after: int = 0) -> QuerySet[Event]:
    require(user, *PARTICIPANT_ROLES)
    events = Event.objects.filter(participant=user.participant_id, pk__gt=after)
    return events.select_related("entry", "trade").order_by("id")


def first_bill_deadline(trade: Trade) -> datetime | None:
    """Return when a trade that has no window must be confirmed to be in the first bill."""
    if trade.kind in (Kind.SUPPLY, Kind.RECONFIGURATION):
        return None
    terms = terms_of(trade)
    return initial_deadline(
        terms.get("first_month") or operating_day(terms["start"]).replace(day=1)
    )


def annual_auctions() -> QuerySet[AnnualAuction]:
    """Return the annual reconfiguration auctions that take transactions. They are public."""
    return AnnualAuction.objects.all()


def settlement_of(trade: Trade) -> MonthlyPayment | None:
    """Return what an approved transaction pays each month, once its auction is final."""
    found = ReconfigurationTransaction.objects.filter(bilateral=trade.pk).first()
    if found is None or not found.auction.prices:
        return None
    qualified = found.acquiring.qualified.get(period=found.auction.period_id)
    area, price = auction_price(qualified.zone.name, found.auction.prices)
    return MonthlyPayment(area, price, transaction_payment(found.mw, found.price, price))


def check_trade(user: User, kind: Kind, terms: Terms, now: datetime) -> list[Breach]:
    """Return the limits that a trade would break on the asker's side only."""
    require(user, *PARTICIPANT_ROLES)
    with audit.snapshot():
        placed: Placement = VALIDATORS[kind].place(terms, now)
        if user.participant_id not in (placed.transferring_id, placed.acquiring_id):
            raise Refusal([not_a_party(kind)])
        breaches: list[Breach] = VALIDATORS[kind].breaches(terms, placed, now)
    own = {"", *own_resources(user.participant_id, placed)}
    return [each for each in breaches if each.resource in own]


def scores_for(user: User, month: date) -> list[IntervalScore]:
    """Return the scores of the resources that the user's participant owned in a month."""
    require(user, *PARTICIPANT_ROLES)
    with audit.snapshot():
        own = [code for code, owner in owners_on(month).items() if owner == str(user.participant)]
        return list(interval_scores(month, own))


def designations_for(user: User) -> QuerySet[SupplementalDesignation]:
    rows = SupplementalDesignation.objects.select_related("resource", "entry").order_by(
        "-day", "id"
    )
    return rows if user.is_iso else rows.filter(owned_on(user.participant_id, "day"))


def holds_for(user: User, today: date) -> list[Hold]:
    """What confirmed trades hold, and designations from this month on, by resource."""
    holds = []
    confirmed = trades_for(user, timezone.now()).filter(status=Status.CONFIRMED)
    for trade in confirmed:
        window = trade.window
        assert window and trade.source and trade.sink  # noqa: PT018
        term = f"{window.month:%B %Y}" if window.month else period_label(window.period_id)
        for resource in (trade.source, trade.sink):
            if user.is_iso or resource.code in own_resources(user.participant_id, trade):
                sheds = resource == trade.source
                holds.append(Hold(resource.code, term, trade.mw, trade.pk, sheds))
    days = designations_for(user).filter(day__gte=today.replace(day=1)).order_by("day")
    most: Counter[tuple[str, str]] = Counter()
    for code, day, mw in days.values_list("resource__code", "day").annotate(total=Sum("mw")):
        key = code, f"{day:%B %Y}"
        most[key] = max(most[key], int(mw))
    holds += [Hold(code, term, mw) for (code, term), mw in most.items() if mw]
    return sorted(holds, key=lambda hold: hold.resource)


def preview(user: User, window: Window) -> Preview:
    """Return a window's review as it would go now, or as it went."""
    require(user, *ISO_ROLES)
    with audit.snapshot():
        case = window_case(Window.objects.get(pk=window.pk))
    return Preview(review_of(case.read()), case.digest)
