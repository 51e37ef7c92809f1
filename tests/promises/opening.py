"""Checks a release's market once today's code has migrated it. `test_stored.py` runs this.

It has a process of its own, since the market is in a database of its own. Its argument is an
untouched copy of what the release stored.
"""

import html
import re
import sys
from collections import Counter
from datetime import UTC, datetime, timedelta
from io import StringIO
from types import SimpleNamespace
from urllib.parse import urljoin, urlsplit

import django
import time_machine
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.loader import MigrationLoader
from django.test import Client
from django.urls import resolve

from tests.registry.builders import PASSWORD, sign_in

MUCH_LATER = datetime(2077, 7, 1, tzinfo=UTC)
PAGES_A_ROUTE = 3


def check_rows(stored):
    """Each value is read through the release's own models, from both databases."""
    loader = MigrationLoader(stored)
    apps = loader.project_state(list(loader.applied_migrations)).apps
    for model in apps.get_models(include_auto_created=True):
        # Failed sign-ins are deleted on purpose: they held user names as they were typed.
        if model._meta.app_label not in ("auth", "axes", "contenttypes"):
            columns = [field.attname for field in model._meta.concrete_fields]
            rows = model._base_manager.values_list("pk", *columns)
            after = _by_key(rows)
            for key, row in _by_key(rows.using(stored.alias)).items():
                assert after.get(key) == row, f"row {key} of {model._meta.db_table} has changed"


def _by_key(rows):
    return {row[0]: [bytes(v) if isinstance(v, memoryview) else v for v in row] for row in rows}


def check_triggers(stored):
    """SQLite drops a table's triggers when a migration rebuilds it."""

    def guarded(database):
        query = {
            "sqlite": "SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'",
            "postgresql": "SELECT event_object_table FROM information_schema.triggers",
        }
        with database.cursor() as cursor:
            cursor.execute(query[database.vendor])
            return {name for (name,) in cursor.fetchall()}

    lost = guarded(stored) - guarded(connection)
    assert not lost, f"no longer append-only: {sorted(lost)}"


def check_verifies():
    out = StringIO()
    try:
        call_command("verify", stdout=out)
    except SystemExit:
        raise AssertionError(out.getvalue()) from None


def check_pages():
    """Follow the links from each user's home page. Gives the routes that answered."""
    from registry.models import User

    seen, opened = set(), Counter()
    for user in User.objects.order_by("-participant", "pk"):
        client, waiting = sign_in(Client(SERVER_NAME="localhost"), user), ["/"]
        while waiting:
            address = waiting.pop(0)
            answer = client.get(address, follow=True)
            page = b"".join(answer).decode(errors="replace")
            assert answer.status_code == 200, f"{address} gives {user} {answer.status_code}"
            for link in re.findall(r'<a [^>]*href="([/?][^"#]*)', page):
                link = urljoin(address, html.unescape(link))
                path = urlsplit(link).path
                key = resolve(path).route, bool(user.participant_id)
                if (path, key) not in seen and opened[key] < PAGES_A_ROUTE:
                    seen.add((path, key))
                    opened[key] += 1
                    waiting.append(link)
    return {route for route, _ in opened}


def check_the_auction_goes_on():
    """Every release leaves one in its second round, with a bid that was sent by the API."""
    from fca.models import Auction, Submission
    from registry.models import Role, User
    from tests.fca import live
    from tests.promises.story import repeatable_bid

    auction = Auction.objects.get(status=Auction.Status.RUNNING, rounds__number=2)
    count = Submission.objects.count()
    repeatable_bid(auction)
    assert Submission.objects.count() == count, "a repeated request was taken as a new one"
    staff = {role: User.objects.get(role=role) for role in (Role.AUCTIONEER, Role.REVIEWER)}
    assert staff[Role.AUCTIONEER].check_password(PASSWORD)
    live.finalise(SimpleNamespace(auction=auction, **staff))
    # With SOLAR at 20 MW, 1,150 MW is offered, and the curve pays $1 for that.
    solar = auction.awards.get(resource__code="SOLAR")
    assert (solar.cso, solar.rate) == (20_000, 1_000)


def main(original, *options):
    django.setup()
    from registry.models import AuditEntry

    sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": original}
    connections.settings["stored"] = connections.configure_settings({"default": sqlite})["default"]
    check_rows(connections["stored"])
    check_triggers(connections["stored"])
    stopped_at = AuditEntry.objects.using("stored").last().at
    with time_machine.travel(stopped_at + timedelta(minutes=1)):
        if "--pages" in options:
            print(*sorted(check_pages()), sep="\n")
        check_the_auction_goes_on()
    with time_machine.travel(MUCH_LATER):
        check_verifies()


if __name__ == "__main__":
    main(*sys.argv[1:])
