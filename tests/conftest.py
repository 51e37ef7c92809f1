import gc
import os
import re
from unittest.mock import patch

import pytest
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck, settings

from tests.registry.builders import triggers_off

# Seeded, so a failure repeats. FCM_EXAMPLES=20000 runs a long search with fresh seeds.
_examples = os.environ.get("FCM_EXAMPLES")
settings.register_profile(
    "fcm",
    derandomize=not _examples,
    max_examples=int(_examples or 120),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("fcm")
# As `fcm` does. The collector would otherwise keep walking every module and every test.
gc.set_threshold(50_000, 20, 100)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _forget_rate_limits():
    cache.clear()


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Let a transactional test empty the append-only tables afterwards."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_without_triggers(self, statements):
        if connection.vendor == "postgresql":  # TRUNCATE takes seconds, even on empty tables.
            statements = [f"DELETE FROM {t}" for s in statements for t in re.findall(r'"\w+"', s)]
        with triggers_off():
            flush(self, statements)

    with patch.object(operations, "execute_sql_flush", flush_without_triggers):
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that are worth running again on PostgreSQL.

    Tests of pages are not, unless marked `database`: the route walk requests every page there.
    """
    for item in items:
        fixtures = {"db", "transactional_db", "live_server"}.intersection(
            getattr(item, "fixturenames", ())
        )
        uses_database = fixtures or item.get_closest_marker("django_db")
        of_pages = item.path.stem.endswith("_pages") or item.path.parent.name == "browser"
        if uses_database and not of_pages and not item.get_closest_marker("one_database"):
            item.add_marker(pytest.mark.database)
