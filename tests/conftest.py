import os

from hypothesis import HealthCheck, settings

# Seeded, so a failure repeats. FCM_EXAMPLES=20000 runs a long search with fresh seeds.
_examples = os.environ.get("FCM_EXAMPLES")
settings.register_profile(
    "fcm",
    derandomize=not _examples,
    max_examples=int(_examples or 250),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("fcm")
