"""Making sure that a command meets a database it can use."""

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from market.faults import Refusal


def prepare_database(*, may_migrate: bool) -> None:
    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise Refusal(f"The database cannot be opened: {error}") from None
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        if not may_migrate:
            place = (
                f"in {settings.FCM_HOME}" if connection.vendor == "sqlite" else "at DATABASE_URL"
            )
            raise Refusal(f"The database {place} is new or out of date. Run fcm migrate first.")
        call_command("migrate", verbosity=0)
