"""Whether this server can do its work."""

import shutil
from datetime import timedelta
from functools import cache

from django.conf import settings
from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from fcm.monitoring.workers import activity
from market.tables.limits import MEGABYTE

SILENT_FOR = timedelta(minutes=2)
LEAST_FREE = 16 * MEGABYTE


def health(_request: HttpRequest) -> HttpResponse:
    if not _database_answers():
        return HttpResponse("no database\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")


def readiness(_request: HttpRequest) -> HttpResponse:
    """Report each health check, with status 503 if the server cannot take bids.

    Bids are taken without Redis or a worker, so their loss must not take a server out.
    """
    found = checks()
    ready = found["database"] and found["migrations"]
    if connection.vendor == "sqlite":
        ready = ready and found["disk"]
    status = "ready" if all(found.values()) else "degraded" if ready else "unready"
    return JsonResponse({"status": status, "checks": found}, status=200 if ready else 503)


def checks() -> dict[str, bool]:
    found = {"database": _database_answers()}
    found["migrations"] = found["database"] and _is_migrated()
    found["disk"] = shutil.disk_usage(settings.FCM_HOME).free >= LEAST_FREE
    workers = activity()
    if not settings.FCM_EMBEDDED_WORKER:
        found["redis"] = workers is not None
    last = workers.last_task if workers else None
    found["worker"] = last is not None and timezone.now() - last < SILENT_FOR
    return found


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def _is_migrated() -> bool:
    """Return whether the database has exactly this release's migrations, and no later ones."""
    try:
        return set(MigrationRecorder.Migration.objects.values_list("app", "name")) == _migrations()
    except Error:
        return False


@cache
def _migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.nodes)
