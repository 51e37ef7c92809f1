"""A sweep through a Redis of the test's own. Each task runs here, as soon as it is sent."""

import json
import shutil
from decimal import Decimal

import pytest
from celery import Celery
from celery.app.control import Control
from redis import Redis

import fcm
from benchmarks.site import _redis
from fcm import tasks
from fcm.sweeping import workers
from tests.fcm.swept import TOWNS, changes, towns

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
TABLE = [f"S{n},add,loads,North,mw,{n}" for n in (1, 2, 3)]


@pytest.fixture
def store(tmp_path, monkeypatch, settings):
    monkeypatch.setattr(workers, "by_command", {TOWNS.command: TOWNS}.get)
    monkeypatch.setattr(workers, "LIFE", 2)
    monkeypatch.setattr(Control, "ping", lambda *_, **__: ["pong"])
    with _redis(tmp_path) as url, Redis.from_url(url) as store:
        monkeypatch.setenv("REDIS_URL", url)
        settings.CELERY_BROKER_URL = url
        yield store


def test_a_dead_worker_fails_one_scenario_and_a_lost_task_none(store, monkeypatch):
    sent = []

    def send_task(app, name, arguments, **options):
        assert name == tasks.run_scenario.name
        key, number = json.loads(json.dumps(arguments))
        sent.append(number)
        if number == 1:
            store.hset(key, "claim:1", 1)  # by a worker that is not heard from again
        if number != 2 or sent.count(2) > 1:
            tasks.run_scenario(key, number)
            tasks.run_scenario(key, number)

    monkeypatch.setattr(Celery, "send_task", send_task)
    with pytest.warns(UserWarning, match="S1 failed: Its worker died"):
        result = fcm.sweep(TOWNS, towns(), scenarios=changes(*TABLE), celery=True, double=True)
    assert list(result.figures.change) == [0, None, Decimal(4), Decimal(6)]
    assert not store.keys("fcm:sweep:" + "?" * 32)


def test_it_needs_the_workers_address(monkeypatch):
    monkeypatch.delenv("REDIS_URL", raising=False)
    with pytest.raises(fcm.Refusal, match="set REDIS_URL"):
        fcm.sweep(TOWNS, towns(), scenarios=changes(*TABLE), celery=True)
