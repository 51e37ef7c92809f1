"""Runs benchmarks at their toy size, and fails if any does: python -m tests.toy_benchmarks NAME ...

Most of a toy's time would go in starting Python. So this process imports what it can once, and each
Python that a benchmark starts is a fork of it.
"""

import atexit
import gc
import os
import pkgutil
import runpy
import shutil
import subprocess
import sys
import traceback
from functools import partial
from importlib import import_module

from django.conf import settings

from benchmarks import site
from benchmarks.site import ROOT
from tests.databases import empty_sqlite

LIBRARIES = (
    *("pyarrow.csv", "pyarrow.compute", "pyarrow.parquet", "scipy.optimize", "psycopg"),
    *("celery.app", "django.core.management", "django.db.models", "django.test.client"),
    *("django.db.migrations.executor", "redis", "requests", "jinja2", "yaml", "rich.table"),
)


class Forked(subprocess.Popen):
    def __init__(self, command, **options):
        # Django's settings are made once in a process, so after that a fork will not do.
        if str(command[0]) == sys.executable and not settings.configured:
            options["preexec_fn"] = partial(_python, [*map(str, command[1:])], options.get("env"))
        super().__init__(command, **options)


class Migrated(site.Site):
    def __init__(self, home, *more):
        super().__init__(home, *more)
        shutil.copy(empty_sqlite(), home / "fcm.sqlite3")

    def fcm(self, *arguments):
        return "" if arguments == ("migrate",) else super().fcm(*arguments)


def _python(arguments, environment):
    """Do what Python would with some arguments, in a child that `Popen` has set up."""
    # Among these is the pipe on which `Popen` waits for the program to start.
    os.closerange(3, 1024)
    if environment is not None:
        environment = dict(environment)
        os.environ.clear()
        os.environ.update(environment)
    atexit._clear()
    gc.enable()
    status = 1
    try:
        if arguments[0] == "-c":
            sys.argv = ["-c", *arguments[2:]]
            exec(arguments[1], {"__name__": "__main__"})
        elif arguments[0] == "-m":
            sys.argv = arguments[1:]
            sys.modules.pop(arguments[1], None)
            runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
        else:
            sys.argv = arguments
            runpy.run_path(arguments[0], run_name="__main__")
        status = 0
    except SystemExit as end:
        if status := int(bool(end.code)):
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


def main():
    for name in LIBRARIES:
        import_module(name)
    for path in (ROOT / "market", *ROOT.glob("*/rules"), *ROOT.glob("*/tables")):
        package = ".".join(path.relative_to(ROOT).parts)
        for module in pkgutil.walk_packages([str(path)], f"{package}."):
            import_module(module.name)
    gc.freeze()
    empty_sqlite()
    subprocess.Popen, site.Site = Forked, Migrated
    # The sources are compiled as they are imported.
    import_module("benchmarks.processes").compile_sources = lambda: None
    failed = []
    for name in sys.argv[1:]:
        before = sum(os.times()[:4])
        done = subprocess.run(
            [sys.executable, "-m", f"benchmarks.{name}", "--toy"], stdout=subprocess.PIPE
        )
        if done.returncode or not done.stdout:
            failed.append(name)
        print(f"{name}: {sum(os.times()[:4]) - before:.1f} s of processor time", flush=True)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
