"""Runs inside a scratch site, by `fcm shell`, once a sample has been imported."""

from datetime import date
from unittest.mock import patch

from django.db import connection

from billing.operations.running import run_now
from energy.samples.plan import FIRST_DAY
from market.calendar import days_of_month
from market.samples import SETTINGS


def analyze() -> None:
    """As PostgreSQL's autovacuum would, within a minute of a load."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


def settle_capacity() -> None:
    analyze()
    run_now(actor=None, market="capacity", month=date(SETTINGS.period, 7, 1))


def shorten_months(days: int) -> None:
    """A run is of a whole month, so this process is told that each has only its first days."""
    for module in ("energy.calculator", "billing.calculator"):
        patch(f"{module}.days_of_month", lambda month: days_of_month(month)[:days]).start()


def settle_energy(days: int) -> None:
    analyze()
    shorten_months(days)
    run_now(actor=None, market="energy", month=FIRST_DAY)
