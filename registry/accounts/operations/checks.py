"""Who may change an account, and what an account may hold."""

import re
import unicodedata

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.mail.message import sanitize_address
from django.core.validators import validate_email

from market.faults import Fault, Refusal
from registry import access
from registry.accounts import second_person
from registry.models import Participant, Role, User
from registry.models.people import MANAGING_ROLES, PARTICIPANT_ROLES

# ASCII alone, so that no name in the audit log can pass for another.
USERNAME = re.compile(r"\A[A-Za-z0-9][A-Za-z0-9@.+_-]*\Z")
USERNAME_RULE = "A user name starts with a letter or digit, and has only those and @ . + - _"


def require_manager(actor: User | None, user: User) -> None:
    if actor is not None:
        # Another administrator may have changed the actor since its request began.
        actor = User.objects.get(pk=actor.pk)
        access.require(actor, *MANAGING_ROLES)
        if not actor.manages_accounts and user.participant_id != actor.participant_id:
            raise PermissionDenied("An administrator manages only its own participant's users.")


def require_own_administrator(actor: User | None, user: User) -> None:
    """Refuse the ISO's administrator too, who must never act in a participant's name."""
    if actor is not None:
        access.require(User.objects.get(pk=actor.pk), Role.ADMINISTRATOR)
        require_manager(actor, user)


def require_person(user: User) -> None:
    if user.is_service:
        raise Refusal(f"{user.username} is a service account. This is only for a person's.")


def reload(actor: User | None, user: User) -> None:
    user.refresh_from_db()
    require_manager(actor, user)


def require_second_person(
    actor: User | None, approver: User | None, user: User, change: str, *, always: bool = False
) -> None:
    """Stop an ISO administrator from making a change alone, or with `always` any administrator.

    A change that goes ahead ends the other requests about the user, whose approvers saw it as it
    was before.
    """
    guarded = actor and not approver and (always or actor.manages_accounts)
    if actor and guarded and second_person.is_needed(actor, user):
        raise second_person.NeedsApproval(user, change)
    if user.pk:
        user.requests.all().delete()


def validate(user: User) -> None:
    if not USERNAME.match(user.username):
        raise Refusal(USERNAME_RULE)
    if not user.name.isprintable():
        raise Refusal("A name must be one line of text.")
    check_role(user.role, user.participant)
    if user.email:
        check_address(user.email)
    try:
        user.clean_fields(exclude=["password"])
    except ValidationError as error:
        raise Refusal(
            Fault(f"{field}: {message}")
            for field, messages in error.message_dict.items()
            for message in messages
        ) from None


def check_address(address: str) -> None:
    """Refuse an email address that mail cannot be sent to.

    Django's validator passes invisible characters, and domains that mail cannot be sent to.
    """
    for place, character in enumerate(address, 1):
        if not character.isprintable():
            name = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
            raise Refusal(f"Character {place} of the address is invisible ({name}). Type it again.")
    try:
        validate_email(address)
        sanitize_address(address, "utf-8")
    except (ValidationError, ValueError):
        raise Refusal(f"{address!r} is not a valid email address.") from None
    if len(address) > 254:
        raise Refusal("An address has at most 254 characters.")


def check_role(role: str, participant: Participant | None) -> None:
    if role not in Role.values:
        raise Refusal(f"There is no role {role!r}. The roles are {', '.join(Role.values)}.")
    if role in PARTICIPANT_ROLES and participant is None:
        raise Refusal(f"The role of {role} needs a participant.")
    if role not in PARTICIPANT_ROLES and participant is not None:
        raise Refusal(f"The role of {role} is not open to a participant's users.")
