"""The product's settings, in a throwaway home. Set DATABASE_URL to run the tests on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["FCM_HOME"] = _home = tempfile.mkdtemp(prefix="fcm-test-")
os.environ.pop("REDIS_URL", None)
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from fcm.settings import *  # noqa: E402, F403
from fcm.settings import DATABASES  # noqa: E402

# A file rather than memory, so that threads and other processes meet the real locking.
_name = f"test_fcm_{os.getpid()}" if os.environ.get("DATABASE_URL") else f"{_home}/test.sqlite3"
DATABASES["default"] |= {"TEST": {"NAME": _name}, "CONN_MAX_AGE": 0}
# Nothing here need survive a power cut. The tests of real servers use the product's own settings.
_options = DATABASES["default"].setdefault("OPTIONS", {})
if "init_command" in _options:
    _options["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _options["options"] = "-c synchronous_commit=off"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_ALWAYS_EAGER = True
CELERY_TASK_EAGER_PROPAGATES = True
# Otherwise each test client lists and reads the headers of every static file as it starts.
WHITENOISE_AUTOREFRESH = True
