"""Runs the manual's examples, each page in a scratch folder, and parses every command line in it.

A `text` block straight after an example is what it prints, with `…` for anything. Spacing is free.
"""

import re
import shlex
import shutil
import subprocess
import sys
from http.cookiejar import CookieJar
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from django.core.management import CommandError, get_commands, load_command_class

from benchmarks.site import Site
from fcm.cli import commands, load_command
from tests.databases import empty_sqlite
from tests.fcm import manual
from tests.fcm.manual import PAGES, ROOT

TUTORIAL, API_GUIDE = "docs/tutorial.md", "docs/guides/api-developer.md"
NOT_RUN = {
    # By page, and by how the block starts.
    ("README.md", "make demo"): "One is this suite. The other installs, and then runs the demo",
    (TUTORIAL, "FCM_HOME=demo fcm demo"): "It never ends, so the tutorial's test starts it",
    (API_GUIDE, "import json"): "tests/bilaterals/test_api.py runs it, and loses an answer",
    **{
        ("docs/operating.md", start): "It needs root. test_deployment.py runs its files"
        for start in ("apt-get", "useradd", "install -D", "fcm check", "cp deploy/")
    },
    ("docs/architecture.md", "def _settle"): "A fragment. test_toy_market.py runs the whole",
    ("docs/reference/faults.md", "make drill"): "Too slow to repeat: test_drill.py runs it",
    ("docs/operating.md", "fcm backup"): "Too slow to repeat: test_backup.py runs them",
    ("docs/reference/iso-files.md", "fcm "): "The ISO's files are not in this repository",
    ("docs/rules/strikes.md", "fcm convert"): "The ISO's history is not in this repository",
}
PLACEHOLDERS = {"N": "1", "YEAR": "2018"}
MARK = "\f"


def examples(page):
    skipped = tuple(start for where, start in NOT_RUN if where == page)
    return [b for b in manual.blocks(page, "sh", "python") if not b.code.startswith(skipped)]


def fits(shown, printed):
    pieces = (re.escape("".join(piece.split())) for piece in shown.split("…"))
    return re.fullmatch(".*".join(pieces), "".join(printed.split()))


def scratch_site(folder):
    """A folder that stands in for the clone."""
    (folder / "tests").symlink_to(ROOT / "tests")
    (folder / ".venv").symlink_to(sys.prefix)
    (folder / "demo").mkdir()
    site = Site(folder / "demo", {})
    site.environment["PATH"] = f"{Path(sys.executable).parent}:{site.environment['PATH']}"
    site.environment["no_proxy"] = "127.0.0.1"
    return site


def run(page, site, **variables):
    """In one shell, as a reader would."""
    blocks = examples(page)
    steps = (b.code if b.language == "sh" else f"python -c {shlex.quote(b.code)}" for b in blocks)
    script = f"\nprintf '{MARK}'\n".join(steps).replace(":8000", f":{site.port}")
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=site.home.parent,
        env=site.environment | {"FCM_HOME": str(site.home.parent / "home"), **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    outputs = done.stdout.split(MARK)
    assert done.returncode == 0, f"{blocks[len(outputs) - 1].code}\n{outputs[-1]}"
    for block, printed in zip(blocks, outputs, strict=True):
        assert block.shown is None or fits(block.shown, printed), f"{block.code}\n{printed}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page) and page not in (TUTORIAL, API_GUIDE)]
)
@pytest.mark.slow
def test_a_pages_examples_print_what_it_shows(page, tmp_path):
    run(page, scratch_site(tmp_path))


def make_token(site, name):
    """On the pages, with the password that the demo printed."""
    [password] = re.findall(rf"^ +{name} +(\w+)", (site.home / "log").read_text(), re.M)
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(cookies := CookieJar()))

    def post(path, **form):
        address = f"http://127.0.0.1:{site.port}{path}"
        browser.open(address).close()
        form["csrfmiddlewaretoken"] = next(c.value for c in cookies if c.name == "csrftoken")
        with browser.open(address, urlencode(form).encode()) as answer:
            return answer.read().decode()

    post("/sign-in/", username=name, password=password)
    return re.search(r'id="secret">(\w+)', post("/tokens/", name="a", scope="write", days=1))[1]


