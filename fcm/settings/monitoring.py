"""Logs and metrics. `docs/reference/monitoring.md` describes them."""

import os

from fcm.settings import environment
from market.faults import Refusal

FCM_METRICS_TOKEN = os.environ.get("FCM_METRICS_TOKEN", "")
if 0 < len(FCM_METRICS_TOKEN) < 16:
    raise Refusal("FCM_METRICS_TOKEN must hold at least 16 random characters.")

_levels = ("debug", "info", "warning", "error")
_level = environment.choice("FCM_LOG_LEVEL", _levels, "warning" if environment.DEMO else "info")
_format = environment.choice(
    "FCM_LOG_FORMAT", ("json", "text"), "text" if environment.DEMO else "json"
)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "fcm.monitoring.formats.JsonLine"},
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _format}},
    # Below a warning, libraries log queries and messages, so the level never opens theirs.
    "root": {"handlers": ["stderr"], "level": "ERROR" if _level == "error" else "WARNING"},
    "loggers": {
        "fcm": {"level": _level.upper()},
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        # It quotes the exception. `fcm.monitoring.workers` logs the failure instead.
        "celery.app.trace": {"level": "CRITICAL"},
    },
}
