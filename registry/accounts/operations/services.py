"""Service accounts, which let a participant's programs act in no person's name."""

from market.faults import Conflict, Refusal
from registry import access, audit
from registry.accounts import queries
from registry.accounts.operations import checks
from registry.accounts.operations.log import announce
from registry.models import Role, User
from registry.models.people import SERVICE_ROLES


def create_service_account(*, actor: User, username: str, role: str, name: str = "") -> User:
    """Add a service account to an administrator's own participant."""
    access.require(actor, Role.ADMINISTRATOR)
    if role not in SERVICE_ROLES:
        raise Refusal(f"A service account's role must be {' or '.join(SERVICE_ROLES)}.")
    account = User(
        username=username, name=name, role=role, participant=actor.participant, is_service=True
    )
    account.set_unusable_password()
    checks.validate(account)
    with audit.operation() as now:
        checks.require_manager(actor, account)
        if queries.user_named(username):
            raise Conflict(f"The user name {username} is taken.")
        outcome = f"was added as {account.get_role_display()} at {account.participant}"
        details = {"role": role, "participant": str(account.participant)}
        announce(now, actor, "service_account.created", account, outcome, None, **details)
        account.save()
    return account
