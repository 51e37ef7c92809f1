"""Service accounts: a participant's for its administrator, and everyone's for the ISO's."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.accounts import operations, queries
from registry.accounts.forms import ServiceAccountForm, ServiceTokenForm
from registry.accounts.views.lists import ServiceAccountList, TokenList
from registry.models import Role
from registry.models.people import MANAGING_ROLES


@for_roles(*MANAGING_ROLES)
def service_accounts(request: SignedIn) -> HttpResponse:
    actor = request.user
    form = ServiceAccountForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            account = operations.create_service_account(actor=actor, **form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"{account.username} is added. Now give it a token.")
            return redirect("service-account", account.pk)
    hidden = () if actor.manages_accounts else ("participant",)
    table = ServiceAccountList(request, queries.service_accounts(actor), exclude=hidden)
    return render(request, "accounts/services.html", {"form": form, "table": table})


@for_roles(Role.ADMINISTRATOR)
def service_account(request: SignedIn, service_id: int) -> HttpResponse:
    actor, secret = request.user, None
    account = get_object_or_404(queries.service_accounts(actor), pk=service_id)
    form = ServiceTokenForm(account, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            secret = operations.issue_token(actor=actor, user=account, **form.cleaned_data)
            form = ServiceTokenForm(account)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    grants = queries.visible_tokens(actor).filter(token__user=account)
    table = TokenList(request, grants, exclude=("owner",))
    context = {"form": form, "secret": secret, "table": table, "now": timezone.now()}
    return render(request, "accounts/service.html", {"account": account, **context})


@for_roles(*MANAGING_ROLES)
@require_POST
def deactivate(request: SignedIn, service_id: int) -> HttpResponse:
    account = get_object_or_404(queries.service_accounts(request.user), pk=service_id)
    operations.deactivate(actor=request.user, user=account)
    messages.success(request, f"{account.username} is deactivated, and its tokens are revoked.")
    return redirect("service-accounts")


@for_roles(Role.ADMINISTRATOR)
@require_POST
def reactivate(request: SignedIn, service_id: int) -> HttpResponse:
    account = get_object_or_404(queries.service_accounts(request.user), pk=service_id)
    operations.reactivate(actor=request.user, user=account)
    messages.success(request, f"{account.username} is reactivated. It needs a new token.")
    return redirect("service-account", service_id)
