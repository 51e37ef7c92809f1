"""The substitution auction's pages. The queries decide whose entries and awards are shown."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fca.forms.substitution import EntryForm, RejectionForm
from fca.loaders.live import LiveAuction
from fca.loaders.substitution import Entry, admission_to, entries_from
from fca.models import Auction, SubstitutionReceipt
from fca.operations.substituting import reject_entry, submit_entries
from fca.queries import substitution as queries
from fca.queries.auctions import awards_for, published_substitution, pulse
from fca.queries.substitution import Entrant
from fca.views.staff.shared import attempt
from market.faults import Refusal
from market.reasons import Reason
from market.units import show_mw, show_price
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.lists import MW, Action, Column, DecimalText, Lines, ListTable, Moment
from registry.pages.posting import watch


def _in_words(entry: Entry) -> list[str]:
    if entry.rejection:
        return [f"Rejected by the ISO: {entry.rejection}"]
    if entry.bid is not None:
        return [f"Bids {show_price(entry.bid)} to retire"]
    offers = [f"Offers {show_mw(mw)} at {show_price(price)}" for price, mw in entry.steps]
    return [f"Sponsored under {entry.policy}", *offers] if entry.policy else []


def _standing(entrant: Entrant) -> list[str]:
    sealed = ["Its prices are sealed"] if entrant.is_sealed and entrant.takes_part else []
    return [*_in_words(entrant.entry), *sealed, *entrant.bars]


def _why(record: Mapping[str, Any]) -> list[str]:
    return [str(Reason(**each)) for each in record["reasons"]]


class EntrantList(ListTable):
    caption = "Entries"
    empty = "No resource has entered."

    resource = Column("Resource", "resource__name")
    participant = Column("Participant", "resource__participant", under="resource")
    zone = Column("Zone", "resource__zone")
    status = Column("Status", lambda each: each.resource.status.capitalize())
    qualified = MW("Qualified MW", "resource__qualified")
    entry = Lines("Entry", _standing, default="None", css="why")
    enter = Action(
        """{% if not record.bars %}<a href="{% url 'substitution-entry' auction.pk %}"""
        """?code={{ value|urlencode:'' }}">{% if record.takes_part %}Change{% else %}"""
        '{{ record.resource.is_new|yesno:"Offer,Bid" }}{% endif %}'
        '<span class="unseen"> for {{ value }}</span></a>{% endif %}',
        accessor="resource__name",
    )
    reject = Action(
        """{% if record.takes_part %}<a href="{% url 'substitution-rejection' auction.pk %}"""
        """?code={{ value|urlencode:'' }}">Reject<span class="unseen"> {{ value }}</span></a>"""
        "{% endif %}",
        accessor="resource__name",
    )


class PriceList(ListTable):
    caption = "Substitution prices"

    zone = Column("Area")
    price = DecimalText("Price ($/kW-month)", default="None")
    shed_mw = DecimalText("Shed MW")
    acquired_mw = DecimalText("Acquired MW")
    why = Lines("Why", _why, css="why")


class AwardList(ListTable):
    caption = "Substitution awards"

    resource = Column("Resource")
    participant = Column("Participant", under="resource")
    mw = DecimalText("Change in MW")
    final_cso_mw = DecimalText("Final obligation MW")
    rate = DecimalText("Rate ($/kW-month)")
    monthly_payment = DecimalText("Monthly payment ($)")
    why = Lines("Why", _why, css="why")


def _receipt_lines(row: Mapping[str, Any]) -> list[str]:
    receipt: SubstitutionReceipt = row["receipt"]
    return [
        f"{name}: {words}"
        for name, entry in entries_from(receipt.entries).items()
        for words in _in_words(entry) or ["Withdrawn"]
    ]


class ReceiptList(ListTable):
    """Each `receipt`, and what has `replaced` it."""

    caption = "Substitution receipts"

    number = Column(
        "Receipt",
        "receipt__pk",
        template='<span class="together">Receipt {{ value }}</span>'
        '{% include "replaced.html" with replaced=record.replaced %}',
    )
    received_at = Moment("Received", "receipt__received_at")
    participant = Column("Participant", "receipt__participant__name")
    user = Column("Made by", "receipt__user__username", under="participant")
    entries = Lines("Entries", _receipt_lines, css="why")
    digest = Column("SHA-256", "receipt__digest", template='<code class="hash">{{ value }}</code>')


