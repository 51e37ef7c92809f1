"""What the workers have been doing. They tell the servers through the cache."""

import logging
from contextlib import suppress
from datetime import datetime
from time import perf_counter
from typing import Any, NamedTuple

from celery import signals, states
from django.core.cache import cache
from django.utils import timezone
from redis import RedisError

logger = logging.getLogger(__name__)

_LAST, _FAILURES = "workers:last-task", "workers:failures"


class Activity(NamedTuple):
    last_task: datetime | None
    failures: int


def activity() -> Activity | None:
    """Return the workers' last activity and count of failures, or None if Redis does not answer."""
    try:
        found = cache.get_many([_LAST, _FAILURES])
    except RedisError:
        return None
    return Activity(found.get(_LAST), found.get(_FAILURES, 0))


@signals.setup_logging.connect
def _keep_our_logging(**_: Any) -> None:
    """Celery sets up logging of its own unless this signal has a receiver."""


@signals.task_prerun.connect
def _started(task: Any, **_: Any) -> None:
    task.request.fcm_started = perf_counter()


@signals.task_postrun.connect
def _ended(task: Any, state: str, retval: object, **_: Any) -> None:
    failed = state == states.FAILURE
    # The sweeps come every few seconds, and would bury everything else.
    level = logging.DEBUG if task.name in task.app.conf.beat_schedule else logging.INFO
    took = round(1000 * (perf_counter() - task.request.fcm_started))
    logger.log(
        logging.ERROR if failed else level,
        "task",
        extra={"fields": {"task": task.name, "state": state, "milliseconds": took}},
        exc_info=retval if failed and isinstance(retval, BaseException) else None,
    )
    with suppress(RedisError):
        cache.set(_LAST, timezone.now(), None)
        if failed:
            cache.add(_FAILURES, 0, None)
            cache.incr(_FAILURES)
