"""Input far past a limit is refused by that limit's name, in little memory."""

import html
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from registry.models import AuditEntry
from tests.fcm.walk import client_of
from tests.limits import declared, excess
from tests.registry.builders import make_user

PAGE, API = "/energy/inputs/?month=2019-01", "/api/v1/energy/inputs/"


@pytest.mark.one_database
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps a process's data")
def test_each_excess_is_refused_under_a_cap_on_memory(db, tmp_path):
    if connection.vendor != "sqlite":
        pytest.skip("the capped process works on a copy of the SQLite database")
    with (
        closing(sqlite3.connect(connection.settings_dict["NAME"])) as source,
        closing(sqlite3.connect(database := tmp_path / "copy.sqlite3")) as copy,
    ):
        source.backup(copy)
    # What threads and Arrow's allocator set aside would count, and varies with the machine.
    lean = {"ARROW_DEFAULT_MEMORY_POOL": "system", "OMP_NUM_THREADS": "1"}
    child = subprocess.run(
        [sys.executable, "-m", "tests.limits.capped", tmp_path, database],
        cwd=declared.ROOT,
        env=os.environ | lean | {"DJANGO_SETTINGS_MODULE": "tests.settings"},
        capture_output=True,
        text=True,
    )
    assert child.returncode == 0, child.stderr
    answers = json.loads(child.stdout)
    named = {name: each[-1] for name, each in (excess.FILES | excess.BODIES).items()}
    assert {name for name, *_ in answers} == named.keys()
    wrong = [
        f"{name}, at {door}: {outcome}: {text[-300:]}"
        for name, door, outcome, text in answers
        if outcome != "refused" or named[name] not in html.unescape(text)
    ]
    assert not wrong, "\n".join(wrong)


@pytest.fixture
def analyst(db):
    return client_of(make_user("settlement_analyst"))


def files(count):
    return {"files": [SimpleUploadedFile(f"{n}.csv", b"x") for n in range(count)]}


@pytest.mark.parametrize("address", [PAGE, API])
def test_a_request_past_a_limit_is_told_that_limit(analyst, address):
    chunked = {"HTTP_TRANSFER_ENCODING": "chunked", "CONTENT_LENGTH": ""}
    for form, headers, status, words in [
        (files(51), {}, 400, "at most 50 files" if address == PAGE else "no more than 50"),
        (files(101), {}, 400, "at most 100 files"),
        ({"zone": ["a"] * 3_001}, {}, 400, "at most 3,000 fields"),
        ({"zone": "a" * 2_500_001}, {}, 400, "at most 2.5 MB"),
        ({}, {"CONTENT_LENGTH": "60000001"}, 413, "at most 60 MB"),
        ({}, chunked, 411, "with a Content-Length"),
    ]:
        response = analyst.post(address, form, **headers)
        assert (response.status_code, words in response.text) == (status, True), words
    assert not AuditEntry.objects.exists()


def test_no_view_sees_a_nul_or_an_endless_field(analyst):
    for response, words in [
        (analyst.get("/resources/a%00b/"), "NUL"),
        (analyst.get("/api/v1/resources/a%00b/"), "NUL"),
        (analyst.get("/audit/", {"q": "a\0b"}), "NUL"),
        (analyst.get("/api/v1/audit-log/", {"actor": "a\0b"}), "Null"),
        (analyst.post(PAGE, {"zone": "a\0b"}), "NUL"),
        (Client().post("/sign-in/", {"username": "a\0b", "password": "x"}), "NUL"),
        (analyst.post(PAGE, {"zone": "a" * 50_001}), "at most 50,000 characters"),
    ]:
        assert (response.status_code, words in response.text) == (400, True), response.request


def test_a_stranger_s_upload_is_not_parsed(db):
    assert Client().post(PAGE, files(101)).status_code == 302
