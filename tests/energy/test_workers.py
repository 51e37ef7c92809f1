"""A month across real Celery workers, on PostgreSQL and a Redis of the test's own."""

import os
import signal
import subprocess
from contextlib import ExitStack
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import time_machine
from celery import Celery
from django.db import connection, transaction

from benchmarks.site import FCM, Site, _redis, wait_for
from bilaterals.verification import bilateral_findings
from billing.models import Job, JobPart
from billing.operations import running
from tests.bilaterals import live as trades
from tests.billing import live as billing
from tests.energy import live
from tests.fcm import recipes
from tests.registry.builders import make_user

pytestmark = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs DATABASE_URL")


@pytest.fixture
def start_worker(transactional_db, tmp_path, monkeypatch):
    """Jobs that the test requests go to these workers."""
    name = connection.settings_dict["NAME"]
    database = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    with ExitStack() as stack:
        redis = stack.enter_context(_redis(tmp_path))
        site = Site(tmp_path, {"DATABASE_URL": database, "REDIS_URL": redis})
        stack.callback(site.kill)
        sender = stack.enter_context(Celery(broker=redis, set_as_current=False, fixups=[]))
        task = running.advance_job
        monkeypatch.setattr(task, "delay", lambda job: sender.send_task(task.name, [job]))

        def start(processes):
            command = [*FCM, "worker", "--processes", str(processes)]
            worker = subprocess.Popen(command, env=site.environment, start_new_session=True)
            site.processes.append(worker)
            return worker

        yield start


def waiting_for_locks():
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_stat_clear_snapshot()")
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity "
            "WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()[0]


def digests_when_done(job):
    wait_for(lambda: not Job.objects.filter(pk=job.pk, state=Job.State.RUNNING).exists())
    job.refresh_from_db()
    assert (job.state, job.faults) == (Job.State.DONE, [])
    return dict(job.parts.values_list("name", "digest"))


def test_a_month_has_the_same_lines_with_several_workers_one_killed_or_one(
    start_worker, monkeypatch
):
    _, doomed = start_worker(1), start_worker(2)
    m = live.market()

    def request():
        return running.request_run(actor=m.analyst, market="energy", month=live.JANUARY)

    several = digests_when_done(request())

    with monkeypatch.context() as unsent:
        unsent.setattr(running.advance_job, "delay", lambda job: None)
        broken = request()
    with transaction.atomic():
        # This row is never committed. It holds all three processes in the middle of the month.
        JobPart.objects.create(job=broken, name="2019-01-16", memo={}, totals={}, lines=0)
        running.advance_job.delay(broken.pk)
        wait_for(lambda: waiting_for_locks() == 3)
        os.killpg(doomed.pid, signal.SIGKILL)
        transaction.set_rollback(True)
    assert 0 < broken.parts.count() < 31
    monkeypatch.setattr(running, "STALLED_AFTER", -timedelta(minutes=1))
    running.resume_stalled()
    killed = digests_when_done(broken)

    assert several == killed == digests_when_done(request())
    assert len(several) == 31 + 1
    paid = broken.run.totals.filter(participant=m.alpha.participant).values_list("cents", flat=True)
    assert sum(paid) == 2_778_00 * 31 * 24


def test_a_revised_load_trade_reaches_its_bills(start_worker, monkeypatch):
    start_worker(1)
    m = recipes.staff()
    with time_machine.travel("2018-12-03T12:00Z"):
        recipes.finalise(m, **recipes.ELECTING)
        load = make_user("bidder", "Load")
        sides = {"transferring": "Load", "acquiring": "Alpha", "zone": "ROP"}

        def agree(**cells):
            given = trades.terms("load", **sides, last_month="2019-05", **cells)
            return trades.confirm(m.alpha, trades.submit(load, given, "load"))

        first = agree(first_month="2018-12", mw=30)
        agree(first_month="2019-03", mw=20, revises=first.pk)

    def run_by_workers(m, month):
        job = running.request_run(actor=m.analyst, market="capacity", month=month)
        digests_when_done(job)
        return job.run

    monkeypatch.setattr(billing, "run", run_by_workers)
    # At $10 a kW, Alpha is paid for 60 MW, and pays for the MW that it took of Load's 1,060.
    for month, traded in ((2, 30), (3, 20)):
        bills = billing.issue(m, recipes.settle(m, 2019, month))
        assert bills["Alpha"].cents == (60 - traded) * 10_000_00
        assert bills["Load"].cents == -(1_060 - traded) * 10_000_00
    assert list(bilateral_findings()) == []
