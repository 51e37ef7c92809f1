"""Adding users, and mending an invitation or an address."""

from datetime import datetime

from market.faults import Conflict, Refusal
from registry import access, audit, outbox
from registry.accounts import queries
from registry.accounts.operations import checks, revoking
from registry.accounts.operations.log import announce
from registry.accounts.operations.passwords import hashed
from registry.models import Mail, Participant, Role, User


def create_user(
    *,
    actor: User | None,
    username: str,
    role: str,
    participant: Participant | None = None,
    email: str = "",
    name: str = "",
    password: str | None = None,
    approver: User | None = None,
) -> User:
    """Create an account.

    Without a password, nobody can sign in until one is set through a link.
    """
    user = User(username=username, role=role, participant=participant, email=email, name=name)
    checks.require_manager(actor, user)
    checks.validate(user)
    if password is None:
        user.set_unusable_password()
    else:
        user.password = hashed(password, user)
    with audit.operation() as now:
        checks.require_manager(actor, user)
        if queries.user_named(username):
            raise Conflict(f"The user name {username} is taken.")
        post = f"as {user.get_role_display()} at {participant or 'the ISO'}"
        person = f"{username} ({name})" if name else username
        change = f"Invite {person} {post}, by mail to {_with_its_holders(email)}"
        checks.require_second_person(actor, approver, user, change)
        details = {"role": role, "participant": participant.name if participant else None}
        announce(now, actor, "user.created", user, f"was added {post}", approver, **details)
        user.save()
    return user


def create_first_administrator(*, username: str, email: str = "", name: str = "") -> User:
    """Create the ISO's first administrator, and refuse if there is one.

    Later ones are invited on the site, so that the log names who let them in.
    """
    with audit.operation():
        if first := User.objects.filter(role=Role.ISO_ADMINISTRATOR, is_active=True).first():
            raise Conflict(
                f"{first.username} is already an ISO administrator, and can invite others. "
                f"If that sign-in is lost, run: fcm create_user {first.username} --reset"
            )
        role = Role.ISO_ADMINISTRATOR
        return create_user(actor=None, username=username, role=role, email=email, name=name)


def invite(
    *,
    actor: User,
    username: str,
    role: str,
    email: str,
    name: str = "",
    participant: str = "",
    is_new: bool = False,
    approver: User | None = None,
) -> User:
    """Add a user and mail its link. With `is_new`, add its participant too."""
    with audit.operation() as now:
        employer = actor.participant
        if is_new:
            employer = _add_participant(now, actor, participant)
        elif participant and not (employer := Participant.objects.filter(name=participant).first()):
            raise Refusal(f"There is no participant {participant!r}.")
        user = create_user(
            actor=actor,
            username=username,
            role=role,
            participant=employer,
            email=email,
            name=name,
            approver=approver,
        )
        outbox.queue_link(now, user, Mail.Kind.INVITATION)
    return user


def resend_invitation(*, actor: User | None, user: User) -> None:
    """Mail a new link, which ends the earlier ones."""
    with audit.operation() as now:
        checks.reload(actor, user)
        if not user.is_active:
            raise Conflict(f"{user.username} is deactivated. Reactivate the account first.")
        if user.has_usable_password():
            raise Conflict(f"{user.username} has set a password, and can reset it when signing in.")
        if not user.email:
            raise Conflict(f"{user.username} has no address. Give one first.")
        announce(now, actor, "user.invited_again", user, "was sent a new invitation")
        _invite_again(now, user)


def change_address(
    *, actor: User | None, user: User, email: str, approver: User | None = None
) -> None:
    """Change a user's email address.

    Unsent mail follows the user, and one who has no password is invited again.
    """
    checks.check_address(email)
    with audit.operation() as now:
        checks.reload(actor, user)
        checks.require_person(user)
        if email == (before := user.email):
            return
        change = f"Change {user.username}'s address from {before or 'none'} to "
        # Whoever reads the mailbox can set the password, and so take a colleague's account.
        is_in_use = queries.has_accepted(user)
        checks.require_second_person(
            actor, approver, user, change + _with_its_holders(email), always=is_in_use
        )
        revoking.cancel_unsent_links(user)
        user.email = email
        outbox.send_again(now, user)
        # The old address is warned, unless it was only a slip in an invitation.
        if not is_in_use:
            user.save(update_fields=["email"])
        outcome = f"has a new address, {email}"
        announce(
            now, actor, "user.address_changed", user, outcome, approver, before=before, after=email
        )
        user.save(update_fields=["email"])
        if user.is_active and not user.has_usable_password():
            _invite_again(now, user)


def send_mail_again(*, actor: User | None, user: User) -> None:
    with audit.operation() as now:
        checks.reload(actor, user)
        if not user.is_active:
            raise Conflict(f"{user.username} is deactivated.")
        if count := outbox.send_again(now, user):
            audit.record(now, actor, "mail.queued_again", f"user {user.username}", messages=count)


def _invite_again(now: datetime, user: User) -> None:
    revoking.end_sessions_and_links(user)
    outbox.queue_link(now, user, Mail.Kind.INVITATION)


def _add_participant(now: datetime, actor: User, name: str) -> Participant:
    access.require(actor, Role.ISO_ADMINISTRATOR)
    if not (name.isprintable() and name == name.strip() != ""):
        raise Refusal("A participant's name must be one line of text.")
    if known := Participant.objects.filter(name__iexact=name).first():
        raise Conflict(f"{known} is already a participant.")
    audit.record(now, actor, "participant.added", f"participant {name}")
    return Participant.objects.create(name=name)


def _with_its_holders(address: str) -> str:
    """Return an address with the users who already have it, for the approver to see."""
    holders = User.objects.filter(email__iexact=address).values_list("username", flat=True)
    return f"{address}, which is also the address of {', '.join(holders)}" if holders else address
