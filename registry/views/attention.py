"""What accounts put on the home page."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from registry.accounts.operations.tokens import TOKEN_WARNING
from registry.accounts.queries import (
    approvers_of,
    managed_users,
    unsent_mail,
    visible_requests,
    visible_tokens,
)
from registry.models import Mail, User
from registry.pages.attention import Item


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    colleagues = managed_users(user).filter(is_active=True)
    if locked := sum(getattr(each, "locked", False) for each in colleagues):
        text = f"{locked:,} {'colleague is' if locked == 1 else 'colleagues are'} locked out"
        yield Item(text, reverse("users"), "Users")
    for request in visible_requests(user):
        if user in approvers_of(request):
            text = f"Approve or refuse a change to the user {request.username}"
            yield Item(text, reverse("approvals"), "Users")
    if failed := unsent_mail(user).filter(state=Mail.State.FAILED).count():
        text = f"{failed:,} {'message' if failed == 1 else 'messages'} could not be mailed"
        yield Item(text, reverse("unsent-mail"), "Users", is_news=user.is_iso)
    ending = visible_tokens(user).filter(token__expiry__range=(now, now + TOKEN_WARNING))
    if first := ending.order_by("token__expiry").first():
        text = f"Replace the API token “{first}” before it expires"
        yield Item(text, reverse("tokens"), "API tokens", first.token.expiry, is_optional=True)
