import gc
import os
import re
import sqlite3
from contextlib import ExitStack, closing
from unittest.mock import patch

import pytest
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck, settings

from benchmarks.site import running_site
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


@pytest.fixture
def migrated_site(django_db_setup):
    """Start sites from a copy of the tests' empty database, since migrating takes seconds."""

    def start():
        site = stack.enter_context(running_site())
        if connection.vendor == "sqlite":
            with (
                closing(sqlite3.connect(connection.settings_dict["NAME"])) as empty,
                closing(sqlite3.connect(site.home / "fcm.sqlite3")) as copy,
            ):
                empty.backup(copy)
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
