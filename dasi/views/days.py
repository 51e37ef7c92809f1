"""The list of days, a day's own page for a participant or for staff, and a receipt."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from billing.views.shared import faults_of
from dasi import queries
from dasi.models import MarketDay, Part
from dasi.operations import publishing, running, standing, submitting
from dasi.operations.reading import read_files
from dasi.queries import SUPPLY
from dasi.tables.declarations import SHARE
from dasi.tables.parts import BIDS, key_of
from dasi.views import lists
from market.faults import Fault, Refusal
from market.tables import Column, Date, Fixed, Table
from market.tables.cells import read_cells
from market.tables.columns import optional
from market.units import MONEY_PLACES, to_fixed
from registry.access import SignedIn, require
from registry.models import Role, User
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import sentence, shows_a_form, words
from registry.pages.posting import watch
from registry.pages.uploads import uploaded

MOST_WARNINGS = 10
_DAY = Table("", "", [Column("day", Date(), "", blank=True)])
_BOUNDS = Table(
    "",
    "",
    [optional("gap", SHARE, ""), optional("seconds", Fixed(0, 1, running.MOST_SECONDS), "")],
)


def show(
    request: SignedIn, name: str, day: MarketDay, refusal: Refusal | None = None, /, **context: Any
) -> HttpResponse:
    status = day.phase(timezone.now())
    may_bid = status == "open" and request.user.role in BIDDING_ROLES
    context["finality"] = day.results.finality(timezone.now())
    if request.user.is_iso and day.is_published:
        context["correcting_run"] = queries.run_to_correct_with(request.user, day)
    context |= {"day": day, "status": status, "may_bid": may_bid, "faults": _said(refusal)}
    return render(request, f"dasi/{name}.html", context, status=400 if refusal else 200)


def show_warnings(request: SignedIn, warnings: Sequence[Fault]) -> None:
    for warning in warnings[:MOST_WARNINGS]:
        messages.warning(request, str(warning))
    if more := len(warnings[MOST_WARNINGS:]):
        messages.warning(request, f"There are {more:,} more warnings.")


def to_receipt(request: SignedIn, day: MarketDay, taken: submitting.Accepted) -> HttpResponse:
    show_warnings(request, taken.warnings)
    return redirect("day-ahead-receipt", day.day, taken.receipt.pk)


@shows_a_form
def index(request: SignedIn) -> HttpResponse:
    refusal = None
    if request.method == "POST":
        require(request.user, Role.AUCTIONEER)
        try:
            if not (asked := _typed(request, _DAY)):
                raise Refusal("Say which day to open.")
            return redirect("day-ahead-day", submitting.open_day(actor=request.user, **asked).day)
        except Refusal as error:
            refusal = error
    user, days, now = request.user, list(queries.days()), timezone.now()
    stages = queries.run_stages(user, days) if user.is_iso else {}
    rows = (
        {
            "day": each.day,
            "status": words(each.phase(now)),
            "stage": words(stages.get(each.pk, "")),
            "deadline": each.deadline,
        }
        for each in days
    )
    table = lists.DayList(request, rows, exclude=[] if user.is_iso else ["stage"])
    context = {"table": table, "faults": _said(refusal)}
    return render(request, "dasi/days.html", context, status=400 if refusal else 200)


@shows_a_form
def overview(request: SignedIn, day: str) -> HttpResponse:
    found, user, refusal = queries.day_named(day), request.user, None
    if user.may_bid or user.role == Role.AUCTIONEER:
        _watch(request, found, ())
    if request.method == "POST":
        require(user, Role.AUCTIONEER, *BIDDING_ROLES)
        try:
            return _act(request, found)
        except Refusal as error:
            refusal = error
    sent = queries.receipts_for(user, found)
    replaced = partial(queries.replaced_receipts, user, found)
    receipts = lists.ReceiptList(request, sent, replaced, prefix="receipts-")
    if user.is_iso:
        return show(request, "staff", found, refusal, receipts=receipts, **_running(user, found))
    return show(request, "desk", found, refusal, receipts=receipts, **_offering(request, found))


def _running(user: User, day: MarketDay) -> dict[str, Any]:
    result = queries.whole_result(user, day) or {}
    return {
        "run": queries.current_run(user, day),
        "result": result,
        "cost": to_fixed(result["total_cost"], MONEY_PLACES) if result else None,
        "findings": queries.findings_in(result),
        "row_counts": queries.row_counts(user, day).items(),
    }


def _offering(request: SignedIn, day: MarketDay) -> dict[str, Any]:
    bids, offers = [], defaultdict[str, list[Part]](list)
    for part in queries.own_parts(request.user, day):
        if part.table == BIDS:
            bids.append(part)
        else:
            offers[part.name].append(part)
    units = (
        row | {"parts": offers[row["asset"]]}
        for row in queries.led_assets(request.user, day)
        if row["kind"] in SUPPLY or offers[row["asset"]]
    )
    return {
        "units": lists.UnitList(request, units, prefix="units-"),
        "bids": lists.BidList(request, bids, prefix="bids-"),
        "supply": SUPPLY,
    }


def _watch(request: SignedIn, day: MarketDay, replaced: Collection[str]) -> None:
    read = partial(queries.last_receipts, request.user, day)
    watch(request, f"Day-ahead market for {day.day}", read, only=replaced)


def _act(request: SignedIn, day: MarketDay) -> HttpResponse:
    user, posted = request.user, request.POST
    if "run" in posted:
        running.start_run(actor=user, day=day, **_typed(request, _BOUNDS))
    elif "carry" in posted:
        show_warnings(request, standing.carry_offers(actor=user, day=day))
        messages.success(request, "Each participant whose offers were carried has a receipt.")
    elif "publish" in posted:
        run = queries.runs_for(user, day).first()
        if run is None or str(run.pk) != posted["publish"]:
            raise Refusal("That is not the latest run. Review this one.")
        if not posted.get("sure"):
            raise Refusal("Tick the box to confirm.")
        publishing.publish(actor=user, run=run)
        messages.success(request, "The day is published, and settlement has it.")
    elif name := posted.get("withdraw_bid") or posted.get("withdraw_unit"):
        is_bid = "withdraw_bid" in posted
        _watch(request, day, [queries.part_label(BIDS if is_bid else "", name)])
        taken = submitting.withdraw(actor=user, day=day, name=name, is_bid=is_bid)
        return to_receipt(request, day, taken)
    else:
        store = submitting.load_tables if user.is_iso else submitting.submit
        upload = read_files(uploaded(request))
        upload.raise_faults()
        keys = {key_of(table, row.values) for table, rows in upload.read.items() for row in rows}
        _watch(request, day, {queries.part_label(table, name) for table, _, name in keys})
        taken = store(actor=user, day=day, upload=upload)
        return to_receipt(request, day, taken)
    return redirect("day-ahead-day", day.day)


@require_safe
def receipt(request: SignedIn, day: str, receipt_id: int) -> HttpResponse:
    found = queries.day_named(day)
    own = get_object_or_404(queries.receipts_for(request.user, found), pk=receipt_id)
    replaced = queries.replaced_receipts(request.user, found, [own]).get(own.pk)
    parts, rows = own.parts.order_by("id"), defaultdict[str, list[dict[str, str]]](list)
    for part in parts:
        is_replaced = replaced and (part.table, part.bidder, part.name) in replaced.parts
        mark = {"replaced": "Replaced"} if is_replaced else {}
        rows[part.table] += [row | mark for row in part.rows]
    return show(
        request,
        "receipt",
        found,
        receipt=own,
        replaced=replaced,
        withdrawn=[part for part in parts if not part.rows],
        tables=[lists.StoredRowList(request, name, each) for name, each in rows.items() if each],
    )


def _typed(request: SignedIn, table: Table) -> dict[str, Any]:
    """Return the typed values of the posted fields that are not blank."""
    case = read_cells(table, [{c.name: request.POST.get(c.name, "") for c in table.columns}])
    if case.faults:
        raise Refusal(" ".join(f"{f.column.title()}: {sentence(f)}" for f in case.faults))
    return {n: v for row in case.rows(table) for n, v in row.values.items() if v is not None}


def _said(refusal: Refusal | None) -> list[str]:
    return faults_of(refusal) if refusal else []
