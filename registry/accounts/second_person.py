"""Which changes need a second person, and who may be that person."""

from datetime import timedelta

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Q, QuerySet

from market.faults import Conflict
from registry.models import AuditEntry, Role, User

REQUEST_LASTS = timedelta(days=7)
HAS_ACCEPTED = Q(last_login__isnull=False) | ~Q(password__startswith=UNUSABLE_PASSWORD_PREFIX)
"""Whether a user has accepted its invitation."""


class NeedsApproval(Conflict):
    """A change is in order, but one person may not make it alone."""

    def __init__(self, user: User, description: str) -> None:
        super().__init__(f"A second person must approve this: {description}.")
        self.user, self.description = user, description


def is_needed(actor: User, user: User) -> bool:
    """Whether anyone else could approve the actor's change to a user, or once could.

    Deactivated people count, or deactivating them would be a way round.
    """
    return _people_over(user.participant_id).exclude(pk=actor.pk).exists()


def approvers(requester: User, participant_id: int | None, user_id: int | None) -> QuerySet[User]:
    """Return the other administrators, and the ISO's staff if it has no administrator to spare."""
    others = _people_over(participant_id).filter(is_active=True).exclude(pk=requester.pk)
    if others.filter(role=Role.ISO_ADMINISTRATOR).exclude(Q(pk=user_id)).exists():
        return others.filter(role__in=(Role.ISO_ADMINISTRATOR, Role.ADMINISTRATOR))
    return others


def is_second_to(user: User, first: User) -> bool:
    """Whether a user is a person who cannot have acted as `first`.

    Whoever created a service account's token has seen its secret, and could have kept it alive.
    """
    if user.is_service or user.pk == first.pk:
        return False
    issued = AuditEntry.objects.filter(action="token.issued", subject=f"user {first.username}")
    return not (first.is_service and issued.filter(actor=user.username).exists())


def _people_over(participant_id: int | None) -> QuerySet[User]:
    own_administrators = Q(participant=participant_id, role=Role.ADMINISTRATOR)
    return User.objects.filter(Q(participant=None) | own_administrators, HAS_ACCEPTED)
