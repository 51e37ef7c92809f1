"""Where e-mail goes: to an SMTP server or, without one, into files."""

import os

from fcm.settings import environment
from market.faults import Refusal

_port = os.environ.get("FCM_EMAIL_PORT") or "587"
if not (_port.isascii() and _port.isdecimal() and 0 < int(_port) < 65_536):
    raise Refusal("FCM_EMAIL_PORT must be a port number, from 1 to 65535.")
EMAIL_PORT = int(_port)
_usual = {25: "none", 465: "tls"}.get(EMAIL_PORT, "starttls")
_security = environment.choice("FCM_EMAIL_SECURITY", ("starttls", "tls", "none"), _usual)
EMAIL_USE_TLS, EMAIL_USE_SSL = _security == "starttls", _security == "tls"

DEFAULT_FROM_EMAIL = os.environ.get("FCM_EMAIL_FROM") or "fcm@localhost"
EMAIL_HOST = os.environ.get("FCM_EMAIL_HOST", "")
EMAIL_HOST_USER = os.environ.get("FCM_EMAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("FCM_EMAIL_PASSWORD", "")
EMAIL_TIMEOUT = 20
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if EMAIL_HOST else 'filebased'}.EmailBackend"
EMAIL_FILE_PATH = environment.HOME / "mail"
