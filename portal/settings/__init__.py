"""Django settings, from the environment. `docs/running.md` lists the variables."""

from portal.settings.api import *  # noqa: F403
from portal.settings.core import *  # noqa: F403
from portal.settings.security import *  # noqa: F403
