"""Settings, guards and housekeeping that keep a server safe with nobody watching."""

import os
import subprocess
import sys
import time
from datetime import timedelta
from io import StringIO
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import IntegrityError, OperationalError, connection, transaction
from django.utils import timezone

from benchmarks.site import free_port, running_site, wait_for
from fcm.backup.taking import take_backup
from fcm.database import open_database
from fcm.settings import environment
from fcm.tasks import tidy
from market.faults import Refusal
from market.tables import write_files
from registry import audit
from registry.append_only import _guarded_tables
from registry.models import AuditEntry
from tests.registry.builders import triggers_off


def log_something():
    with audit.operation() as now:
        return audit.record(now, None, "test.logged", "a test")


@pytest.mark.parametrize(
    ("value", "on"), [("", False), ("off", False), ("No", False), ("1", True), (" ON ", True)]
)
def test_a_switch_is_read_as_it_is_written(value, on, monkeypatch):
    monkeypatch.setenv("FCM_BEHIND_PROXY", value)
    assert environment.switch("FCM_BEHIND_PROXY") is on


def test_a_switch_that_is_neither_on_nor_off_is_refused(monkeypatch):
    monkeypatch.setenv("FCM_BEHIND_PROXY", "disabled")
    with pytest.raises(Refusal, match="FCM_BEHIND_PROXY must be one of"):
        environment.switch("FCM_BEHIND_PROXY")


def test_flush_is_refused():
    with running_site() as site, pytest.raises(RuntimeError, match="history cannot be flushed"):
        site.fcm("flush", "--no-input")


@pytest.mark.django_db
@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no TRUNCATE")
def test_no_append_only_table_can_be_truncated():
    with connection.cursor() as cursor:
        cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname='no_truncate'")
        assert {table for (table,) in cursor.fetchall()} == set(_guarded_tables())
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            cursor.execute("TRUNCATE registry_user CASCADE")


@pytest.mark.django_db(transaction=True)
def test_verify_does_not_agree_with_a_log_that_is_empty_or_cut_short():
    with pytest.raises(Refusal, match="holds no market"):
        call_command("verify")
    first, last = log_something(), log_something()
    call_command("verify", "--since", last.hash, stdout=StringIO())
    with triggers_off():
        AuditEntry.objects.filter(pk=last.pk)._raw_delete("default")
    call_command("verify", "--since", first.hash, stdout=(out := StringIO()))
    with pytest.raises(SystemExit):
        call_command("verify", "--since", last.hash, stdout=out)
    assert "rewritten or cut short" in out.getvalue()


@pytest.mark.django_db
def test_a_full_disk_is_not_ready(client):
    assert client.get("/readyz").json()["checks"]["disk"]
    with patch("shutil.disk_usage", return_value=SimpleNamespace(free=4096)):
        answer = client.get("/readyz")
    assert not answer.json()["checks"]["disk"]
    assert answer.status_code == (503 if connection.vendor == "sqlite" else 200)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite is on FCM_HOME's disk")
def test_a_database_that_a_full_disk_keeps_shut_says_so():
    with (
        patch("shutil.disk_usage", return_value=SimpleNamespace(free=0)),
        patch("fcm.database.MigrationLoader", side_effect=OperationalError("disk I/O error")),
        pytest.raises(Refusal, match=r"the disk that holds .* is full"),
    ):
        open_database()


def aged(path, days):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("left behind")
    for each in (path, path.parent):
        os.utime(each, (then := time.time() - days * 86_400, then))
    return path


@pytest.mark.django_db
def test_the_sweep_removes_only_what_is_old():
    home, scratch, mail = settings.FCM_HOME, settings.FILE_UPLOAD_TEMP_DIR, settings.EMAIL_FILE_PATH
    gone = [
        aged(home / ".fcm-draft-1", 2),
        aged(scratch / "unzipped" / "meters.csv", 2),
        aged(mail / "old.log", 31),
        aged(home / "uploads" / "abandoned.zip", 0.03),
    ]
    kept = [
        aged(home / ".fcm-draft-2", 0),
        aged(home / "replaced-2019.zip", 900),
        aged(scratch / "arriving.upload", 0),
        aged(mail / "recent.log", 29),
        aged(home / "uploads" / "waiting.zip", 0.01),
    ]
    for key, hours in (("lapsed", -1), ("current", 1)):
        Session.objects.create(pk=key, expire_date=timezone.now() + timedelta(hours=hours))
    tidy()
    assert [path for path in (*gone, *kept) if path.exists()] == kept
    assert list(Session.objects.values_list("pk", flat=True)) == ["current"]
    for path in kept:
        path.unlink()


@pytest.mark.django_db
def test_the_next_write_removes_a_draft_that_a_kill_left(tmp_path):
    log_something()
    for write in (lambda path: write_files({path: "a"}), take_backup):
        draft, theirs = aged(tmp_path / ".fcm-draft-1", 2), aged(tmp_path / ".notes", 2)
        write(tmp_path / "written")
        assert (draft.exists(), theirs.exists()) == (False, True)
        (tmp_path / "written").unlink()


CONNECT = "from fcm.celery import app; app.connection().ensure_connection(max_retries=0)"


@pytest.mark.database
@pytest.mark.skipif("DATABASE_URL" not in os.environ, reason="runs with the other services")
def test_the_broker_s_certificate_and_name_are_verified(tmp_path):
    request = "req -x509 -newkey rsa:2048 -nodes -keyout key -out crt -subj /CN=localhost"
    subprocess.run(["openssl", *request.split()], cwd=tmp_path, check=True, capture_output=True)
    port, trust = free_port(), f"?ssl_ca_certs={tmp_path / 'crt'}"
    options = (
        "--port 0 --bind 127.0.0.1 --tls-cert-file crt --tls-key-file key --tls-auth-clients no"
    )

    def connect(host, query=""):
        given = {"REDIS_URL": f"rediss://{host}:{port}/0{query}", "FCM_HOME": str(tmp_path)}
        given["DJANGO_SETTINGS_MODULE"] = "fcm.settings"
        command = [sys.executable, "-c", CONNECT]
        return subprocess.run(command, env=os.environ | given, capture_output=True, text=True)

    command = ["redis-server", "--tls-port", str(port), *options.split()]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as redis:
        try:
            wait_for(lambda: connect("localhost", trust).returncode == 0, 60)
            assert "self-signed certificate" in connect("localhost").stderr
            assert "mismatch" in connect("127.0.0.1", trust).stderr
        finally:
            redis.kill()
