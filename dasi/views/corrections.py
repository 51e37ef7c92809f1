"""A day's notices and its correction (III.2.9B)."""

from datetime import datetime

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from dasi import queries
from dasi.models import MarketDay, ResultNotice, Run
from dasi.operations.notices import post_notice
from dasi.operations.publishing import publish_correction
from dasi.rules.finality import NoticeKind
from dasi.views.days import show
from dasi.views.lists import ChangedRowList
from market.faults import Refusal
from registry.access import SignedIn, require
from registry.api.limits import LARGEST_INTEGER
from registry.models import Role, User
from registry.pages.forms import add_faults, shows_a_form, text_area


class NoticeForm(forms.Form):
    kind = forms.ChoiceField(label="Notice", choices=ResultNotice.HEADINGS)
    text = text_area(
        label="What it says", help_text="Every participant reads it, so name none of them."
    )
    until = forms.DateField(
        label="Last day for final results",
        help_text="Only for an emergency filing: the day that it proposes to the Commission.",
        required=False,
        widget=forms.DateInput({"type": "date"}),
    )
    sure = forms.BooleanField(label="I understand that a notice cannot be withdrawn")


class CorrectionForm(forms.Form):
    run = forms.IntegerField(min_value=1, max_value=LARGEST_INTEGER, widget=forms.HiddenInput)
    error = text_area(
        label="The nature of the error", help_text="Every participant reads this, and the method."
    )
    method = text_area(label="The method of correction")
    sure = forms.BooleanField(label="I have reviewed it. Corrected results are final")


@shows_a_form
def corrections(request: SignedIn, day: str) -> HttpResponse:
    found, user, now = queries.day_named(day), request.user, timezone.now()
    run = queries.run_to_correct_with(user, found) if user.is_iso else None
    notice_form = NoticeForm(auto_id="notice-%s")
    correction_form = CorrectionForm(initial={"run": run and run.pk})
    if request.method == "POST":
        require(user, Role.AUCTIONEER)
        form: forms.Form
        if "run" in request.POST:
            form = correction_form = CorrectionForm(request.POST)
        else:
            form = notice_form = NoticeForm(request.POST, auto_id="notice-%s")
        try:
            if form.is_valid():
                messages.success(request, _act(user, found, run, form))
                return redirect("day-ahead-corrections", found.day)
        except Refusal as refusal:
            add_faults(form, refusal.faults)
    choices = _postable(found, now)
    notice_form.fields["kind"].widget.choices = choices
    if NoticeKind.EMERGENCY_FILING not in dict(choices):
        del notice_form.fields["until"]
    response = show(
        request,
        "corrections",
        found,
        results=found.results,
        why_final=found.results.why_final(now),
        notices=found.notices.select_related("entry"),
        notice_form=notice_form if choices or notice_form.errors else None,
        correction_form=correction_form if run or correction_form.errors else None,
        run=run,
        changes=ChangedRowList(request, queries.changed_rows(user, found, run) if run else ()),
    )
    response.status_code = 400 if request.method == "POST" else 200
    return response


def _postable(day: MarketDay, now: datetime) -> list[tuple[str, str]]:
    kinds = (kind for kind in NoticeKind if not day.results.notice_fault(kind, now))
    return [(kind, ResultNotice.HEADINGS[kind]) for kind in kinds]


def _act(user: User, day: MarketDay, run: Run | None, form: forms.Form) -> str:
    """Do what a valid form asks, and return what to tell its user."""
    typed = {name: value for name, value in form.cleaned_data.items() if name != "sure"}
    if isinstance(form, NoticeForm):
        post_notice(actor=user, day=day, **typed)
        return "The notice is posted, and every participant has been told."
    if run is None or run.pk != typed.pop("run"):
        raise Refusal("That run has been replaced, or the day can no longer be corrected.")
    publish_correction(actor=user, run=run, **typed)
    return "The correction is published, and settlement has it."
