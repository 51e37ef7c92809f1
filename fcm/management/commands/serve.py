import logging
from typing import Any

from django.core.management.base import CommandParser

from fcm import server
from market import VERSION
from registry.commands import FcmCommand

logger = logging.getLogger(__name__)


class Command(FcmCommand):
    help = (
        "Migrate the database and serve the site. Without REDIS_URL it runs its own Celery worker."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
        server.add_port_argument(parser)
        parser.add_argument(
            "--processes",
            type=int,
            choices=range(1, 257),
            metavar="N",
            help="by default, one for each core with REDIS_URL",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        server.check_free(options["host"], options["port"])
        server.set_address(options["host"], options["port"])
        fields = {"host": options["host"], "port": options["port"], "version": VERSION}
        logger.info("listening", extra={"fields": fields})
        server.serve(options["host"], options["port"], options["processes"])
