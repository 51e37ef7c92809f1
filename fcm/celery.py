"""Celery, run by `fcm worker` or inside the server."""

from threading import Thread
from typing import Any

from celery import Celery, bootsteps, platforms, signals
from celery.beat import EmbeddedService

SWEEPS = {
    "fca.tasks.keep_schedule": 1,
    "fcm.tasks.add_window_events": 1,
    "billing.tasks.resume_stalled": 5,
    "billing.tasks.replay_next": 20,
    "billing.operations.case_downloads.make_next": 15,
    "billing.tasks.forget_old_cases": 900,
    "dasi.tasks.resume_unfinished": 5,
    "registry.outbox.send_waiting": 15,
    "registry.webhooks.delivery.start_delivering": 1,
    "bilaterals.tasks.expire_trades": 15,
    "qualification.tasks.remind": 300,
    "energy.tasks.send_reading_reports": 900,
    "registry.accounts.tasks.warn_of_expiry": 900,
    "fcm.tasks.tidy": 900,
}
"""The seconds between each. They work from the database alone, so a lost or repeated one does no
harm, and every worker runs the whole schedule."""

app = Celery("fcm")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.conf.update(
    beat_schedule={
        task: {"task": task, "schedule": seconds, "options": {"expires": 5 * seconds}}
        for task, seconds in SWEEPS.items()
    },
    # On Redis, 0 goes first. A month's days must not hold up a round, or a day-ahead run.
    task_routes={
        name: {"priority": 6} for name in ("billing.operations.*", "billing.tasks.replay_next")
    },
    # Whoever queues a task tries once, briefly. A worker waits for its broker for ever.
    task_publish_retry=False,
    broker_transport_options={
        "max_retries": 0,
        "socket_connect_timeout": 2,
        "socket_timeout": 2,
        "socket_keepalive": True,
    },
    broker_connection_max_retries=None,
    # A busy worker must not hold tasks that another could run.
    worker_prefetch_multiplier=1,
)
app.set_default()


class KeepBeat(bootsteps.StartStopStep):
    """Restarts the scheduler's process if it dies, which Celery does not do itself."""

    requires = ("celery.worker.components:Beat", "celery.worker.components:Timer")

    def start(self, parent: Any) -> None:
        def revive() -> None:
            running = parent.blueprint.state == bootsteps.RUN  # type: ignore[attr-defined]
            if running and not parent.beat.is_alive():
                step = parent.blueprint.steps["celery.worker.components.Beat"]
                step.obj = parent.beat = EmbeddedService(app, scheduler_cls=parent.scheduler)
                parent.beat.start()

        if parent.beat:
            parent.timer.call_repeatedly(2, revive)


app.steps["worker"].add(KeepBeat)


@signals.beat_embedded_init.connect
def _end_with_the_worker(**_: object) -> None:
    platforms.set_pdeathsig("SIGKILL")  # type: ignore[attr-defined]


def start_embedded() -> None:
    """Run a worker and its schedule on threads of this process, over the in-memory broker."""
    from celery.beat import Scheduler, Service

    app.conf.broker_transport_options = {"polling_interval": 0.2}
    # That broker sleeps for seconds whenever the worker holds all the tasks that it may.
    app.conf.worker_prefetch_multiplier = 4
    app.loader.import_default_modules()
    worker = app.WorkController(
        pool_cls="solo", without_mingle=True, without_gossip=True, without_heartbeat=True
    )
    # Unlike the default, this scheduler keeps no file in the working directory.
    beat = Service(app, max_interval=1, scheduler_cls=Scheduler)
    for name, run in (("worker", worker.start), ("beat", beat.start)):
        Thread(target=run, name=name, daemon=True).start()
