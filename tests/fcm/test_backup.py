"""Backing up and restoring, and what each refuses."""

import json
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from benchmarks.site import running_site
from fcm.backup.restoring import restore
from fcm.backup.schema import StoredTable
from fcm.backup.taking import take_backup
from market.faults import Refusal
from registry import audit
from registry.models import AuditEntry, Participant
from tests.fca.builders import base, write
from tests.registry.builders import triggers_off

in_process = pytest.mark.django_db(transaction=True)
ENTRIES = f"tables/{AuditEntry._meta.db_table}.jsonl"


def admit(name):
    with audit.operation() as now:
        audit.record(now, None, "participant.added", name)
        return Participant.objects.create(name=name)


def names():
    return [participant.name for participant in Participant.objects.all()]


def forget():
    with triggers_off():
        AuditEntry.objects.all()._raw_delete("default")
        Participant.objects.all().delete()


def rewritten(path, name, change):
    with ZipFile(path) as old:
        members = {each: old.read(each) for each in old.namelist()}
    members[name] = change(members[name])
    with ZipFile(path, "w") as new:
        for each, content in members.items():
            new.writestr(each, content)


def rows_in(path):
    """PostgreSQL orders a JSON object's keys its own way, so such text is compared as parsed."""

    def parsed(value):
        is_json = isinstance(value, str) and value.startswith(("{", "["))
        return json.loads(value) if is_json else value

    with ZipFile(path) as zipped:
        return {
            name: sorted(
                json.dumps([parsed(value) for value in json.loads(line)], sort_keys=True)
                for line in zipped.open(name)
            )
            for name in zipped.namelist()
            if name.startswith("tables/")
        }


@pytest.fixture
def saved(tmp_path):
    admit("Nörth")
    take_backup(tmp_path / "market.zip")
    return tmp_path / "market.zip"


@in_process
def test_a_backup_is_private_and_never_overwrites_by_accident(saved, tmp_path):
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600
    before = saved.read_bytes()
    with pytest.raises(Refusal, match="already exists"):
        take_backup(saved)
    full = OSError(28, "No space left on device")
    with (
        patch.object(StoredTable, "lines", side_effect=full),
        pytest.raises(Refusal, match="space"),
    ):
        take_backup(saved, force=True)
    assert (list(tmp_path.iterdir()), saved.read_bytes()) == ([saved], before)


