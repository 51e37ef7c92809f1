"""The comparison itself: each kind of break is named, and each kind of growth passes."""

from argparse import ArgumentParser
from enum import StrEnum
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from market.tables import Choice, Column, Fixed, Name, Table
from tests.promises import declared, observed
from tests.promises.api import api_outline
from tests.promises.outline import Outline, breaks
from tests.promises.snapshot import all_breaks

TEXT, NUMBER, NULLABLE = {"type": "string"}, {"type": "integer"}, {"type": ["string", "null"]}


def check(old, new, *expected):
    """The old outline goes through its text, as a committed one does."""
    assert Outline.read(old.text()) == old
    found = breaks(Outline.read(old.text()), new)
    assert [each.rpartition(" > ")[2] for each in found] == list(expected)


def shape(*required, **fields):
    return {"type": "object", "properties": fields, "required": required}


def api(request=TEXT, response=TEXT, method="post", component="Sent", **more):
    sent = {"schema": {"$ref": f"#/components/schemas/{component}"}}
    operation = {
        "operationId": "bid",
        "requestBody": {"content": {"application/json": sent}},
        "responses": {"200": {"content": {"application/json": {"schema": response}}}},
    }
    paths = {"/bids/": {method: operation | more}}
    return api_outline({"paths": paths, "components": {"schemas": {component: request}}})


@pytest.mark.parametrize(
    ("old", "new", "of_a_request", "of_a_response"),
    [
        (shape(a=TEXT), shape(a=TEXT, b=TEXT), None, None),
        (shape(a=shape(b=TEXT)), shape(), "a: is gone", "a: is gone"),
        (shape(), shape("a", a=TEXT), "a: is new, and required", None),
        (shape(), shape(a=shape("b", b=TEXT)), None, None),
        (shape(a=TEXT), shape("a", a=TEXT), "a: now 'required'", None),
        (shape("a", a=TEXT), shape(a=TEXT), None, "a: now 'may be absent'"),
        (
            shape(a=TEXT),
            shape(a=NUMBER),
            "a: no longer 'takes string'",
            "a: now 'gives integer'",
        ),
        (shape(a=TEXT), shape(a=NULLABLE), None, "a: now 'gives null'"),
        (shape(a=NULLABLE), shape(a=TEXT), "a: no longer 'takes null'", None),
        (
            shape(a=TEXT),
            shape(a={"oneOf": [TEXT, {"type": "null"}]}),
            None,
            "a: now 'gives null'",
        ),
        (TEXT | {"enum": ["x"]}, TEXT | {"enum": ["x", "y"]}, None, None),
        (TEXT | {"enum": ["x", "y"]}, TEXT | {"enum": ["x"]}, "= y: is gone", "= y: is gone"),
        (shape(a=TEXT), shape(a=TEXT | {"enum": ["x"]}), "a: now 'only the listed values'", None),
        (
            {"type": "array", "items": shape(a=TEXT)},
            {"type": "array", "items": shape()},
            "a: is gone",
            "a: is gone",
        ),
    ],
)
def test_the_api_s_bodies(old, new, of_a_request, of_a_response):
    check(api(request=old), api(request=new), *filter(None, [of_a_request]))
    check(api(response=old), api(response=new), *filter(None, [of_a_response]))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ({"maximum": 9}, {"maximum": 10}, None),
        ({"maximum": 9}, {}, None),
        ({"maximum": 10}, {"maximum": 9}, "now 'at most 9'"),
        ({"minimum": 0}, {"minimum": -5}, None),
        ({"minimum": -5}, {"minimum": 0}, "now 'at least 0'"),
        ({"maximum": 1}, {"maximum": 1, "maxLength": 5}, "now 'at most 5 characters'"),
        ({"default": 1}, {"default": 2}, "no longer 'by default 1'"),
        ({}, {"pattern": "^(a|b)$"}, "now 'must match ^(a|b)$'"),
    ],
)
def test_a_request_s_limits_may_only_widen(old, new, expected):
    outlines = (api(shape(a=NUMBER | each)) for each in (old, new))
    check(*outlines, *([f"a: {expected}"] if expected else []))


def test_the_api_s_paths_and_parameters():
    page = {"in": "query", "name": "page", "schema": NUMBER}
    check(api(), api(component="Renamed", parameters=[page]))
    check(api(), api(method="put"), "/bids/ POST: is gone")
    check(api(), api(responses={"201": {}}), "200: is gone")
    check(api(parameters=[page]), api(), "query page: is gone")
    check(api(), api(parameters=[page | {"required": True}]), "query page: is new, and required")


def command(*arguments):
    parser = ArgumentParser()
    for name, options in arguments:
        parser.add_argument(name, **options)
    return declared.commands_outline({"clear": parser})


