"""Taking the snapshot of what programs rely on, and holding it against the committed one."""

import json
from collections import defaultdict
from contextlib import chdir
from io import StringIO
from pathlib import Path
from unittest.mock import patch

from drf_spectacular.generators import SchemaGenerator

from billing.calculator import calculators
from dasi.operations.reading import SENT
from dasi.operations.real_time import submitting as real_time
from energy.tables.trades import SCHEDULE
from fca.tables.uploads import PAIRS
from fcm.cli import commands, load_command
from market.faults import Refusal
from qualification.tables.filings.kinds import Kind
from registry.commands import FcmCommand
from tests.fcm.commands import call_command
from tests.promises import declared, observed
from tests.promises.api import api_outline
from tests.promises.outline import Outline, breaks
from tests.promises.runs import ROOT, STATUSES, runs, write_inputs

FOLDER = Path(__file__).parent / "snapshot"
_UPLOADS = {
    "upload of a round's bids": [PAIRS],
    "upload of an internal bilateral": [SCHEDULE],
    "upload for a day-ahead market": SENT.values(),
    "upload for a real-time market": real_time.SENT.values(),
    **{f"upload of a filing: {kind}": [s.table for s in kind.form.sections] for kind in Kind},
}


def take(scratch):
    """Each outline, by the name of its file. The database must hold the story's market."""
    write_inputs(scratch)
    records, folders, tables = defaultdict(list), defaultdict(list), {}
    for words in [*runs(), *_worked_cases(scratch)]:
        with chdir(scratch):
            printed, read = _run(words)
        name = _title(words)
        if read:
            tables[name] = read
        if "--json" in words:
            records[name].append(json.loads(printed))
        if "--out" in words:
            folders[name].append(scratch / words[words.index("--out") + 1])
        if words[0] == "export_case":
            folders[name].append(scratch / words[1])
    return {
        "api": api_outline(SchemaGenerator().get_schema(public=True)),
        "commands": declared.commands_outline(parsers()),
        "json": observed.json_outline(records),
        "result-tables": observed.files_outline(folders),
        "case-tables": declared.tables_outline(tables | _UPLOADS),
        "charge-codes": declared.codes_outline(calculators()),
        "functions": declared.functions_outline(declared.documented()),
        "migrations": declared.migrations_outline(ROOT),
    }


def parsers():
    return {name: load_command(name).create_parser("fcm", name) for name in commands()}


def committed(folder=FOLDER):
    return {p.stem: Outline.read(p.read_text(encoding="utf-8")) for p in folder.glob("*.txt")}


def all_breaks(old, new, changelog=None):
    """Those that the latest release's part of the changelog does not name, in code type."""
    latest = (changelog or (ROOT / "CHANGELOG.md").read_text()).split("\n## ")[1]
    return [
        f"{name}: {each}"
        for name in sorted(old)
        for each in breaks(old[name], new.get(name, {}))
        if not (each.endswith(": is gone") and f"`{_last_name(each)}`" in latest)
    ]


def _last_name(broken):
    return broken.removesuffix(": is gone").split(" > ")[-1].rpartition(".")[2]


def record(taken, folder=FOLDER):
    """Gives the breaks, and writes only if there is none."""
    if found := all_breaks(committed(folder), taken):
        return found
    folder.mkdir(exist_ok=True)
    for name, outline in taken.items():
        (folder / f"{name}.txt").write_text(outline.text(), encoding="utf-8", newline="\n")
    return []


def _worked_cases(scratch):
    for number, path in enumerate(sorted(scratch.glob("cases/*/*/expected.json"))):
        spec = json.loads(path.read_text())
        if "refused" not in spec:
            yield [spec["command"], str(path.parent), "--json", "--out", f"worked-{number}"]


def _run(words):
    """What the command prints, and the tables that it would read."""
    out = StringIO()
    with patch.object(FcmCommand, "read", autospec=True, side_effect=FcmCommand.read) as read:
        try:
            call_command(*words, stdout=out, stderr=StringIO())
        except Refusal:
            if STATUSES.get(words[0]) != 2:
                raise
        except SystemExit as ended:
            if ended.code != STATUSES.get(words[0]):
                raise AssertionError(f"fcm {words[0]} failed: {out.getvalue()}") from None
    return out.getvalue(), read.call_args and read.call_args.args[2]


def _title(words):
    """One for each form of a command that has an output of its own."""
    if "--kind" in words:
        return f"fcm {words[0]} --kind {words[words.index('--kind') + 1]}"
    return f"fcm {words[0]}" + " FILE.json" * words[1].endswith(".json")
