"""What the environment says about this installation."""

import os
from pathlib import Path

HOME = Path(os.environ.get("FCM_HOME") or Path.home() / ".local" / "share" / "fcm").resolve()
DEMO = bool(os.environ.get("FCM_DEMO"))
DATABASE_URL = os.environ.get("DATABASE_URL", "")
REDIS_URL = os.environ.get("REDIS_URL", "")

HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
