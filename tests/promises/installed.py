"""Install a wheel and a git URL in a new environment, and use every command from elsewhere.

It takes too long for `make test`, so `make installed` runs it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from argparse import ArgumentParser
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import django

from benchmarks.site import running_site, wait_for
from market import VERSION
from tests.promises import stored
from tests.promises.runs import ROOT, STATUSES, runs, write_inputs

SHIPPED = {".py", ".html", ".css", ".js", ".svg", ".txt", ".typed"}
ANALYSIS = """
import sys
import fcm

case = fcm.read_case("mine")
case["resources"] = case["resources"].query("resource != 'R00012'")
result = fcm.clear_auction(case)
assert result.zones.set_index("zone").price["New-York"] > 0
assert "R01490" in str(result.explain("R01490"))
assert "R00012" not in result.to_dict()["awards"]
assert fcm.__file__.startswith(sys.prefix)
"""


def run(*words, status=0, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == status, f"{words} gave {done.returncode}: {done.stdout}{done.stderr}"
    return done.stdout


def commit_tree(repository):
    """A repository of the tree as it stands, committed or not. Gives the paths of its files."""
    run("git", "init", "--bare", repository)
    git = ("git", f"--git-dir={repository}", f"--work-tree={ROOT}")
    run(*git, "add", "--all", cwd=ROOT)
    author = ("-c", "user.name=fcm", "-c", "user.email=fcm@example.com", "-c", "commit.gpgsign=no")
    run(*git, *author, "commit", "--no-verify", "--message", "As it stands", cwd=ROOT)
    return set(run(*git, "ls-files", "-z", cwd=ROOT).split("\0")[:-1])


def build(source, target, folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", target, "-d", folder, cwd=source)
    [built] = folder.iterdir()
    return built


def check_archives(wheel, sdist, tracked, scratch):
    with tarfile.open(sdist) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()} - {"PKG-INFO"}
        assert held <= tracked, f"the sdist holds junk: {sorted(held - tracked)}"
        shutil.unpack_archive(sdist, scratch / "sdist")
    again = build(scratch / "sdist" / f"fcm_new_england-{VERSION}", "wheel", scratch / "again")
    assert again.read_bytes() == wheel.read_bytes(), "the sdist builds another wheel"

    with ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    packages = {
        path.partition("/")[0] for path in tracked if re.fullmatch(r"\w+/__init__.py", path)
    }
    packages = packages - {"benchmarks"} | {"templates"}
    source = (path for path in tracked if path.partition("/")[0] in packages)
    wanted = {re.sub("^templates/", "registry/templates/", path) for path in source}
    assert not wanted - held, f"the wheel lacks {sorted(wanted - held)}"
    junk = held - {path for path in wanted if Path(path).suffix in SHIPPED}
    assert not junk, f"the wheel holds junk: {sorted(junk)}"


class Environment:
    def __init__(self, folder):
        self.folder, self.uv = folder, shutil.which("uv")
        self.python, self.fcm = folder / "bin" / "python", folder / "bin" / "fcm"
        run(sys.executable, "-m", "venv", *["--without-pip"] * bool(self.uv), folder)

    def pip(self, action, *words):
        if self.uv:
            run(self.uv, "pip", action, "--python", self.python, *words)
        else:
            quick = "--no-compile" if action == "install" else "--yes"
            run(self.python, "-m", "pip", action, quick, *words)

    def files(self):
        """The digest of each installed file of the product."""
        [record] = self.folder.glob("lib/*/site-packages/fcm_new_england-*.dist-info/RECORD")
        return {line for line in record.read_text().splitlines() if ".dist-info/" not in line}


@contextmanager
def site_of(program, postgresql=""):
    with running_site(postgresql) as site:
        site.program = [str(program)]
        # Nothing may come from the checkout, and a user's Python keeps its bytecode.
        site.environment = {k: v for k, v in site.environment.items() if not k.startswith("PYTHON")}
        yield site


def check_commands(program):
    with site_of(program) as site:
        assert site.fcm("--version") == f"fcm {VERSION}\n"
        stored.unpack(VERSION, site.home)
        site.fcm("migrate")
        for words in runs():
            status = STATUSES.get(words[0], 0)
            printed = run(program, *words, status=status, env=site.environment)
            assert "--json" not in words or json.loads(printed), words
    assert "<svg" in Path("report.html").read_text(encoding="utf-8")


def check_python(environment):
    """An analyst's script, with no settings and no database."""
    bare = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "DJANGO", "FCM"))}
    with TemporaryDirectory() as folder:
        run(environment.fcm, "sample", "auction", "mine", cwd=folder, env=bare)
        run(environment.python, "-c", ANALYSIS, cwd=folder, env=bare)


