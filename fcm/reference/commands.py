"""The page of commands, from their own parsers."""

from argparse import SUPPRESS, Action
from textwrap import fill

from fcm.cli import commands, load_command
from fcm.reference.markdown import table

_OPENING = """\
# Commands

`fcm` and `manage.py` are one program, and `fcm COMMAND --help` says what this page does.
[Results](results.md) lists the JSON keys and the tables that the commands write.

| Exit status | Means |
|---|---|
| 0 | Done. Warnings and notes go to standard error |
| 2 | Refused. Standard error lists every fault, and nothing is printed or written |
| 1 | `reconcile` or `verify` found a difference, or a scenario failed. Otherwise a defect |

This page is generated from the commands' parsers.
"""
_HEADINGS = {
    False: "## On files\n\nThese need no database and no set-up.\n",
    True: "## On the database\n\nThey use [the settings](settings.md).\n",
}


def commands_page() -> str:
    parts = [_OPENING]
    for needs_database, heading in _HEADINGS.items():
        names = [name for name, each in commands().items() if each.needs_database == needs_database]
        parts += [heading, *map(_section, names)]
    return "\n".join(parts)


def _section(name: str) -> str:
    parser = load_command(name).create_parser("fcm", name)
    own = [each for each in parser._actions if each.help != SUPPRESS and each.dest != "help"]
    own.sort(key=lambda each: bool(each.option_strings))
    rows = [(f"`{_spelling(each)}`", _about(each)) for each in own]
    about = fill(parser.description or "", 100, break_on_hyphens=False)
    return "\n".join([f"### `fcm {name}`\n", f"{about}\n", table(("Takes", "Means"), rows)])


def _spelling(action: Action) -> str:
    """Return an option's usage text. argparse's own differs between versions of Python."""
    value = action.metavar or action.dest.upper()
    words = [] if action.nargs == 0 else [value] if isinstance(value, str) else list(value)
    usage = " ".join([*action.option_strings[-1:], *words])
    return f"{usage}..." if action.nargs == "+" else usage


def _about(action: Action) -> str:
    said = action.help or ""
    notes = [said]
    if action.choices and not isinstance(action.choices, range):
        notes.append("one of " + ", ".join(f"`{each}`" for each in action.choices))
    if action.default and "default" not in said:
        notes.append(f"by default {action.default}")
    if action.required and action.option_strings:
        notes.append("required")
    return "; ".join(filter(None, notes))
