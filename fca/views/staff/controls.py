"""The console's buttons and forms. Each calls one operation and returns to the console."""

from collections.abc import Callable
from functools import wraps

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect

from fca.forms.staff import AnnouncementForm, ExtensionForm, RoundForm, ScheduleForm, TermsForm
from fca.models import Auction
from fca.operations import finalising, outcomes, preparing, rounds
from fca.queries.auctions import auction_for
from fca.views.staff import watching
from fca.views.staff.console import console_page
from fca.views.staff.shared import attempt, for_staff
from registry.access import SignedIn, require
from registry.models import Role
from registry.pages.posting import check_unchanged

View = Callable[..., HttpResponse]


def control(*roles: Role) -> Callable[[View], View]:
    """Give a view its auction, on a POST by one of some roles."""

    def decorate(view: View) -> View:
        @for_staff
        @wraps(view)
        def posted(request: SignedIn, auction_id: int, **kwargs: int) -> HttpResponse:
            auction = auction_for(request.user, auction_id)
            if request.method in ("GET", "HEAD"):
                # A refused form leaves the browser at this address.
                return redirect("console", auction.pk)
            require(request.user, *roles)
            if request.method != "POST":
                return HttpResponseNotAllowed(["GET", "HEAD", "POST"])
            return view(request, auction, **kwargs)

        return posted

    return decorate


def _run(
    request: SignedIn,
    auction: Auction,
    operation: Callable[[], object],
    done: str,
    **named: forms.Form,
) -> HttpResponse:
    """Run an operation and return to the console. `named` is its form, by its template name."""
    form = next(iter(named.values()), None)
    if attempt(request, operation, form):
        messages.success(request, done)
    elif form is not None and form.errors:
        messages.error(request, "Nothing was changed. Correct the form below, and send it again.")
        return console_page(request, auction, **named)
    return redirect("console", auction.pk)


def _button(operation: Callable[..., object], done: str, *roles: Role) -> View:
    @control(Role.AUCTIONEER, *roles)
    def press(request: SignedIn, auction: Auction, **where: int) -> HttpResponse:
        return _run(
            request,
            auction,
            lambda: operation(actor=request.user, auction=auction, **where),
            done.format(round=auction.round_name(where.get("number", 1)).capitalize()),
        )

    return press


open_round = _button(rounds.open_round, "{round} is open.")
pause_round = _button(rounds.pause_round, "{round} is paused.")
resume_round = _button(rounds.resume_round, "{round} has resumed.")
close_round = _button(rounds.close_round, "{round} is closed.")
propose = _button(finalising.propose_result, "The result is proposed.")
approve = _button(finalising.approve_result, "The result is final.", Role.REVIEWER)


@control(Role.AUCTIONEER)
def start(request: SignedIn, auction: Auction) -> HttpResponse:
    """Start the auction, unless the terms on the page differ from those that are saved."""
    watching.terms(request, auction)
    check_unchanged(request)
    form = TermsForm(auction, request.POST)
    if auction.status == Auction.Status.SETUP and "cone" in request.POST and form.has_changed():
        text = "The auction has not started: the terms below are not saved. Save them first."
        messages.error(request, text)
        return console_page(request, auction, terms_form=form)
    return _run(
        request,
        auction,
        lambda: preparing.start_auction(actor=request.user, auction=auction),
        "The auction has started. Bidders can now see it.",
    )


@control(Role.AUCTIONEER)
def terms(request: SignedIn, auction: Auction) -> HttpResponse:
    watching.terms(request, auction)
    form = TermsForm(auction, request.POST)
    return _run(
        request,
        auction,
        lambda: preparing.set_terms(actor=request.user, auction=auction, **form.terms()),
        "The terms are saved.",
        terms_form=form,
    )


@control(Role.AUCTIONEER)
def schedule(request: SignedIn, auction: Auction) -> HttpResponse:
    watching.schedule(request, auction)
    form = ScheduleForm(auction, request.POST)
    return _run(
        request,
        auction,
        lambda: preparing.set_schedule(actor=request.user, auction=auction, **form.cleaned_data),
        "The schedule is saved.",
        schedule_form=form,
    )


@control(Role.AUCTIONEER)
def announcement(request: SignedIn, auction: Auction) -> HttpResponse:
    form = AnnouncementForm(request.POST)
    return _run(
        request,
        auction,
        lambda: rounds.post_announcement(actor=request.user, auction=auction, **form.cleaned_data),
        "The announcement is posted.",
        announcement_form=form,
    )


@control(Role.AUCTIONEER)
def announce_round(request: SignedIn, auction: Auction, number: int) -> HttpResponse:
    watching.round_terms(request, auction, number)
    form = RoundForm(auction, request.POST)
    return _run(
        request,
        auction,
        lambda: rounds.announce_round(
            actor=request.user, auction=auction, number=number, **form.terms()
        ),
        f"{auction.round_name(number).capitalize()} is announced.",
        round_form=form,
    )


@control(Role.AUCTIONEER)
def extend_round(request: SignedIn, auction: Auction, number: int) -> HttpResponse:
    watching.round_terms(request, auction, number)
    form = ExtensionForm(request.POST)
    return _run(
        request,
        auction,
        lambda: rounds.extend_round(
            actor=request.user, auction=auction, number=number, **form.cleaned_data
        ),
        f"{auction.round_name(number).capitalize()} is extended.",
        extension_form=form,
    )


@control(Role.AUCTIONEER)
def publish_round(request: SignedIn, auction: Auction, number: int) -> HttpResponse:
    # The operation skips its check for an empty digest. A page must always have had a preview.
    previewed = request.POST.get("previewed") or "none"
    return _run(
        request,
        auction,
        lambda: outcomes.publish_round(
            actor=request.user, auction=auction, number=number, previewed=previewed
        ),
        f"{auction.round_name(number).capitalize()} is published.",
    )
