"""The pages for a participant's webhooks."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django_tables2 import A

from market.faults import Refusal
from registry.access import SignedIn
from registry.models.webhooks import LONGEST_URL
from registry.pages.forms import add_faults, sentence, shows_a_form
from registry.pages.lists import Column, ListTable, Moment, Tag
from registry.webhooks import operations

_CHANGES = {
    "rotate": (operations.rotate_secret, "There is a new secret. Give it to your receiver."),
    "disable": (operations.disable_webhook, "The webhook is disabled."),
    "enable": (operations.enable_webhook, "Sending goes on from the first event not taken."),
    "remove": (operations.remove_webhook, "The webhook is removed."),
}


class WebhookForm(forms.Form):
    url = forms.CharField(
        label="Address",
        max_length=LONGEST_URL,
        help_text="Such as https://hooks.example.com/fcm. The ISO must first allow its host.",
    )


class WebhookList(ListTable):
    caption = "Webhooks"
    empty = "No webhooks yet. A program can also ask the API for the same events."

    url = Column("Address", linkify=("webhook", [A("pk")]), template="<code>{{ value }}</code>")
    status = Tag(
        "Status",
        lambda each: each.status.capitalize(),
        tones={"Disabled": "bad", "Retrying": "warn"},
    )
    created_at = Moment("Added")


class DeliveryList(ListTable):
    caption = "Deliveries"
    empty = "Nothing has been sent in the last 30 days."
    search = ("event__type", "event__code")
    search_label = "Type or id"

    at = Moment("Tried")
    type = Column("Event", "event__type")
    code = Column("Id", "event__code", under="type")
    error = Column("Outcome", default="Delivered")


@shows_a_form
def webhooks(request: SignedIn) -> HttpResponse:
    own = operations.webhooks_for(request.user)
    form = WebhookForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            added = operations.add_webhook(actor=request.user, url=form.cleaned_data["url"])
        except Refusal as refusal:
            add_faults(form, refusal.faults)
        else:
            messages.success(request, "The webhook is added. Give its secret to your receiver.")
            return redirect("webhook", added.pk)
    context = {"form": form, "table": WebhookList(request, own)}
    return render(
        request, "webhooks/list.html", {**context, "is_on": bool(settings.FCM_WEBHOOK_HOSTS)}
    )


@shows_a_form
def webhook(request: SignedIn, webhook_id: int) -> HttpResponse:
    found = get_object_or_404(operations.webhooks_for(request.user), pk=webhook_id)
    action, secret = request.POST.get("action", ""), ""
    try:
        if action in _CHANGES:
            change, done = _CHANGES[action]
            change(actor=request.user, webhook_id=webhook_id)
            messages.success(request, done)
            return redirect("webhooks") if action == "remove" else redirect("webhook", webhook_id)
        if event_id := request.POST.get("skip"):
            operations.skip_event(actor=request.user, webhook_id=webhook_id, event_id=event_id)
            messages.success(request, "The event is skipped. It is still in the feed.")
            return redirect("webhook", webhook_id)
        if action == "reveal":
            secret = operations.reveal_secret(actor=request.user, webhook_id=webhook_id)
    except Refusal as refusal:
        messages.error(request, sentence(refusal.faults[0]))
    table = DeliveryList(request, found.deliveries.select_related("event"))
    context = {
        "webhook": found,
        "secret": secret,
        "table": table,
        "stuck_on": operations.stuck_on(found),
    }
    return render(request, "webhooks/detail.html", context)


urlpatterns = [
    path("", webhooks, name="webhooks"),
    path("<int:webhook_id>/", webhook, name="webhook"),
]