def price_list(request: HttpRequest, auction: Auction) -> PriceList | None:
    """Return a concluded auction's substitution prices, if it had entries."""
    record = published_substitution(auction)
    return PriceList(request, record["zones"], prefix="substitution-") if record else None


@require_safe
def substitution(request: SignedIn, auction_id: int) -> HttpResponse:
    user = request.user
    live = queries.substitution_for(user, auction_id)
    auction, replaced = live.auction, queries.replaced_receipts(user, live)
    is_running = auction.status == Auction.Status.RUNNING
    is_open = is_running and not live.has_closed_a_round(timezone.now())
    wanted = {
        "participant": user.is_iso,
        "enter": is_open and user.may_bid,
        "reject": is_running and user.role == Role.REVIEWER,
    }
    hidden = [name for name, is_wanted in wanted.items() if not is_wanted]
    entrants = sorted(queries.entrants(user, live), key=lambda each: not each.takes_part)
    receipts = [
        {"receipt": each, "replaced": replaced.get(each.pk)}
        for each in queries.receipts_for(user, live)
    ]
    context: dict[str, Any] = {
        "is_open": is_open,
        "is_sealed": queries.is_sealed_from(user, live),
        "first_round": live.rounds[0] if live.rounds else None,
        "entrants": EntrantList(request, entrants, prefix="entries-", exclude=hidden),
        "receipts": ReceiptList(request, receipts, prefix="receipts-"),
    }
    if live.concluded and (user.is_iso or auction.status == Auction.Status.FINAL):
        traded = awards_for(user, auction).filter(record__has_key="substitution")
        awards = [
            {"resource": code, "participant": record["participant"], **record["substitution"]}
            for code, record in traded.values_list("resource__code", "record")
        ]
        context["has_result"], context["prices"] = True, price_list(request, auction)
        exclude = [] if user.is_iso else ["participant"]
        context["awards"] = AwardList(request, awards, prefix="awards-", exclude=exclude)
    return _page(request, live, "overview", **context)


@for_roles(*BIDDING_ROLES)
@shows_a_form
def entry(request: SignedIn, auction_id: int) -> HttpResponse:
    live = queries.substitution_for(request.user, auction_id)
    entrant = _watched_entrant(request, live)
    name, case = entrant.resource.name, live.case
    rows = admission_to(case).most_steps if entrant.resource.is_new else 0
    form = EntryForm(request.POST if request.method == "POST" else None, entrant.entry, rows)
    if form.is_valid():
        entries = {name: form.entry()}
        try:
            receipt = submit_entries(actor=request.user, auction=live.auction, entries=entries)
        except Refusal as refusal:
            form.place(refusal.faults)
        else:
            done = "received" if entries[name].takes_part else "withdrawn"
            messages.success(request, f"Receipt {receipt.pk}: the entry for {name} is {done}.")
            return redirect("substitution", auction_id)
    starting_price = case.settings.starting_price
    return _page(request, live, "entry", form=form, entrant=entrant, starting_price=starting_price)


@for_roles(Role.REVIEWER)
@shows_a_form
def rejection(request: SignedIn, auction_id: int) -> HttpResponse:
    live = queries.substitution_for(request.user, auction_id)
    entrant = _watched_entrant(request, live)
    name = entrant.resource.name
    form = RejectionForm(request.POST if request.method == "POST" else None)

    def reject() -> SubstitutionReceipt:
        reason = form.cleaned_data["reason"]
        return reject_entry(actor=request.user, auction=live.auction, resource=name, reason=reason)

    if attempt(request, reject, form):
        messages.success(request, f"The entry for {name} is rejected, and its owner is told.")
        return redirect("substitution", auction_id)
    return _page(request, live, "rejection", form=form, entrant=entrant, words=_standing(entrant))


def _watched_entrant(request: SignedIn, live: LiveAuction) -> Entrant:
    """Return the resource that `code` names. A form is refused if its entry changes meanwhile."""
    code = request.GET.get("code", "")

    def read() -> Entrant:
        for each in queries.entrants(request.user, live):
            if each.resource.name == code:
                return each
        raise Http404("There is no such resource.")

    found = read()
    watch(request, f"The entry for {code}", lambda: {"Entry": "\n".join(_standing(read()))})
    return found


def _page(request: SignedIn, live: LiveAuction, name: str, **context: Any) -> HttpResponse:
    auction = live.auction
    frame = {"auction": auction, "pulse": pulse(request.user, auction), "tab": "substitution"}
    return render(request, f"fca/substitution/{name}.html", frame | context)
