"""Running `fcm` in this process, and comparing what it gives with what is stored."""

import json
import shlex
from collections import defaultdict
from io import StringIO

from django.core import management

from fcm.cli import commands, load_command
from market.units import money_text


def call_command(name, *arguments, **options):
    """Django's own cannot find a market's command, which has no module."""
    command = load_command(name) if name in commands() else name
    return management.call_command(command, *arguments, **options)


def fcm(*arguments):
    out = StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=StringIO())
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


def run_again(folder, kind, *selector):
    """Export a case, and give the JSON of the command that the export says to run."""
    said = fcm("export_case", folder / kind, "--kind", kind, *selector)
    return fcm(*shlex.split(said.partition("Run it with: fcm")[2]), "--json")


def settled_again(folder, market, month):
    return run_again(folder, market, "--month", f"{month:%Y-%m}")["totals"]


def stored_totals(run):
    """In dollars, by participant and code."""
    totals = defaultdict(dict)
    for name, code, cents in run.totals.values_list("participant__name", "code", "cents"):
        if cents:
            totals[name][code] = money_text(cents)
    return dict(totals)
