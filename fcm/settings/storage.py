"""The database, files, the cache and the broker."""

import ssl
from typing import Any

import dj_database_url
from django.conf import global_settings

from fcm.settings import environment
from market.faults import Refusal

_SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": environment.HOME / "fcm.sqlite3",
    "OPTIONS": {
        # A receipt must survive a power cut, and a writer must wait its turn rather than fail.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    },
}
# Each end notices within half a minute that the other has vanished. Otherwise a machine that died
# with a lock would hold up every writer for hours.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
_AT_THE_SERVER = " ".join(f"-c tcp_{name}={value}" for name, value in _KEEPALIVES.items())
_CONNECTION = {
    "connect_timeout": 5,
    # Only `registry.sql` has statements prepared.
    "prepare_threshold": 2,
    "tcp_user_timeout": 25_000,
    "options": f"{_AT_THE_SERVER} -c tcp_user_timeout=25000",
    **_KEEPALIVES,
}


def _postgresql(url: str) -> dict[str, Any]:
    malformed = Refusal("DATABASE_URL must be an address such as postgresql://user@host/database.")
    try:
        found: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        raise malformed from None
    if found["ENGINE"] != "django.db.backends.postgresql" or not found["NAME"]:
        raise malformed
    return found | {"OPTIONS": _CONNECTION | found.get("OPTIONS", {})}


_database = _postgresql(environment.DATABASE_URL) if environment.DATABASE_URL else _SQLITE
DATABASES: dict[str, Any] = {
    "default": {**_database, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
}

STORAGES: dict[str, Any] = {
    **global_settings.STORAGES,
    "uploads": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {
            "location": environment.UPLOADS,
            "file_permissions_mode": 0o600,
            "directory_permissions_mode": 0o700,
        },
    },
}

CACHES: dict[str, Any] = {
    "default": {
        "BACKEND": "registry.counters.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}
if environment.REDIS_URL:
    if not environment.REDIS_URL.startswith(("redis://", "rediss://")):
        raise Refusal("REDIS_URL must be an address such as redis://host/0, or rediss:// for TLS.")
    CACHES["default"] = {
        "BACKEND": "registry.counters.RedisCache",
        "LOCATION": environment.REDIS_URL,
        "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    }

CELERY_BROKER_URL = environment.REDIS_URL or "memory://localhost/"
if environment.REDIS_URL.startswith("rediss://"):
    # Left to itself, Celery would encrypt but trust any certificate.
    CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
