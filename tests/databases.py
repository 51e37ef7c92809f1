"""Empty, migrated databases, which every test process and site copies, since migrating is slow.

`fcm migrate` makes each once. It is kept between runs, under a hash of whatever shapes it.
"""

import fcntl
import hashlib
import os
import shutil
import sqlite3
import tempfile
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psycopg

from benchmarks.site import ROOT, running_site

KEPT = Path(tempfile.gettempdir()) / f"fcm-test-databases-{os.getuid()}"
SOURCES = [
    "*/migrations/*.py",
    "registry/append_only.py",
    "registry/seals.py",
    "*/settings/core.py",
]
PACKAGES = ["django", "django-axes", "django-otp", "django-rest-knox"]


@cache
def _shape():
    digest = hashlib.sha256(repr([sqlite3.sqlite_version, *map(version, PACKAGES)]).encode())
    for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern)):
        digest.update(bytes(path.relative_to(ROOT)) + path.read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def alone(name):
    """Wait for any other process that is making the same thing."""
    KEPT.mkdir(mode=0o700, exist_ok=True)
    if KEPT.stat().st_uid != os.getuid():
        raise PermissionError(f"{KEPT} belongs to another user.")
    with (KEPT / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def empty_sqlite():
    kept = KEPT / f"{_shape()}.sqlite3"
    with alone(kept.name):
        if not kept.exists():
            with running_site() as site:
                site.fcm("migrate")
                Path(shutil.copy(site.home / "fcm.sqlite3", kept.with_suffix(".new"))).rename(kept)
    return kept


def empty_postgresql(url):
    """Return the name of a template on the server."""
    kept = f"fcm_template_{_shape()}"
    with alone(kept), psycopg.connect(url, autocommit=True) as server:
        if not server.execute("SELECT FROM pg_database WHERE datname = %s", [kept]).rowcount:
            with running_site(url) as site:
                site.fcm("migrate")
                made = site.environment["DATABASE_URL"].partition("?")[0].rpartition("/")[2]
                server.execute(f"CREATE DATABASE {kept} TEMPLATE {made}")
    return kept
