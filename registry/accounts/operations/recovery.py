"""Recovery codes, each of which stands in for the authenticator once."""

from hashlib import sha256
from textwrap import wrap

from django.core.exceptions import PermissionDenied
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken

from registry import audit
from registry.accounts import queries
from registry.accounts.operations.log import record
from registry.models import User

RECOVERY_CODES = 10


def issue_recovery_codes(*, user: User) -> list[str]:
    """Replace the user's codes. Only their hashes are kept, so they are seen once."""
    codes = [StaticToken.random_token() + StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    with audit.operation() as now:
        if not queries.has_second_factor(user):
            raise PermissionDenied("Set up an authenticator first.")
        device, _ = StaticDevice.objects.get_or_create(user=user, name="recovery codes")
        device.token_set.all().delete()
        StaticToken.objects.bulk_create(StaticToken(device=device, token=_hash(c)) for c in codes)
        record(now, user, "recovery_codes.issued", user)
    return ["-".join(wrap(code, 4)) for code in codes]


def spend_recovery_code(user: User, code: str) -> StaticDevice | None:
    """Use up a code and return its device, or None if it is wrong. Call it inside an operation."""
    device = StaticDevice.objects.filter(user=user).first()
    return device if device and device.verify_token(_hash(code)) else None


def _hash(code: str) -> str:
    # A code is 80 random bits, so it needs no slow hash. The column holds 16 characters.
    return sha256(code.replace("-", "").lower().encode()).hexdigest()[:16]
