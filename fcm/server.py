"""Gunicorn, as `fcm serve` and `fcm demo` run it."""

import gc
import logging
import os
import socket
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import InterfaceError, OperationalError, connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from fca.loaders.live import LiveAuction
from fca.models import Auction
from fcm.celery import start_embedded
from fcm.receiving import Receiver
from fcm.tidying import remove_old_files
from market.faults import Refusal
from market.tables.saving import remove_older, write_files

THREADS = 4
RECEIVING_THREADS = 500
"""They start as they are needed, and hold no database connection."""


def add_port_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port_number, default=8000, metavar="N", help="the port to listen on"
    )


def _port_number(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65_536):
        raise ArgumentTypeError("must be a port number, from 1 to 65535")
    return int(text)


def check_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise Refusal(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def set_address(host: str, port: int) -> None:
    """Have links lead to this server, and those of later commands too, unless FCM_URL is set."""
    address = f"http://{'[::1]' if ':' in host else '127.0.0.1'}:{port}"
    if not os.environ.get("FCM_URL") and address != settings.FCM_URL:
        settings.FCM_URL = address
        write_files({settings.FCM_ADDRESS_FILE: address})


def serve(host: str, port: int, processes: int | None = None) -> None:
    if settings.FCM_EMBEDDED_WORKER and (processes or 1) > 1:
        raise Refusal("Several processes need REDIS_URL, to share their tasks and rate limits.")
    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": processes or (1 if settings.FCM_EMBEDDED_WORKER else os.cpu_count() or 1),
        "worker_class": "gthread",
        "threads": RECEIVING_THREADS,
        "keepalive": 30,
        "timeout": 120,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "logger_class": _OurLog,
        "control_socket_disable": True,
        "post_worker_init": _start_process,
    }
    if options["workers"] != 1:
        _share_metrics(host, port)
    remove_old_files()
    logging.captureWarnings(True)
    # Import every view once, before the fork. No connection may cross it.
    _ = get_resolver().url_patterns
    connections.close_all()
    _Gunicorn(options).run()


def _share_metrics(host: str, port: int) -> None:
    """Have several processes add up their counts through files, which the library maps.

    They are in memory: a write to a mapped file on a full disk kills its process.
    """
    memory, prefix = Path("/dev/shm"), f"fcm-metrics-{host}-{port}-"
    remove_older(memory, f"{prefix}*", timedelta(0))
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = mkdtemp(prefix=prefix, dir=memory)


def _start_process(_worker: Any) -> None:
    # After a restart in mid-round, the first bids should not have to wait for the replay. But if
    # a process failed to start because the database is down, gunicorn would stop them all.
    with suppress(OperationalError, InterfaceError):
        for auction in Auction.objects.filter(status=Auction.Status.RUNNING):
            _ = LiveAuction(auction).clock
    connections.close_all()
    # The remembered clocks are many objects with no cycles, which each full collection walks.
    gc.freeze()
    if settings.FCM_EMBEDDED_WORKER:
        start_embedded()


class _OurLog(Logger):  # type: ignore[misc]
    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return Receiver(get_wsgi_application(), THREADS)
