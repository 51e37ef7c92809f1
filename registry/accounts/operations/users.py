"""Managing users, by an administrator or the operator."""

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX

from market.faults import Conflict
from registry import audit
from registry.accounts import lockout, queries
from registry.accounts.operations import checks, revoking
from registry.accounts.operations.log import announce
from registry.models import Mail, Role, TokenGrant, User


def change_role(*, actor: User | None, user: User, role: str, approver: User | None = None) -> None:
    with audit.operation() as now:
        checks.reload(actor, user)
        checks.require_person(user)
        checks.check_role(role, user.participant)
        if role == (before := user.role):
            return
        _keep_an_administrator(actor, user)
        if actor and actor.pk == user.pk and actor.manages_accounts:
            raise Conflict("Only another ISO administrator can change your role.")
        change = f"Change the role of {_described(user)} to {Role(role).label}"
        checks.require_second_person(actor, approver, user, change)
        user.role = role
        user.save(update_fields=["role"])
        if role not in queries.WRITING_ROLES:
            TokenGrant.objects.filter(token__user=user).update(scope=TokenGrant.Scope.READ)
        if user.reads_meters:
            user.mail.filter(kind=Mail.Kind.NOTICE).exclude(state=Mail.State.SENT).delete()
        outcome = f"has the role of {Role(role).label}"
        announce(
            now, actor, "user.role_changed", user, outcome, approver, before=before, after=role
        )


def deactivate(*, actor: User | None, user: User, approver: User | None = None) -> None:
    """End a user's access for good: reactivation brings back no session, link or token.

    It cannot wait for a second person, unless it removes an ISO administrator.
    """
    with audit.operation() as now:
        checks.reload(actor, user)
        if not user.is_active:
            return
        _keep_an_administrator(actor, user)
        if user.manages_accounts:
            checks.require_second_person(actor, approver, user, f"Deactivate {_described(user)}")
        user.requests.all().delete()
        user.mail.exclude(state=Mail.State.SENT).delete()
        tokens = revoking.revoke_access(user)
        outcome = "was deactivated"
        announce(now, actor, "user.deactivated", user, outcome, approver, tokens_revoked=tokens)
        user.is_active = False
        user.save(update_fields=["is_active"])


def reactivate(*, actor: User | None, user: User, approver: User | None = None) -> None:
    with audit.operation() as now:
        checks.reload(actor, user)
        if user.is_active:
            return
        checks.require_second_person(actor, approver, user, f"Reactivate {_described(user)}")
        # A user whom 0.2.0 deactivated may still hold a link.
        revoking.end_sessions_and_links(user)
        user.is_active = True
        user.save(update_fields=["is_active"])
        announce(now, actor, "user.reactivated", user, "was reactivated", approver)


def unlock(*, actor: User | None, user: User) -> None:
    with audit.operation() as now:
        checks.reload(actor, user)
        if lockout.forget_failures(user):
            announce(now, actor, "user.unlocked", user, "was unlocked")


def reset_second_factor(*, actor: User | None, user: User, approver: User | None = None) -> None:
    """Remove a user's authenticator, so that the next sign-in enrols another.

    Any user may reset its own.
    """
    with audit.operation() as now:
        is_own = actor is not None and actor.pk == user.pk
        checks.reload(None if is_own else actor, user)
        if not queries.has_second_factor(user):
            return
        if not is_own:
            change = f"Reset the authenticator of {_described(user)}"
            checks.require_second_person(actor, approver, user, change)
        revoking.remove_second_factor(user)
        tokens, outcome = revoking.revoke_access(user), "had its authenticator reset"
        announce(now, actor, "second_factor.reset", user, outcome, approver, tokens_revoked=tokens)


def reset_account(*, user: User) -> None:
    """Forget the password, the second factor and any lockout. Only the operator can."""
    with audit.operation() as now:
        user.refresh_from_db()
        checks.require_person(user)
        if not user.is_active:
            raise Conflict(f"{user.username} is deactivated. Reactivate the account first.")
        user.set_unusable_password()
        user.save(update_fields=["password"])
        revoking.remove_second_factor(user)
        lockout.forget_failures(user)
        tokens, outcome = revoking.revoke_access(user), "had its password and authenticator reset"
        announce(now, None, "user.reset", user, outcome, tokens_revoked=tokens)


def _described(user: User) -> str:
    post = f"{user.get_role_display()} at {user.participant or 'the ISO'}"
    return f"{user.username} ({post}, {user.email or 'no address'})"


def _keep_an_administrator(actor: User | None, user: User) -> None:
    """Refuse to let the last administrator be removed by one of the same role.

    One who has yet to accept an invitation does not count.
    """
    if actor is None or user.role != actor.role or not user.is_active:
        return
    others = User.objects.filter(
        participant=user.participant_id, role=user.role, is_active=True
    ).exclude(pk=user.pk)
    if not others.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists():
        raise Conflict(f"{user.username} is the last administrator. Appoint another first.")
