"""Run as a program: gives each excess to the command line, a page and the API, in capped memory.

It prints what each answered. Its arguments are a scratch folder and a migrated SQLite database.
"""

import io
import json
import resource
import sys
from contextlib import redirect_stderr
from pathlib import Path
from types import SimpleNamespace

import django
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile

from market.faults import Refusal
from tests.fcm.commands import call_command
from tests.limits import excess

CAP = 600_000_000


def command(*arguments):
    try:
        with redirect_stderr(io.StringIO()):
            call_command(*map(str, arguments))
    except Refusal as refusal:
        return "refused", str(refusal)
    return "taken", ""


def answer(response):
    return "refused" if response.status_code in (400, 413) else response.status_code, response.text


def answers(folder):
    from tests.energy import live
    from tests.fcm.walk import client_of
    from tests.registry.builders import make_user

    analyst, auctioneer = (client_of(make_user(r)) for r in ("settlement_analyst", "auctioneer"))
    sound = live.files(**live.GRID | live.hourly([live.JANUARY]))
    live.load(SimpleNamespace(analyst=None), **live.GRID)
    days = "/api/v1/day-ahead/"
    assert auctioneer.post(days, {"day": "2026-01-15"}, "application/json").status_code == 201
    for n, (name, (file, *_)) in enumerate(excess.FILES.items()):
        (case := folder / str(n)).mkdir()
        for other, text in sound.items():
            if Path(other).stem != Path(file).stem:
                (case / other).write_bytes(text)
        (path := case / file).write_bytes(content := excess.content_of(name))
        client, page, api = analyst, "/energy/inputs/?month=2019-01", "/api/v1/energy/inputs/"
        if name in excess.TABLES:
            yield name, "settle_energy", *command("settle_energy", case)
        elif name in excess.JSON_FILES:
            client, page, api = auctioneer, "/day-ahead/2026-01-15/", f"{days}2026-01-15/tables/"
            yield name, "convert", *command("convert", path, "--out", case)
            yield name, "clear_day_ahead", *command("clear_day_ahead", path)
        for address in (page, api):
            form = {"files": SimpleUploadedFile(path.name, content)}
            yield name, address, *answer(client.post(address, form))
    for name, (body, _) in excess.BODIES.items():
        yield name, days, *answer(auctioneer.post(days, body, "application/json"))


def main(folder, database):
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    try:
        bytearray(CAP)
    except MemoryError:
        settings.DATABASES["default"]["NAME"] = database
        settings.ALLOWED_HOSTS = ["testserver"]
        django.setup()
        print(json.dumps(list(answers(Path(folder)))))
    else:
        sys.exit("the cap does not hold")


if __name__ == "__main__":
    main(*sys.argv[1:])
