"""Django settings, from the environment. `docs/reference/settings.md` lists the variables."""

from fcm.settings.api import *  # noqa: F403
from fcm.settings.core import *  # noqa: F403
from fcm.settings.mail import *  # noqa: F403
from fcm.settings.monitoring import *  # noqa: F403
from fcm.settings.security import *  # noqa: F403
from fcm.settings.storage import *  # noqa: F403
from fcm.settings.webhooks import *  # noqa: F403
