"""Scenarios on the Celery workers, which may be on other machines.

The case, the scenarios and the outcomes wait in Redis, as bytes and JSON. A task is only a prompt
to run one scenario: the first to claim it does, and shows that it lives by renewing a key.
"""

import json
import ssl
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from threading import Event, Thread
from typing import Any
from uuid import uuid4

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from fcm.markets import by_command
from fcm.sweeping.base import Part
from fcm.sweeping.scenarios import Scenario
from fcm.sweeping.working import Job, Outcome, as_json
from market import VERSION
from market.faults import Refusal
from market.tables import limits
from market.tables.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES

TASK = "fcm.tasks.run_scenario"
MOST_BYTES = 200 * limits.MEGABYTE
LIFE = 30
"""The seconds of silence after which a worker is taken for dead."""
_KEPT = 600
"""The seconds for which Redis keeps a sweep that nobody waits for."""
_AHEAD = 200
_LAST = 9  # the priority, so that the market's own tasks go first


def on_workers(job: Job, scenarios: Sequence[Scenario], url: str) -> Iterator[Outcome]:
    """Yield each outcome as it comes. A worker that dies fails only the scenario that it held."""
    if not url.startswith(("redis://", "rediss://")):
        raise Refusal("To reach the Celery workers, set REDIS_URL as they have it.")
    key, waiting = f"fcm:sweep:{uuid4().hex}", dict(enumerate(scenarios))
    fields = _fields(job) | {f"scenario:{n}": as_json(each) for n, each in waiting.items()}
    with Celery(broker=url, set_as_current=False) as app, _connect(url) as store:
        app.conf.broker_transport_options = {"max_retries": 0, "socket_connect_timeout": 2}
        if url.startswith("rediss://"):
            app.conf.broker_use_ssl = {
                "ssl_cert_reqs": ssl.CERT_REQUIRED,
                "ssl_check_hostname": True,
            }
        try:
            if not app.control.ping(timeout=5, limit=1):
                raise Refusal("No Celery worker answers. Start one with fcm worker.")
            store.pipeline().hset(key, mapping=fields).expire(key, _KEPT).execute()
            yield from _gather(app, store, key, waiting)
        except (RedisError, OperationalError) as error:
            failure = f"Redis cannot be reached at REDIS_URL ({type(error).__name__})."
            if len(waiting) == len(scenarios):
                raise Refusal(failure) from None
            yield from (Outcome(each.name, failure=failure) for each in waiting.values())
        finally:
            with suppress(RedisError):
                store.delete(key, f"{key}:done")


def _gather(app: Celery, store: Any, key: str, waiting: dict[int, Scenario]) -> Iterator[Outcome]:
    sent, checked = set[int](), time.monotonic()
    while waiting:
        for number in [n for n in list(waiting)[:_AHEAD] if n not in sent]:
            app.send_task(TASK, (key, number), priority=_LAST, expires=LIFE, ignore_result=True)
            sent.add(number)
        if done := store.blpop([f"{key}:done"], timeout=1):
            number, outcome = done[1].split(b" ", 1)
            if waiting.pop(int(number), None):
                yield Outcome.from_json(outcome)
        if time.monotonic() - checked < LIFE:
            continue
        lost = dict.fromkeys(_abandoned(store, key, sent & waiting.keys()), "Its worker died.")
        if not store.expire(key, _KEPT):
            lost = dict.fromkeys(waiting, "Redis lost the sweep.")
        elif not done and not app.control.ping(timeout=LIFE, limit=1):
            lost = dict.fromkeys(waiting, "No Celery worker answers any longer.") | lost
        # A worker may have finished meanwhile. Its outcome is taken first.
        for number, failure in lost.items() if not store.llen(f"{key}:done") else ():
            yield Outcome(waiting.pop(number).name, failure=failure)
        sent, checked = set(), time.monotonic()  # prompts that were not taken have expired


def _abandoned(store: Any, key: str, numbers: set[int]) -> list[int]:
    return [
        n for n in numbers if store.hexists(key, f"claim:{n}") and not store.exists(f"{key}:{n}")
    ]


def work_on(url: str, key: str, number: int) -> None:
    """Run one scenario of a sweep, unless it has been claimed or the sweep is over."""
    with _connect(url) as store:
        text = store.hget(key, f"scenario:{number}")
        if not text or store.hexists(key, f"claim:{number}"):
            return
        with _alive(store, f"{key}:{number}"):
            if (
                not store.pipeline()
                .hsetnx(key, f"claim:{number}", 1)
                .expire(key, _KEPT)
                .execute()[0]
            ):
                return
            scenario = Scenario.from_record(json.loads(text))
            try:
                outcome = _job(url, key).run(scenario)
            except Refusal as refusal:
                outcome = Outcome(scenario.name, failure=str(refusal))
            done = f"{key}:done"
            store.pipeline().rpush(done, f"{number} {as_json(outcome)}").expire(
                done, _KEPT
            ).execute()


@contextmanager
def _alive(store: Any, key: str) -> Iterator[None]:
    def renew() -> None:
        while not over.wait(LIFE / 6):
            with suppress(RedisError):
                store.set(key, 1, ex=LIFE)

    over = Event()
    store.set(key, 1, ex=LIFE)
    Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def _connect(url: str) -> Any:
    return Redis.from_url(url, socket_connect_timeout=2, socket_timeout=LIFE)


def _fields(job: Job) -> dict[str, str | bytes]:
    parts = list(map(_files, job.parts))
    if sum(path.stat().st_size for part in parts for path in part.values()) > MOST_BYTES:
        most = MOST_BYTES // limits.MEGABYTE
        raise Refusal(f"A case for the Celery workers may have at most {most} MB.")
    names = [list(part) for part in parts]
    record = {"release": VERSION, "command": job.market.command, "parts": names, **job.choices()}
    files = {
        f"file:{n}:{f}": p.read_bytes() for n, part in enumerate(parts) for f, p in part.items()
    }
    return {"job": json.dumps(record), **files}


def _files(part: Part) -> dict[str, Path]:
    if not isinstance(part, Path):
        return {name: path for name, path in part.items() if isinstance(path, Path)}
    suffixes = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".parquet")
    paths = part.iterdir() if part.is_dir() else [part]
    return {each.name: each for each in paths if each.suffix.lower() in suffixes and each.is_file()}


@lru_cache(maxsize=1)
def _job(url: str, key: str) -> Job:
    """Return a sweep's job. It is kept, so that a worker reads the case once."""
    with _connect(url) as store:
        fields = store.hgetall(key)
    if b"job" not in fields:
        raise Refusal("Redis lost the sweep.")
    record = json.loads(fields[b"job"])
    release, command = record.pop("release"), record.pop("command")
    market = by_command(command)
    if release != VERSION or not market:
        raise Refusal(f"Its worker runs fcm {VERSION}, and not {command} of fcm {release}.")
    parts = [
        {name: fields[f"file:{n}:{name}".encode()] for name in names}
        for n, names in enumerate(record.pop("parts"))
    ]
    return Job(market, parts, **record)
