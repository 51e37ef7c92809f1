"""What the environment says about this installation."""

import os
from pathlib import Path

from market.faults import Refusal

HOME = Path(os.environ.get("FCM_HOME") or Path.home() / ".local" / "share" / "fcm").resolve()
SCRATCH = HOME / "scratch"
"""For uploads and downloads in progress. What a kill leaves there is swept away."""
UPLOADS = HOME / "uploads"
"""For uploads that wait between a preview and its confirmation."""
DEMO = bool(os.environ.get("FCM_DEMO"))
DATABASE_URL = os.environ.get("DATABASE_URL", "")
REDIS_URL = os.environ.get("REDIS_URL", "")

try:
    HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    SCRATCH.mkdir(mode=0o700, exist_ok=True)
except OSError as error:
    raise Refusal(f"FCM_HOME must be a folder. {HOME}: {error.strerror}.") from None


def choice(variable: str, choices: tuple[str, ...], default: str) -> str:
    if (value := os.environ.get(variable, "").strip().lower() or default) not in choices:
        raise Refusal(f"{variable} must be one of {', '.join(choices)}.")
    return value


def switch(variable: str) -> bool:
    """Return whether a variable is on. It is off unless it is set."""
    on, off = ("1", "on", "yes", "true"), ("0", "off", "no", "false")
    return choice(variable, (*on, *off), "off") in on