def play_the_round(site):
    """What the tutorial's reader does in the browser. tests/browser/ presses those buttons."""
    auctioneer = make_token(site, "auctioneer")
    site.api("POST", "rounds/1/close/", auctioneer)
    preview = site.api("GET", "rounds/1/preview/", auctioneer)
    site.api("POST", "rounds/1/publish/", auctioneer, {"preview_hash": preview["hash"]})
    site.api("POST", "result/propose/", auctioneer)
    site.api("POST", "result/approve/", make_token(site, "reviewer"))


@pytest.mark.slow
def test_the_tutorial_and_the_api_guide_work_on_the_demo(tmp_path):
    site = scratch_site(tmp_path)
    shutil.copy(empty_sqlite(), site.home / "fcm.sqlite3")
    try:
        site.start("demo")
        run(API_GUIDE, site, TOKEN=make_token(site, "bidder"))  # Its bid is the tutorial's.
        play_the_round(site)
        run(TUTORIAL, site)
    finally:
        site.kill()


def test_no_example_escapes():
    languages = {block.language for page in PAGES for block in manual.blocks(page)}
    assert languages <= {"sh", "python", "text", "http", "json", "csv"}
    for page, start in NOT_RUN:
        assert any(b.code.startswith(start) for b in manual.blocks(page, "sh", "python")), page


def command_lines(page):
    """Each as its words, and whether it must be whole: a sentence may name only some arguments."""
    scripts = (block.code.replace("\\\n", " ") for block in manual.blocks(page, "sh"))
    lines = [(line, True) for script in scripts for line in script.splitlines()]
    for line, whole in [*lines, *((span, False) for span in manual.code_spans(page))]:
        if found := re.match(r"\s*(?:\w+=\S* +)*(?:\S*/)?((?:fcm|make|python -m) [^|>]*)", line):
            yield shlex.split(found[1], comments=True), whole


def fault_in(words, whole):
    program, *words = (PLACEHOLDERS.get(word, word) for word in words)
    if program == "make":
        targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
        return None if words[0] in targets else "no such target"
    if program == "python":
        return None if find_spec(words[1]) else "no such module"
    name, *arguments = (word for word in words if word != "--help")
    if name in ("--version", "COMMAND"):
        return None
    if name in commands():
        parser = load_command(name).create_parser("fcm", name)
    elif name in get_commands():
        parser = load_command_class(get_commands()[name], name).create_parser("fcm", name)
    else:
        return "no such command"
    parser.allow_abbrev = False
    if not whole:
        parser.missing_args_message = None
        for action in parser._actions:
            action.required = False
    try:
        parser.parse_args(arguments)
    except CommandError as error:
        return str(error)
    return None


def test_every_command_line_parses():
    lines = [(page, *line) for page in PAGES for line in command_lines(page)]
    assert len(lines) > 100
    faults = [(page, words, fault_in(words, whole)) for page, words, whole in lines]
    assert [each for each in faults if each[-1]] == []


@pytest.mark.parametrize(
    ("line", "whole", "fault"),
    [
        ("fcm clear_auction", True, "required: CASE"),
        ("fcm clear_auction --expl R1", False, "unrecognized arguments: --expl"),
        ("fcm export_case DIR --kind day_ahead", False, "invalid choice"),
        ("fcm clear", False, "no such command"),
        ("make manual", False, "no such target"),
        ("python -m benchmarks.absent", False, "no such module"),
    ],
)
def test_a_wrong_command_line_is_found(line, whole, fault):
    assert fault in fault_in(line.split(), whole)


def test_output_must_fit_whole_and_in_order():
    assert fits("a b…\nd", "a\n  b c d\n")
    assert not any(fits(shown, "a b c d") for shown in ("a b", "b…d", "…c…b…", "a…e"))
