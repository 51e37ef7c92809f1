"""Bring the snapshot up to date, unless a promise is broken: python -m tests.promises.record"""

import logging
import os
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import django
from django.core.management import call_command
from django.db import connection

from market import VERSION
from tests.promises import stored


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true", help="also store this version's market")
    release = parser.parse_args().release
    if release and VERSION in stored.releases():
        sys.exit(f"{VERSION} is already stored. Raise VERSION in market/__init__.py.")
    with TemporaryDirectory() as folder:
        _start_django(scratch := Path(folder))
        from tests.promises import snapshot, story

        story.tell()
        files = _release_files(scratch) if release else {}
        if found := snapshot.record(snapshot.take(scratch)):
            sys.exit("\n".join([*found, "These break a promise, so nothing was recorded."]))
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    print(f"Recorded the snapshot{f', and the market of {VERSION}' * release}.")


def _start_django(scratch):
    """With the product's own settings, and nothing of this machine's."""
    for name in [n for n in os.environ if n.startswith(("FCM_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    os.environ.update(DJANGO_SETTINGS_MODULE="fcm.settings", FCM_HOME=str(scratch / "home"))
    django.setup()
    logging.disable(logging.INFO)
    call_command("migrate", verbosity=0)


def _release_files(scratch):
    from fcm.backup.taking import take_backup

    take_backup(backup := scratch / "release.zip")
    return {
        stored.database_of(VERSION): stored.packed(connection),
        stored.backup_of(VERSION): backup.read_bytes(),
    }


if __name__ == "__main__":
    main()
