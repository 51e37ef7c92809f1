"""Django settings."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates inside this package; a checkout keeps them beside it.
_TEMPLATES = next(p for p in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if p.is_dir())

INSTALLED_APPS = ["fca", "portal"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [_TEMPLATES]}]
TIME_ZONE = "America/New_York"
USE_I18N = False
USE_TZ = True