@in_process
def test_a_backup_needs_no_hard_link_and_its_name_reaches_the_disk(tmp_path):
    synced = []
    with (
        patch("os.link", side_effect=OSError(1, "Operation not permitted")),
        patch("os.fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino)),
    ):
        take_backup(path := tmp_path / "market.zip")
    assert synced == [path.stat().st_ino, tmp_path.stat().st_ino]


@in_process
def test_a_backup_is_of_one_moment_and_holds_up_no_writer(tmp_path):
    admit("Early")
    lines = StoredTable.lines

    def write_meanwhile():
        admit("Late")
        connection.close()

    def interrupted(table):
        if table.name == Participant._meta.db_table:
            with ThreadPoolExecutor() as pool:
                pool.submit(write_meanwhile).result(timeout=60)
        return lines(table)

    with patch.object(StoredTable, "lines", interrupted):
        manifest = take_backup(tmp_path / "market.zip")
    assert names() == ["Early", "Late"]
    assert (manifest.rows[Participant._meta.db_table], manifest.audit_entries) == (1, 1)


@in_process
def test_going_back_keeps_what_it_replaces_and_says_so_in_the_log(saved, capsys):
    late, head = admit("South"), AuditEntry.objects.last().hash
    with pytest.raises(Refusal, match="already holds a market"):
        restore(saved)
    call_command("restore", saved, "--replace", "--json")
    replaced = json.loads(capsys.readouterr().out)["replaced"]
    assert names() == ["Nörth"]
    assert json.loads(AuditEntry.objects.get(action="backup.restored").details)["last_hash"] == head
    assert not list(audit.chain_faults())
    assert admit("West").pk > late.pk
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        AuditEntry.objects.update(actor="nobody")
    call_command("restore", replaced, "--replace")
    assert names() == ["Nörth", "South"]


@in_process
def test_one_market_never_replaces_another(saved):
    forget()
    admit("Elsewhere")
    with pytest.raises(Refusal, match="another market"):
        restore(saved, replace=True)
    assert names() == ["Elsewhere"]


@in_process
def test_a_damaged_backup_is_named_and_changes_nothing(saved):
    admit("South")
    whole = saved.read_bytes()
    for member, change, cause in [
        (ENTRIES, lambda text: b"", "should have 1 rows"),
        (ENTRIES, lambda text: text * 2, "should have 1 rows"),
        (ENTRIES, lambda text: text[:-9], "cut short"),
        (ENTRIES, lambda text: b"[1]\n", "the table registry_auditentry"),
        ("manifest.json", lambda text: b"[" * 99_999, "damaged in manifest.json"),
        ("manifest.json", lambda text: text.replace(b'"format": 1', b'"format": 2'), "later fcm"),
        ("manifest.json", lambda text: text.replace(b"0008_offers", b"0099_next"), "later fcm"),
    ]:
        saved.write_bytes(whole)
        rewritten(saved, member, change)
        with pytest.raises(Refusal, match=cause):
            restore(saved, replace=True)
        assert (names(), AuditEntry.objects.count()) == (["Nörth", "South"], 2), cause
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            AuditEntry.objects.update(actor="nobody")


@in_process
def test_a_file_that_is_no_backup_is_named(saved, tmp_path):
    saved.write_bytes(saved.read_bytes()[:-40])
    with pytest.raises(Refusal, match="or is cut short"):
        restore(saved)
    with pytest.raises(Refusal, match="No such file"):
        restore(tmp_path / "missing.zip")


@pytest.mark.slow
def test_a_running_server_serves_what_is_restored_and_takes_the_next_bid(migrated_site, tmp_path):
    fleet, path = [base(1100), "N P ROP generator new 2"], tmp_path / "market.zip"
    bid = {"bids": [{"resource": "N", "pairs": [{"price": "13", "mw": "0"}]}]}
    old, new = migrated_site(), migrated_site()
    old.fcm("import_case", write(tmp_path / "case", fleet))
    tokens = old.tokens()
    old.start()
    new.start()
    old.api("POST", "start/", tokens["auctioneer"])
    old.api("POST", "rounds/", tokens["auctioneer"], {"number": 1})
    receipt = old.api("POST", "rounds/1/bids/", tokens["P"], bid, key="first")
    taken = json.loads(old.fcm("backup", path, "--json"))
    new.fcm("restore", path)
    assert json.loads(new.fcm("verify", "--json"))["last_hash"] == taken["last_hash"]
    assert new.api("POST", "rounds/1/bids/", tokens["P"], bid, key="first") == receipt
    new.api("POST", "rounds/1/bids/", tokens["P"], bid, key="second")
    assert new.api("GET", "submissions/", tokens["P"])["count"] == 2


@pytest.mark.database
@pytest.mark.skipif("DATABASE_URL" not in os.environ, reason="needs PostgreSQL")
@pytest.mark.slow
def test_every_market_moves_from_sqlite_to_postgresql_row_for_row(migrated_site, tmp_path):
    small = migrated_site()
    with running_site(os.environ["DATABASE_URL"]) as large:
        small.start("demo")
        small.fcm("backup", tmp_path / "small.zip")
        restored = json.loads(large.fcm("restore", tmp_path / "small.zip", "--json"))
        verified = json.loads(large.fcm("verify", "--json"))
        assert (verified["ok"], verified["last_hash"]) == (True, restored["last_hash"])
        assert int(verified["runs"]) > 0
        large.fcm("backup", tmp_path / "large.zip")
        assert rows_in(tmp_path / "large.zip") == rows_in(tmp_path / "small.zip")
        large.fcm("create_user", "next-in-line", "--role", "monitor")
