"""The second promise: what a release stored opens whole in this one."""

import os
import subprocess
import sys

import pytest
from django.core.management import call_command

from benchmarks.site import running_site
from market import VERSION
from tests.promises import stored
from tests.promises.runs import ROOT

POSTGRESQL = os.environ.get("DATABASE_URL", "")


def releases(*quick):
    return [
        pytest.param(r, marks=() if r in quick else pytest.mark.slow) for r in stored.releases()
    ]


PREVIOUS = [each for each in stored.releases() if each != VERSION][-1]
"""The release that users upgrade from. CI has time for no other."""


def check_opens(site, release, scratch, *options):
    original = stored.unpack(release, scratch / "original")
    run = subprocess.run(
        [sys.executable, "-m", "tests.promises.opening", original, *options],
        cwd=ROOT,
        env=site.environment | {"DJANGO_SETTINGS_MODULE": "fcm.settings"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-3000:]
    return run.stdout.splitlines()


@pytest.mark.parametrize("release", releases(PREVIOUS))
def test_a_release_s_database_migrates_and_the_market_goes_on(release, tmp_path):
    with running_site() as site:
        stored.unpack(release, site.home)
        site.fcm("migrate")
        routes = check_opens(site, release, tmp_path, "--pages")
    assert {"audit/", "obligations/", "auctions/<int:auction_id>/"} <= set(routes)


@pytest.mark.database
@pytest.mark.parametrize("release", releases(PREVIOUS) if POSTGRESQL else releases())
def test_a_release_s_backup_is_restored_and_the_market_goes_on(release, tmp_path):
    """Given DATABASE_URL, this runs the later migrations over its rows on PostgreSQL."""
    if not (backup := stored.backup_of(release)).exists():
        with running_site() as old:
            stored.unpack(release, old.home)
            old.fcm("backup", backup := tmp_path / "market.zip")
    with running_site(POSTGRESQL) as site:
        site.fcm("restore", backup)
        check_opens(site, release, tmp_path)


def test_this_version_has_stored_its_market():
    assert VERSION in stored.releases(), "run python -m tests.promises.record --release"


@pytest.mark.django_db
@pytest.mark.one_database
def test_every_change_to_a_model_has_its_migration():
    call_command("makemigrations", "--check", "--dry-run")
