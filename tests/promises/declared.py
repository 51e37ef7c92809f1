"""Outlines of what the source declares: flags, tables, functions, charge codes and migrations."""

import inspect
from argparse import SUPPRESS
from hashlib import sha256
from importlib import import_module

import fcm
from market.tables import Choice, Fixed
from tests.promises.outline import REQUIRED, Outline, limit


def commands_outline(parsers):
    outline = Outline()
    for name, parser in parsers.items():
        top = f"fcm {name}"
        outline.add((top,))
        # Django's own options are hidden from the help, and are not ours to promise.
        own = [each for each in parser._actions if each.help != SUPPRESS and each.dest != "help"]
        for number, action in enumerate((a for a in own if not a.option_strings), 1):
            _add_argument(outline, (top, f"argument {number}"), action)
        for action in own:
            for flag in action.option_strings:
                _add_argument(outline, (top, flag), action)
    return outline


def _add_argument(outline, place, action):
    counts = {None: [1], "?": [0, 1], "+": [1, "many"], "*": [0, 1, "many"]}
    outline.add(
        place,
        *(f"takes {count}" for count in counts.get(action.nargs, [action.nargs])),
        action.required and REQUIRED,
        "Append" in type(action).__name__ and "may be repeated",
        action.default not in (None, False, "", []) and f"by default {action.default}",
    )
    if isinstance(action.choices, range):
        outline.add(place, limit("least", action.choices[0]), limit("most", action.choices[-1]))
    elif action.choices:
        outline.add_values(place, action.choices, taken=True)


def tables_outline(tables_by_reader):
    outline = Outline()
    for reader, tables in tables_by_reader.items():
        for table in tables:
            key = " and ".join(getattr(table, "key", ()))
            outline.add((reader, table.name), not table.optional and REQUIRED)
            outline.add((reader, table.name), key and f"one row for each {key}")
            for column in table.columns:
                _add_column(outline, (reader, table.name, column.name), column)
    return outline


def _add_column(outline, place, column):
    kind = column.kind
    default = column.may_be_blank and column.write(column.default)
    outline.add(
        place,
        not column.optional and REQUIRED,
        column.may_be_blank and "may be blank",
        default and f"by default {default}",
        column.refers_to and f"must match {'.'.join(column.refers_to)}",
    )
    if isinstance(kind, Choice):
        outline.add_values(place, kind.options, taken=True)
    elif isinstance(kind, Fixed):
        least, most = (n if n is None else kind.write(n) for n in (kind.minimum, kind.maximum))
        bounds = limit("least", least), limit("most", most), limit("most", kind.places, "places")
        outline.add(place, f"takes {kind.unit or 'number'}", *bounds)
    else:
        outline.add(place, f"takes {type(kind).__name__.lower()}")


def documented():
    """The functions that `import fcm` gives, as dotted names."""
    return [f"fcm.{name}" for name in fcm.__all__ if inspect.isfunction(getattr(fcm, name))]


def functions_outline(names):
    outline = Outline()
    for name in names:
        module, _, attribute = name.rpartition(".")
        outline.add((name,))
        signature = inspect.signature(getattr(import_module(module), attribute))
        for number, each in enumerate(signature.parameters.values(), 1):
            gathers = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
            has_default = each.default is not each.empty
            outline.add(
                (name, each.name),
                not (gathers or has_default) and REQUIRED,
                has_default and f"by default {each.default!r}",
                each.kind <= each.VAR_POSITIONAL and f"in position {number}",
                each.kind not in (each.POSITIONAL_ONLY, each.VAR_POSITIONAL) and "by name",
            )
    return outline


def codes_outline(calculators):
    """They are the keys of `totals` and `funds`."""
    outline = Outline()
    for name, market in calculators.items():
        outline.add_values((name, "codes"), market.codes, taken=False)
        outline.add_values((name, "funds"), market.funds, taken=False)
    return outline


def migrations_outline(root):
    outline = Outline()
    for path in root.glob("*/migrations/[!_]*.py"):
        digest = sha256(path.read_text(encoding="utf-8").encode()).hexdigest()
        outline.add((path.relative_to(root).as_posix(),), f"has the digest {digest}")
    return outline
