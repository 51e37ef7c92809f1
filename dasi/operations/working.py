"""A worker's turn at a run of either market, which may be delivered twice, or lost."""

from collections.abc import Callable
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from dasi.models import RealTimeRun, Run
from market.faults import MOST_FAULTS, CheckFailed, Refusal
from registry import audit, background
from registry.downtime import is_downtime

Runs = type[Run] | type[RealTimeRun]


def unfinished(model: Runs) -> "QuerySet[Any, int]":
    """Return the ids of the runs that have neither ended nor been replaced by a later one."""
    later = model.objects.filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))
    waiting = model.objects.filter(~Exists(later), outcome=None, faults=[])
    return waiting.values_list("pk", flat=True)


def take_turn(model: Runs, run_id: int, work: Callable[[Any], None]) -> None:
    """Do a run's work or note why it failed, unless it is over or another worker is at it."""
    with background.attempt(str(model(pk=run_id))) as number:
        if not (number and unfinished(model).filter(pk=run_id).exists()):
            return
        run = model.objects.get(pk=run_id)
        if number > background.MOST_ATTEMPTS:
            note(run, faults=[background.GIVEN_UP])
            return
        try:
            work(run)
        except Refusal as refusal:
            note(run, faults=[str(fault) for fault in refusal.faults[:MOST_FAULTS]])
        except CheckFailed as error:
            note(run, faults=[f"The result failed its check, and is withheld: {error}"])
        except Exception as error:
            if not is_downtime(error):
                note(run, faults=["The run failed. The server's log says why."])
            raise


def note(run: Run | RealTimeRun, **values: object) -> None:
    """Store a run's progress or its failure."""
    with audit.operation(str(run)):
        type(run).objects.filter(pk=run.pk).update(**values)
