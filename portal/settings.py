"""Django settings."""

INSTALLED_APPS = ["fca", "portal"]
TIME_ZONE = "America/New_York"
USE_I18N = False
USE_TZ = True
