"""Changes that wait for a second person."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from market.faults import Conflict
from registry import audit
from registry.accounts import queries, second_person
from registry.accounts.operations import inviting, users
from registry.accounts.operations.log import mail
from registry.models import AccountRequest, Participant, User

CHANGES: dict[str, Callable[..., User | None]] = {
    "invite": inviting.invite,
    "change_address": inviting.change_address,
    "change_role": users.change_role,
    "deactivate": users.deactivate,
    "reactivate": users.reactivate,
    "reset_second_factor": users.reset_second_factor,
    "unlock": users.unlock,
}


def make_or_request(
    *, actor: User, action: str, user: User | None = None, **arguments: Any
) -> User | AccountRequest | None:
    """Make one of `CHANGES` and return its result, or return the request for its approval."""
    with audit.operation() as now:
        try:
            return _make(actor, action, user, arguments)
        except second_person.NeedsApproval as needed:
            account, description = needed.user, needed.description
        waiting = queries.open_requests().filter(requested_by=actor, action=action, user=user)
        if same := waiting.filter(description=description).first():
            return same
        request = AccountRequest.objects.create(
            action=action,
            user=user,
            # A new participant was rolled back with its first user.
            participant=Participant.objects.filter(name=str(account.participant)).first()
            if account.participant
            else None,
            username=account.username,
            arguments=arguments,
            description=description,
            requested_by=actor,
            requested_at=now,
        )
        audit.record(now, actor, "user.change_requested", _subject(request), change=description)
        body = (
            f"{actor.username} asks for your approval: {description}.\n"
            f"Approve or refuse it at {settings.FCM_URL}{reverse('approvals')}"
        )
        subject = f"A change to the user {account.username} awaits approval"
        mail(now, list(queries.approvers_of(request)), subject, body)
        return request


def approve(*, actor: User, request: AccountRequest) -> None:
    """Make the change as its requester, who must still be allowed to."""
    with audit.operation():
        request = _take(request)
        if not queries.approvers_of(request).filter(pk=actor.pk).exists():
            raise PermissionDenied("You cannot approve this change.")
        arguments = {**request.arguments, "approver": actor}
        try:
            _make(request.requested_by, request.action, request.user, arguments)
        except PermissionDenied:
            raise Conflict(f"{request.requested_by} may no longer make this change.") from None


def refuse(*, actor: User, request: AccountRequest) -> None:
    """Refuse a request, or withdraw one's own."""
    with audit.operation() as now:
        request = _take(request)
        if actor != request.requested_by:
            if not queries.approvers_of(request).filter(pk=actor.pk).exists():
                raise PermissionDenied("You cannot refuse this change.")
            body = f"{actor.username} refused your request: {request.description}."
            mail(now, [request.requested_by], "A change to a user was refused", body)
        audit.record(now, actor, "user.change_refused", _subject(request), change=str(request))


def _make(actor: User, action: str, user: User | None, arguments: dict[str, Any]) -> User | None:
    if user is not None:
        arguments = {**arguments, "user": user}
    return CHANGES[action](actor=actor, **arguments)


def _take(request: AccountRequest) -> AccountRequest:
    """Return a request as it stands, and delete it."""
    if not (current := queries.open_requests().filter(pk=request.pk).first()):
        raise Conflict("This request has been decided, has lapsed, or its user has changed.")
    AccountRequest.objects.filter(pk=request.pk).delete()
    return current


def _subject(request: AccountRequest) -> str:
    return f"user {request.username}"
