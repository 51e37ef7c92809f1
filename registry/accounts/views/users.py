"""Users: a participant's for its administrator, and everyone for the ISO's."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from market.faults import Refusal
from registry import rate_limits
from registry.access import SignedIn, for_roles
from registry.accounts import operations, queries
from registry.accounts.forms import AddressForm, InviteForm, IsoInviteForm, RoleForm
from registry.accounts.links import set_password_link
from registry.accounts.views.lists import UserList
from registry.models import AccountRequest, Mail, Participant, User
from registry.models.people import MANAGING_ROLES
from registry.pages.posting import watch


@for_roles(*MANAGING_ROLES)
def users(request: SignedIn) -> HttpResponse:
    actor, context = request.user, dict[str, object]()
    invitation = IsoInviteForm if actor.manages_accounts else InviteForm
    form = invitation(request.POST if request.method == "POST" else None)
    if form.is_valid():
        rate_limits.spend("invitations", actor.participant_id or "ISO")
        try:
            done = operations.make_or_request(actor=actor, action="invite", **form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            if not isinstance(done, User):
                return _awaiting_approval(request)
            form, context = invitation(), _invited(actor, done)
    hidden = () if actor.manages_accounts else ("participant",)
    context["table"] = UserList(request, queries.managed_users(actor), exclude=hidden)
    if actor.manages_accounts:
        context["participants"] = Participant.objects.all()
        context["requests"] = queries.visible_requests(actor).count()
        context["failed"] = queries.unsent_mail(actor).filter(state=Mail.State.FAILED).count()
    return render(request, "accounts/users.html", {"form": form, **context})


def _invited(actor: User, account: User) -> dict[str, object]:
    link = set_password_link(account) if queries.may_see_link(actor, account) else None
    return {"invited": account, "link": link}


def _awaiting_approval(request: SignedIn) -> HttpResponse:
    messages.warning(request, "Nothing has changed yet: a second person must approve this.")
    return redirect("approvals")


@for_roles(*MANAGING_ROLES)
def user(request: SignedIn, user_id: int) -> HttpResponse:
    account = get_object_or_404(queries.managed_users(request.user), pk=user_id)
    return _user_page(request, account)


def _user_page(request: SignedIn, account: User, **context: object) -> HttpResponse:
    _watch(request, account)
    forms = {"form": RoleForm(account), "address": AddressForm(initial={"email": account.email})}
    return render(request, "accounts/user.html", {"member": account, **forms, **context})


@for_roles(*MANAGING_ROLES)
@require_POST
def change_address(request: SignedIn, user_id: int) -> HttpResponse:
    rate_limits.spend("invitations", request.user.participant_id or "ISO")
    email = request.POST.get("email", "").strip()
    return _manage(request, user_id, "change_address", "has the address {email}", email=email)


@for_roles(*MANAGING_ROLES)
@require_POST
def resend_invitation(request: SignedIn, user_id: int) -> HttpResponse:
    account = get_object_or_404(queries.managed_users(request.user), pk=user_id)
    rate_limits.spend("invitations", request.user.participant_id or "ISO")
    try:
        operations.resend_invitation(actor=request.user, user=account)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("user", user_id)
    return _user_page(request, account, **_invited(request.user, account))


@for_roles(*MANAGING_ROLES)
@require_POST
def change_role(request: SignedIn, user_id: int) -> HttpResponse:
    role = request.POST.get("role", "")
    return _manage(request, user_id, "change_role", "has the role of {role}", role=role)


@for_roles(*MANAGING_ROLES)
@require_POST
def deactivate(request: SignedIn, user_id: int) -> HttpResponse:
    return _manage(request, user_id, "deactivate", "is deactivated")


@for_roles(*MANAGING_ROLES)
@require_POST
def reactivate(request: SignedIn, user_id: int) -> HttpResponse:
    return _manage(request, user_id, "reactivate", "is reactivated")


@for_roles(*MANAGING_ROLES)
@require_POST
def unlock(request: SignedIn, user_id: int) -> HttpResponse:
    return _manage(request, user_id, "unlock", "is unlocked")


@for_roles(*MANAGING_ROLES)
@require_POST
def reset_second_factor(request: SignedIn, user_id: int) -> HttpResponse:
    outcome = "will set up a new authenticator at the next sign-in"
    return _manage(request, user_id, "reset_second_factor", outcome)


def _manage(
    request: SignedIn, user_id: int, action: str, outcome: str, **arguments: str
) -> HttpResponse:
    account = get_object_or_404(queries.managed_users(request.user), pk=user_id)
    # A stale page must not undo a colleague's change. It may still stop a user's access.
    if arguments:
        _watch(request, account)
    try:
        done = operations.make_or_request(
            actor=request.user, action=action, user=account, **arguments
        )
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("user", user_id)
    if isinstance(done, AccountRequest):
        return _awaiting_approval(request)
    messages.success(request, f"{account.username} {outcome.format(**arguments)}.")
    stepped_down = account.pk == request.user.pk and account.role not in MANAGING_ROLES
    return redirect("account" if stepped_down else "users")


def _watch(request: SignedIn, account: User) -> None:
    def read() -> dict[str, object]:
        current = User.objects.get(pk=account.pk)
        return {"Role": current.get_role_display(), "E-mail address": current.email}

    watch(request, f"The user {account.username}", read)
