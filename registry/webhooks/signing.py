"""A webhook's secrets, and the headers that they sign."""

import hmac
import secrets
from base64 import b64decode, b64encode, urlsafe_b64encode
from datetime import datetime

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from market.faults import Conflict
from registry.models import Webhook

_PREFIX = "whsec_"


def new_secret() -> str:
    """Return a new secret, encrypted under the site's key."""
    return _cipher().encrypt(_PREFIX.encode() + b64encode(secrets.token_bytes(32))).decode()


def decrypted(secret: str) -> str:
    try:
        return _cipher().decrypt(secret).decode()
    except InvalidToken:
        raise Conflict("The site's key has changed, so the secret is lost. Rotate it.") from None


def is_readable(secret: str) -> bool:
    try:
        return bool(decrypted(secret))
    except Conflict:
        return False


def signed_headers(webhook: Webhook, event_id: str, now: datetime, body: bytes) -> dict[str, str]:
    """Sign with the webhook's secret and, just after a rotation, with its old one too."""
    keys, timestamp = [webhook.secret], str(int(now.timestamp()))
    if webhook.old_secret_until and now < webhook.old_secret_until:
        keys.append(webhook.old_secret)
    content = f"{event_id}.{timestamp}.".encode() + body
    digests = (
        hmac.digest(b64decode(decrypted(key).removeprefix(_PREFIX)), content, "sha256")
        for key in keys
    )
    return {
        "webhook-id": event_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{b64encode(each).decode()}" for each in digests),
    }


def _cipher() -> Fernet:
    key = salted_hmac("registry.webhooks", "secrets", algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
