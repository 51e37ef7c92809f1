"""Every benchmark runs at its toy size. A new one is found by its `__main__`."""

import subprocess
import sys

from benchmarks.site import ROOT

FOLDER = ROOT / "benchmarks"
NOT_TOYS = {
    "drill": "test_drill.py runs it",
    "growth.awards": "a part of growth",
    "growth.stages": "a part of growth",
    "polling": "a part of live_auction",
    "real_time_egret": "a peer",
    "real_time_nempy": "a peer",
}
"""And each `*_baseline`, which is a peer."""


def programs():
    return {
        ".".join(path.relative_to(FOLDER).with_suffix("").parts).removesuffix(".__main__")
        for path in FOLDER.rglob("*.py")
        if "__main__" in path.name + path.read_text(encoding="utf-8")
        and not path.stem.endswith("_baseline")
    }


def run_toys(*names):
    command = [sys.executable, "-m", "tests.toy_benchmarks", *names]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)


def test_every_benchmark_runs_at_its_toy_size():
    assert set(NOT_TOYS) <= programs()
    # One that does not exist shows that a failure is noticed.
    done = run_toys(*sorted(programs() - set(NOT_TOYS)), "absent")
    assert done.stderr.splitlines()[-1] == "Failed: absent", done.stderr
