"""The first promise: what a program relies on may only grow."""

from difflib import unified_diff

import pytest
from django.apps import apps
from django.conf import settings

from fcm.cli import commands
from tests.promises import snapshot, story
from tests.promises.outline import Outline
from tests.promises.runs import SERVERS, runs


@pytest.mark.django_db
@pytest.mark.one_database
def test_nothing_in_the_snapshot_is_broken_and_nothing_is_missing_from_it(tmp_path):
    story.tell()
    ours = {name for name in settings.INSTALLED_APPS if (snapshot.ROOT / name).is_dir()}
    models = [m for m in apps.get_models(include_auto_created=True) if m._meta.app_label in ours]
    empty = [model._meta.db_table for model in models if not model._base_manager.exists()]
    assert empty == [], "give these rows in story.py, so that the next release stores some"

    old, new = snapshot.committed(), snapshot.take(tmp_path)
    if found := snapshot.all_breaks(old, new):
        pytest.fail("\n".join(["These break a promise:", *found]), pytrace=False)
    if old != new:
        before, after = (
            [line for name in sorted(each) for line in each[name].text().splitlines()]
            for each in (old, new)
        )
        changes = list(unified_diff(before, after, n=0, lineterm=""))[2:40]
        advice = "The snapshot is behind. Run python -m tests.promises.record"
        pytest.fail("\n".join([advice, *changes]), pytrace=False)


def test_no_command_is_left_out_of_the_runs():
    assert {words[0] for words in runs()} | set(SERVERS) == set(commands())


def test_no_output_and_no_kind_of_case_is_left_out_of_the_runs():
    left_out = []
    for name, parser in snapshot.parsers().items():
        used = {word for words in runs() if words[0] == name for word in words}
        flags = parser._option_string_actions
        left_out += [(name, flag) for flag in {"--json", "--out"} & flags.keys() - used]
        if name == "export_case":
            left_out += [(name, kind) for kind in flags["--kind"].choices.keys() - used]
    assert left_out == []


def test_growth_is_recorded_and_a_break_is_refused_whole(tmp_path):
    first = {"commands": Outline.read("fcm a\n"), "json": Outline.read("fcm a\n  mw\n")}
    grown = first | {"commands": Outline.read("fcm a\nfcm b\n")}
    broken = {"commands": Outline.read("fcm a\nfcm b\nfcm c\n"), "json": Outline.read("fcm a\n")}
    assert snapshot.record(first, tmp_path) == snapshot.record(grown, tmp_path) == []
    assert snapshot.record(broken, tmp_path) == ["json: fcm a > mw: is gone"]
    assert snapshot.record({"json": first["json"]}, tmp_path)[0] == "commands: fcm a: is gone"
    assert snapshot.committed(tmp_path) == grown


def test_create_user_still_takes_djangos_options_though_its_help_hides_them():
    parser = snapshot.parsers()["create_user"]
    assert parser.parse_args(["north", "-v", "0", "--traceback"]).traceback
    assert "--traceback" not in parser.format_help()
