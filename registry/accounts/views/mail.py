"""Mail that has not been sent. Its words are not shown, since they may be a participant's own."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.accounts import operations, queries
from registry.accounts.views.lists import MailList
from registry.models.people import MANAGING_ROLES, OVERSEEING_ROLES


@for_roles(*OVERSEEING_ROLES)
def unsent(request: SignedIn) -> HttpResponse:
    manages, mail = request.user.role in MANAGING_ROLES, queries.unsent_mail(request.user)
    table = MailList(request, mail, exclude=() if manages else ("again",))
    return render(request, "accounts/mail.html", {"table": table, "manages": manages})


@for_roles(*MANAGING_ROLES)
@require_POST
def send_again(request: SignedIn, user_id: int) -> HttpResponse:
    account = get_object_or_404(queries.managed_users(request.user), pk=user_id)
    try:
        operations.send_mail_again(actor=request.user, user=account)
        messages.success(request, f"The unsent mail of {account.username} will be tried again.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("unsent-mail")
