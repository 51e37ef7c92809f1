import gc
import os
import re
import shutil
from contextlib import ExitStack
from unittest.mock import patch

import pytest
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck, settings

from benchmarks.site import running_site
from tests.databases import empty_postgresql, empty_sqlite
from tests.registry.builders import triggers_off

# Seeded, so a failure repeats. FCM_EXAMPLES=20000 runs a long search with fresh seeds.
_examples = os.environ.get("FCM_EXAMPLES")
settings.register_profile(
    "fcm",
    derandomize=not _examples,
    max_examples=int(_examples or 60),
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
def django_db_setup(django_test_environment, django_db_blocker):
    """Copy the migrated database, and let a transactional test empty its append-only tables."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_without_triggers(self, statements):
        if connection.vendor == "postgresql":  # TRUNCATE takes seconds, even on empty tables.
            statements = [f"DELETE FROM {t}" for s in statements for t in re.findall(r'"\w+"', s)]
        with triggers_off():
            flush(self, statements)

    options = connection.settings_dict
    name, real_name = options["TEST"]["NAME"], options["NAME"]
    with django_db_blocker.unblock():
        if connection.vendor == "sqlite":
            shutil.copy(empty_sqlite(), name)
        else:
            options["TEST"]["TEMPLATE"] = empty_postgresql(os.environ["DATABASE_URL"])
            connection.creation._create_test_db(verbosity=0, autoclobber=True)
        connection.close()
    options["NAME"] = name
    with patch.object(operations, "execute_sql_flush", flush_without_triggers):
        yield
    with django_db_blocker.unblock():
        connection.creation.destroy_test_db(real_name, verbosity=0)


@pytest.fixture
def migrated_site():
    """Start sites on SQLite, each with a copy of the migrated database."""

    def start():
        site = stack.enter_context(running_site())
        shutil.copy(empty_sqlite(), site.home / "fcm.sqlite3")
        return site

    with ExitStack() as stack:
        yield start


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
            if not _commits(item):
                item.add_marker(pytest.mark.either_database)


def _commits(item):
    """Such a test meets the locks, in which the databases differ."""
    marked = item.get_closest_marker("django_db")
    fixtures = {"transactional_db", "live_server"}.intersection(item.fixturenames)
    return fixtures or (marked and marked.kwargs.get("transaction"))
