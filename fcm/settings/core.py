"""Apps, markets and templates."""

from fcm.settings import environment
from registry.pages.documents import TEMPLATES as _TEMPLATES

FCM_HOME = environment.HOME
FCM_DEMO = environment.DEMO
FCM_EMBEDDED_WORKER = not environment.REDIS_URL

INSTALLED_APPS = [
    "fcm",
    "qualification",
    "fca",
    "bilaterals",
    "settlement",
    "energy",
    "dasi",
    "billing",
    "registry",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
]
ROOT_URLCONF = "fcm.urls"
AUTH_USER_MODEL = "registry.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "America/New_York"
USE_I18N = False
USE_TZ = True

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "registry.templatetags.figures",
                "registry.templatetags.posting",
                "django.templatetags.static",
                "django_tables2.templatetags.django_tables2",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [("styles", _TEMPLATES / "styles")]
# The assets are few and come from packages, so they are served in place with no collect step.
WHITENOISE_USE_FINDERS = True
