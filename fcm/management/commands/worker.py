import logging
import os
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connections

from fcm.celery import app
from market import VERSION
from market.faults import Refusal
from registry.commands import FcmCommand

logger = logging.getLogger(__name__)


class Command(FcmCommand):
    help = "Run a Celery worker, with the schedule. Any number may run at once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--processes",
            type=int,
            choices=range(1, 257),
            default=2,
            metavar="N",
            help="tasks at once",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if settings.FCM_EMBEDDED_WORKER:
            raise Refusal("A worker needs REDIS_URL. Without it, fcm serve runs its own.")
        logger.info("working", extra={"fields": {"version": VERSION}})
        logging.captureWarnings(True)
        connections.close_all()
        flags = [
            "--beat",
            "--scheduler=celery.beat:Scheduler",
            "--without-gossip",
            "--without-mingle",
            f"--hostname=fcm-{os.getpid()}@%h",
        ]
        app.worker_main(["--quiet", "worker", f"--concurrency={options['processes']}", *flags])
