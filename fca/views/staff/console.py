"""The console: one page that follows an auction from set-up to its final result."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from fca.forms.staff import AnnouncementForm, ExtensionForm, RoundForm, ScheduleForm
from fca.loaders.live import LiveAuction
from fca.models import Auction, Round
from fca.operations.rounds import suggested_end_price
from fca.queries import staff
from fca.queries.auctions import auction_for, live_for, pulse
from fca.rules.pace import overrun
from fca.views.staff import watching
from fca.views.staff.lists import AttendanceList, RoundList
from fca.views.staff.result import area_prices, result_context
from fca.views.staff.setup import setup_context
from fca.views.staff.shared import for_staff, staff_page
from market.faults import CheckFailed, Refusal
from market.windows import Phase
from registry.access import SignedIn

EXTENSIONS = (5, 15, 30)
"""The minutes that one click adds."""


@for_staff
@require_safe
def console(request: SignedIn, auction_id: int) -> HttpResponse:
    return console_page(request, auction_for(request.user, auction_id))


def console_page(request: SignedIn, auction: Auction, **refused: forms.Form) -> HttpResponse:
    """Render the console. A refused form is shown in place of the blank one, with its faults."""
    watching.schedule(request, auction)
    if auction.is_cancelled:
        return redirect("console-amend", auction.pk)
    if auction.status == Auction.Status.SETUP:
        watching.terms(request, auction)
        return staff_page(request, auction, "setup", **setup_context(request, auction) | refused)
    # Read first: if the round moves on while the page is built, the page knows that it is stale.
    beat = pulse(request.user, auction)
    live = LiveAuction(auction)
    context: dict[str, Any] = {
        "pulse": beat,
        "last": live.clock.rounds[-1] if live.clock.rounds else None,
        "published": RoundList(request, live.clock.rounds, prefix="rounds-"),
        "announcements": auction.announcements.select_related("posted_by"),
        "announcement_form": AnnouncementForm(),
    }
    if live.concluded:
        auction.refresh_from_db()
        name = "result"
        context |= result_context(request, live)
    else:
        name = "console"
        watching.round_terms(request, auction, len(live.published) + 1)
        context |= {"schedule_form": ScheduleForm(auction), "number": len(live.published) + 1}
        if not auction.is_mock:
            context["overrun"] = overrun([each.opens_at for each in live.rounds])
        if live.current:
            context |= _current_round(request, live, live.current, live.current.phase(beat.now))
        else:
            initial = {"end_price": suggested_end_price(live), "minutes": auction.round_minutes}
            context |= {
                "round_form": RoundForm(auction, initial=initial),
                "start_price": live.clock.price,
            }
    return staff_page(request, auction, name, **context | refused)


@for_staff
@require_safe
def attendance(request: SignedIn, auction_id: int) -> HttpResponse:
    """The part of the console that refreshes itself."""
    live = live_for(request.user, auction_id)
    context = {"auction": live.auction, **_attendance(request, live)}
    return render(request, "fca/staff/attendance.html", context)


def _current_round(
    request: SignedIn, live: LiveAuction, current: Round, phase: Phase
) -> dict[str, Any]:
    context = {"round": current, "phase": phase, **_attendance(request, live)}
    if phase is Phase.CLOSED:
        try:
            outcome = staff.preview(request.user, live)
        except (Refusal, CheckFailed) as error:
            return context | {"stuck": str(error)}
        return context | {
            "outcome": outcome,
            "prices": outcome.result and area_prices(request, outcome.result),
            "ended": outcome.clock.rounds[-1],
            "leaving": sum(block.size for block in outcome.leaving if not block.retained),
            "priced": sum(block.size for block in outcome.leaving if block.bid.kind.has_price),
            "retained": sum(block.size for block in outcome.leaving if block.retained),
            "corrections": staff.corrections(request.user, live.auction).filter(round=current),
        }
    close = current.closes_at.replace(microsecond=0)
    if phase is Phase.ANNOUNCED:
        minutes, rest = divmod(current.closes_at - current.opens_at, timedelta(minutes=1))
        length = {"closes_at": close} if rest.seconds else {"minutes": minutes}
        terms = {"end_price": current.end_price, "opens_at": current.opens_at, **length}
        context["round_form"] = RoundForm(live.auction, initial=terms)
    return context | {
        "extensions": [(n, (close + timedelta(minutes=n)).isoformat()) for n in EXTENSIONS],
        "extension_form": ExtensionForm(initial={"closes_at": close + timedelta(hours=1)}),
    }


def _attendance(request: SignedIn, live: LiveAuction) -> dict[str, Any]:
    rows = staff.attendance(request.user, live)
    submitted = sum(row.submitted_at is not None for row in rows)
    awaited = sum(row.awaited for row in rows)
    return {
        "attendance": AttendanceList(request, rows, prefix="who-"),
        "submitted": submitted,
        "awaited": awaited,
        "by_proxy": len(rows) - submitted - awaited,
    }