def test_a_command_s_flags():
    case, kind = ("case", {}), ("--kind", {"choices": "ab", "default": "a"})
    old = command(case, kind)
    check(old, command(("folder", {}), ("--kind", kind[1] | {"choices": "abc"}), ("--new", {})))
    check(old, command(case), "--kind: is gone")
    check(old, command(case, kind, ("more", {})), "argument 2: is new, and required")
    check(old, command(case, ("--kind", kind[1] | {"choices": "a"})), "= b: is gone")
    check(old, command(case, ("--kind", {"choices": "ab"})), "--kind: no longer 'by default a'")
    check(old, command(case, ("--kind", kind[1] | {"nargs": 2})), "--kind: no longer 'takes 1'")


def case(*columns, more=(), **terms):
    return declared.tables_outline({"clear": [Table("bids", "", columns, **terms), *more]})


def test_a_case_s_tables():
    name, size = Column("name", Name(), ""), Column("mw", Fixed(3, 0, 9_000), "")
    old = case(name, size)
    check(old, case(name, size, Column("note", Name(), "", optional=True)))
    check(old, case(name, size, more=[Table("notes", "", [name], optional=True)]))
    check(old, case(name, Column("mw", Fixed(4, 0, 90_000), "")))
    check(old, case(name), "mw: is gone")
    check(old, case(name, size, Column("zone", Name(), "")), "zone: is new, and required")
    check(old, case(name, size, more=[Table("zones", "", [name])]), "zones: is new, and required")
    check(old, case(name, Column("mw", Fixed(2, 0, 900), "")), "mw: now 'at most 2 places'")
    check(old, case(name, Column("mw", Fixed(3, 0, 8_000), "")), "mw: now 'at most 8.000'")
    check(old, case(name, size, key="name"), "bids: now 'one row for each name'")
    two, one = (case(Column("kind", Choice(StrEnum("K", each)), "")) for each in ("a b", "a"))
    check(two, one, "= b: is gone")


def printed(*awards):
    return observed.json_outline({"clear": [{"awards": each} for each in awards]})


def test_a_command_s_json():
    old = printed({"G1": {"mw": "1.5"}})
    check(old, printed({"Another plant": {"mw": "2", "rate": "3"}}))
    check(old, printed({"G1": {}}), "mw: is gone")
    check(old, printed({"G1": {"mw": 1.5}}), "mw: now 'gives number'")
    check(old, printed({"G1": {"mw": "1,500"}}), "mw: now 'gives string'")
    check(old, printed({"G1": {"mw": "1"}}, {"G2": {}}), "mw: now 'may be absent'")


def test_a_result_table(tmp_path):
    def written(name, header):
        (folder := tmp_path / f"{name}-{header}").mkdir()
        (folder / name).write_text(f"{header}\n")
        return observed.files_outline({"clear": [folder]})

    old = written("awards.csv", "mw,excess.ROP")
    check(old, written("awards.csv", "mw,excess.CT,rate"))
    check(old, written("awards.csv", "excess.ROP"), "mw: is gone")
    check(old, written("results.csv", "mw,excess.ROP"), "awards.csv: is gone")


def signature(function):
    with patch.object(declared, "import_module", return_value=SimpleNamespace(clear=function)):
        return declared.functions_outline(["fca.clear"])


def test_a_function_s_signature():
    old = signature(lambda case, gap=1: None)
    check(old, signature(lambda case=None, gap=1, more=2, **rest: None))
    check(
        old,
        signature(lambda auction, gap=1: None),
        "auction: is new, and required",
        "case: is gone",
    )
    check(old, signature(lambda case, more=2, gap=1: None), "gap: no longer 'in position 2'")
    check(old, signature(lambda case, gap=2: None), "gap: no longer 'by default 1'")
    check(old, signature(lambda case, /, gap=1: None), "case: no longer 'by name'")


def test_a_migration_may_be_added_but_not_edited_or_removed(tmp_path):
    (folder := tmp_path / "fca" / "migrations").mkdir(parents=True)
    (first := folder / "0001_initial.py").write_text("a = 1")
    old = declared.migrations_outline(tmp_path)
    (folder / "0002_more.py").write_text("b = 1")
    check(old, declared.migrations_outline(tmp_path))
    first.write_text("a = 2")
    [edited] = breaks(old, declared.migrations_outline(tmp_path))
    assert edited.startswith("fca/migrations/0001_initial.py: no longer 'has the digest")
    first.unlink()
    check(old, declared.migrations_outline(tmp_path), "fca/migrations/0001_initial.py: is gone")


def test_a_removal_is_allowed_only_if_the_latest_changelog_names_it():
    old, new = {"tables": Outline.read("settings\n  kept\n  dropped\n")}, {"tables": Outline()}
    new["tables"].add(("settings", "kept"))
    assert all_breaks(old, new, "# Changelog\n## 2\nRemove `dropped`.\n") == []
    assert all_breaks(old, new, "# Changelog\n## 2\nNothing.\n## 1\nRemove `dropped`.\n") == [
        "tables: settings > dropped: is gone"
    ]
