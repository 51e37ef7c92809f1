"""Sign-in, sessions, headers and limits. `docs/reference/access.md` describes signing in."""

import os
import secrets
from contextlib import suppress
from datetime import timedelta
from tempfile import NamedTemporaryFile
from urllib.parse import urlsplit

from fcm.settings import environment
from market.faults import Refusal

_LOOPBACK = ("127.0.0.1", "localhost", "[::1]")
_SHORTEST_KEY = 32
FCM_ADDRESS_FILE = environment.HOME / "address"


def _secret_key() -> str:
    source, path = "FCM_SECRET_KEY", environment.HOME / "secret_key"
    if not (key := os.environ.get(source)):
        if not path.exists():
            # The file is private and whole before it has its name. A link never replaces one, so
            # of two processes that start together, both read the first's key.
            with (
                NamedTemporaryFile("w", dir=environment.SCRATCH) as draft,
                suppress(FileExistsError),
            ):
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                os.link(draft.name, path)
        source, key = str(path), path.read_text().strip()
    if len(key) < _SHORTEST_KEY:
        raise Refusal(f"{source} must hold at least {_SHORTEST_KEY} random characters.")
    return key


def _last_served() -> str:
    """Return where this home was last served, so that a command's links lead there too."""
    return FCM_ADDRESS_FILE.read_text() if FCM_ADDRESS_FILE.exists() else "http://127.0.0.1:8000"


def _public_address() -> tuple[str, str]:
    """The site's origin as a browser writes it, and its host."""
    given = os.environ.get("FCM_URL") or _last_served()
    malformed = Refusal("FCM_URL must be an address with no path, such as https://fcm.example.com.")
    try:
        url = urlsplit(given.strip().removesuffix("/"))
        host, port = url.hostname, url.port
    except ValueError:
        raise malformed from None
    usual_port = {"http": 80, "https": 443}.get(url.scheme)
    if not (host and usual_port) or url.path or url.query or url.fragment or url.username:
        raise malformed
    host = f"[{host}]" if ":" in host else host
    if url.scheme == "http" and host not in _LOOPBACK:
        raise Refusal(f"FCM_URL must start with https://, since {host} is not a loopback address.")
    return f"{url.scheme}://{host}" + ("" if port in (None, usual_port) else f":{port}"), host


SECRET_KEY = _secret_key()

FCM_URL, _host = _public_address()
FCM_BEHIND_PROXY = environment.switch("FCM_BEHIND_PROXY")
_https = FCM_URL.startswith("https:")
ALLOWED_HOSTS = list(dict.fromkeys([_host, *_LOOPBACK]))
CSRF_FAILURE_VIEW = "registry.pages.posting.unsent.csrf_failure"
CSRF_TRUSTED_ORIGINS = [FCM_URL]
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if FCM_BEHIND_PROXY else None
SECURE_SSL_REDIRECT = _https
SECURE_SSL_HOST = urlsplit(FCM_URL).netloc
SECURE_HSTS_SECONDS = 365 * 24 * 3600
SECURE_HSTS_INCLUDE_SUBDOMAINS = True
SECURE_HSTS_PRELOAD = True

SESSION_ENGINE = "registry.accounts.sessions"
SESSION_COOKIE_AGE = 12 * 3600
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _https
SESSION_COOKIE_HTTPONLY = CSRF_COOKIE_HTTPONLY = True
SESSION_COOKIE_SAMESITE = CSRF_COOKIE_SAMESITE = "Lax"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

FILE_UPLOAD_TEMP_DIR = environment.SCRATCH
FCM_MAX_UPLOAD_SIZE = 60_000_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
DATA_UPLOAD_MAX_NUMBER_FILES = 100
DATA_UPLOAD_MAX_NUMBER_FIELDS = 3000

# So many requests in so many seconds. Hundreds of bidders may share an address, so the tight
# limits count by account, or count only failures.
FCM_RATE_LIMITS = {
    "user": (1_200, 60),
    "address": (10_000, 60),
    "attempts": (10, 60),
    "failures": (60, 60),
    "resets by address": (10, 60),
    "resets by mailbox": (5, 3600),
    "invitations": (100, 3600),
    "api": (3_000, 60),
    "bad tokens": (30, 60),
}

LOGIN_URL = "sign-in"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {
        "NAME": f"{_validators}.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "name", "email"]},
    },
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
if environment.DEMO:
    PASSWORD_HASHERS = ["fcm.demo.people.QuickHasher"]
PASSWORD_RESET_TIMEOUT = 24 * 3600
# Celery looks for tasks only at the top of an app.
CELERY_IMPORTS = ["registry.accounts.tasks", "registry.webhooks.delivery"]

OTP_TOTP_ISSUER = "fcm"
# The lockout counts wrong codes. A second, silent delay would refuse a right code after a slip.
OTP_TOTP_THROTTLE_FACTOR = OTP_STATIC_THROTTLE_FACTOR = 0

AXES_FAILURE_LIMIT = "registry.accounts.lockout.failure_limit"
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_PARAMETERS = "registry.accounts.lockout.lockout_parameters"
AXES_USERNAME_FORM_FIELD = "username"
AXES_USERNAME_CALLABLE = "registry.accounts.lockout.account_name"
AXES_LOCKOUT_CALLABLE = "registry.accounts.lockout.locked_page"
AXES_CLIENT_IP_CALLABLE = "registry.rate_limits.client_address"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code"]
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

MIDDLEWARE = [
    "fca.views.pulse.answer_unchanged",
    "fcm.monitoring.requests.observe",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "registry.api.etags.conditional_reads",
    "registry.accounts.middleware.no_store",
    "registry.request_limits.limit_body",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "registry.refusals.log_refusals",
    "registry.accounts.middleware.SignInRequired",
    "registry.request_limits.LimitFields",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "registry.accounts.middleware.RateLimit",
    "axes.middleware.AxesMiddleware",
    "registry.pages.lists.middleware.export_list",
    "registry.pages.posting.middleware.Forms",
]