def start(site, command):
    log = site.home / "log"

    def answers():
        assert all(process.poll() is None for process in site.processes), log.read_text()
        return site.request("GET", "/healthz")[0] == 200

    # On a busy machine the demo outlasts the site's own patience.
    with suppress(TimeoutError):
        site.start(command)
    wait_for(answers, 600)


def check_site(site):
    """The pages, and each static file that they name."""
    for path in ("/sign-in/", "/api/v1/docs/"):
        status, page = site.request("GET", path)
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert (status, bool(assets)) == (200, True), f"{path} gives {status}"
        for asset in assets:
            assert site.request("GET", asset)[0] == 200, f"{asset} is missing"
    assert site.request("GET", "/api/v1/schema/")[1]["paths"]
    assert "traceback" not in (log := (site.home / "log").read_text()).lower(), log


def check_demo(program):
    with site_of(program) as site:
        start(site, "demo")
        check_site(site)


def check_server(program, postgresql):
    with site_of(program, postgresql) as site:
        site.fcm("restore", stored.backup_of(VERSION))
        start(site, "serve")
        if postgresql:
            wait_for(lambda: "working" in (site.home / "log").read_text())
        else:
            run(program, "worker", status=2, env=site.environment)
        check_site(site)
        assert all(process.poll() is None for process in site.processes)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--resolve", action="store_true", help="from pyproject.toml, unpinned")
    parser.add_argument("--postgresql", default="", metavar="URL", help="for a real worker")
    parser.add_argument("--cases", type=Path, help="a program to run, with the wheel's fcm in FCM")
    parser.add_argument("--quick", action="store_true", help="only the archives and `import fcm`")
    options = parser.parse_args()
    cases = options.cases and options.cases.resolve()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        tracked = commit_tree(scratch / "fcm.git")
        wheel, sdist = (build(ROOT, kind, scratch / "dist" / kind) for kind in ("wheel", "sdist"))
        check_archives(wheel, sdist, tracked, scratch)

        (elsewhere := scratch / "elsewhere").mkdir()
        write_inputs(elsewhere)
        with chdir(elsewhere):
            environment = Environment(scratch / "venv")
            pinned = () if options.resolve else ("--no-deps", "-r", ROOT / "requirements/run.txt")
            environment.pip("install", *pinned, wheel)
            check_python(environment)
            if options.quick:
                print(f"fcm {VERSION} works from a wheel.")
                return
            from_the_wheel = environment.files()
            check_commands(environment.fcm)
            check_demo(environment.fcm)
            check_server(environment.fcm, options.postgresql)
            if cases:
                with site_of(environment.fcm) as site:
                    print(run(cases, env=site.environment | {"FCM": str(environment.fcm)}), end="")

            # With the same bytes in the same places, it need not all be run again.
            environment.pip("uninstall", "fcm-new-england")
            environment.pip("install", "--no-deps", f"git+{(scratch / 'fcm.git').as_uri()}")
            differing = environment.files() ^ from_the_wheel
            assert not differing, f"the git URL installs other files: {sorted(differing)}"
    print(f"fcm {VERSION} works from a wheel, and a git URL installs the same files.")


if __name__ == "__main__":
    main()
