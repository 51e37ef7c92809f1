"""What can be done to an account. An actor of None is the operator, at the command line."""

from registry.accounts.operations.approvals import approve, make_or_request, refuse
from registry.accounts.operations.inviting import (
    change_address,
    create_first_administrator,
    create_user,
    invite,
    resend_invitation,
    send_mail_again,
)
from registry.accounts.operations.passwords import mail_reset_links, set_password
from registry.accounts.operations.recovery import issue_recovery_codes
from registry.accounts.operations.services import create_service_account
from registry.accounts.operations.sign_in import (
    check_password,
    enrol,
    sign_in_with_code,
    sign_in_without_code,
    sign_out,
)
from registry.accounts.operations.tokens import issue_token, revoke_token, rotate_token
from registry.accounts.operations.users import (
    change_role,
    deactivate,
    reactivate,
    reset_account,
    reset_second_factor,
    unlock,
)

__all__ = [
    "approve",
    "change_address",
    "change_role",
    "check_password",
    "create_first_administrator",
    "create_service_account",
    "create_user",
    "deactivate",
    "enrol",
    "invite",
    "issue_recovery_codes",
    "issue_token",
    "mail_reset_links",
    "make_or_request",
    "reactivate",
    "refuse",
    "resend_invitation",
    "reset_account",
    "reset_second_factor",
    "revoke_token",
    "rotate_token",
    "send_mail_again",
    "set_password",
    "sign_in_with_code",
    "sign_in_without_code",
    "sign_out",
    "unlock",
]
