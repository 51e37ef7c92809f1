"""Capacity Supply Obligation Bilaterals, against the ledger and the trades confirmed so far."""

from dataclasses import replace
from datetime import date, datetime

from bilaterals.loaders.holds import confirmed_trades, unreviewed_windows
from bilaterals.loaders.validation.placing import Placement, two_resources
from bilaterals.models import Status, Trade, Window
from bilaterals.rules.trades import TIMING, Bilateral, Book, own_breaches
from bilaterals.rules.transactions import RULE
from bilaterals.tables.terms import Terms
from market.calendar import operating_day, period_label, period_of, period_start
from market.faults import Conflict, Fault, Refusal
from market.positions.holders import Positions
from market.positions.limits import Breach
from market.positions.tables import why_no_annual_bilaterals
from registry import sql
from registry.loaders.owners import owner_of
from registry.loaders.positions import load_positions
from registry.models import CommitmentPeriod

# `|| ''` keeps the planner from the index of statuses, which would read every confirmed trade.
_CONFIRMED = (
    f"SELECT window_id, source_id, sink_id, mw FROM {Trade._meta.db_table} "
    "WHERE (source_id IN (%s, %s) OR sink_id IN (%s, %s)) AND status || '' = %s"
)


def month_of(terms: Terms) -> date | None:
    return terms["term"] if isinstance(terms["term"], date) else None


def positions_for(window: Window) -> Positions:
    """Return the positions against which a window's trades are checked.

    A new resource must be commercial by the submission deadline (III.13.5.1(j)).
    """
    return load_positions(window.period_id, operating_day(window.closes_at), window.month)


def check_term_is_traded(period: int, month: date | None) -> None:
    """Refuse the annual term in a period whose edition has no annual bilaterals."""
    stored = None if month else CommitmentPeriod.objects.filter(pk=period).first()
    if stored and (why := why_no_annual_bilaterals(stored.rules)):
        raise Refusal([Fault(why, column="term", rule=RULE)])


def place(terms: Terms, now: datetime) -> Placement:
    """Return the trade's parties, resources and window: the term's open one, or else its next."""
    period, month = terms["period"], month_of(terms)
    if month and period_of(month) != period:
        message = f"this is not in {period_label(period)}"
        raise Refusal([Fault(message, column="term", rule="III.13.5.1(a)")])
    check_term_is_traded(period, month)
    ahead = Window.objects.filter(period=period, month=month, closes_at__gt=now, cancelled_at=None)
    if (window := ahead.order_by("closes_at").first()) is None:
        message = "No submittal window for that term is open or announced"
        raise Conflict([Fault(message, rule=TIMING)])
    source, sink = two_resources(terms, positions_for(window), "transferring", "acquiring")
    seller, buyer = (owner_of(each, month or period_start(period)).pk for each in (source, sink))
    return Placement(seller, buyer, window.closes_at, window, source, sink)


def breaches(terms: Terms, placed: Placement, now: datetime) -> list[Breach]:
    """Return the limits that a supply trade would break, after the trades already confirmed.

    A trade in another unreviewed window may yet be rejected, so it takes room and makes none.
    """
    window, source, sink = placed.window, placed.source, placed.sink
    assert window and source and sink  # noqa: PT018
    positions, month, pair = positions_for(window), window.month, (source.pk, sink.pk)
    confirmed = sql.rows(_CONFIRMED, *pair, *pair, Status.CONFIRMED.value)
    if any(row[0] != window.pk for row in confirmed):
        others = unreviewed_windows(window.period_id, month).exclude(pk=window.pk)
        positions = replace(positions, confirmed=confirmed_trades(others, [source.code, sink.code]))
    book = Book(positions)
    for window_id, sheds, takes, mw in confirmed:
        if window_id == window.pk:
            for resource in (source, sink):
                change = (takes == resource.pk) - (sheds == resource.pk)
                book.gained[resource.code, month] += change * mw
    return own_breaches(Bilateral("", source.code, sink.code, month, terms["mw"]), book, now)
