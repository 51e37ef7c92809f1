"""API tokens."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from market.faults import Refusal
from registry.access import SignedIn
from registry.accounts import operations, queries
from registry.accounts.forms import TokenForm
from registry.accounts.views.lists import TokenList


def tokens(request: SignedIn) -> HttpResponse:
    user, secret = request.user, None
    form = TokenForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            # Shown in this response. To carry it over a redirect would mean storing it.
            secret = operations.issue_token(actor=user, user=user, **form.cleaned_data)
            form = TokenForm(user)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    table = TokenList(request, queries.visible_tokens(user))
    context = {"form": form, "secret": secret, "table": table, "now": timezone.now()}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: SignedIn, token_id: int) -> HttpResponse:
    grant = get_object_or_404(queries.visible_tokens(request.user), pk=token_id)
    operations.revoke_token(actor=request.user, grant=grant)
    messages.success(request, f"The token {grant.name} is revoked.")
    owner = grant.token.user
    return redirect("service-account", owner.pk) if owner.is_service else redirect("tokens")
