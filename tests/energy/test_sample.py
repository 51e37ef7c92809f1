import io
import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from benchmarks.energy_settlement import agreement
from benchmarks.site import FCM, ROOT
from energy.samples import sample_files
from energy.samples.plan import sample_plan
from market.faults import Refusal
from market.grid.terms import AssetKind
from tests.fcm.commands import call_command


class Terminal(io.StringIO):
    def isatty(self):
        return True


def fcm(*arguments, stderr=None):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=stderr or io.StringIO())
    return out.getvalue()


def written(seed, days):
    files = sample_files(seed, days=days, small=True)
    return {
        n: each.encode() if isinstance(each, str) else b"".join(each) for n, each in files.items()
    }


@pytest.mark.parametrize("scale", [1, 2])
def test_the_full_plan_has_new_englands_size_and_meets_its_load(scale):
    plan = sample_plan(days=1, scale=scale)
    grid, (day,) = plan.grid, plan.days
    owners = Counter(each.participant for each in grid.ownership)
    sizes = [len(each) for each in (grid.locations, grid.assets, owners, plan.generators)]
    assert sizes == [1_200 * scale, 8 + 992 * scale, 400 * scale, 400 * scale]
    assert all(each.region for each in grid.locations[1:])
    capacity = np.array([[each.capacity] for each in plan.generators])
    assert (day.schedule[: len(capacity)] <= capacity).all()
    load = -day.metered[grid.rows(AssetKind.LOAD)].sum(axis=0)
    assert (abs(day.schedule.sum(axis=0) + day.cleared_externals.sum(axis=0)) < load // 1000).all()
    assert (abs(day.metered.sum(axis=0) + day.externals.sum(axis=0)) < load // 25).all()


def test_fewer_days_are_the_start_of_the_same_month():
    one, two = written(1, 1), written(1, 2)
    assert all(text.count(b"\n") > 1 and two[name].startswith(text) for name, text in one.items())
    assert written(2, 1)["prices.csv"] != one["prices.csv"]


def test_csv_and_parquet_settle_alike_and_as_pandas_does(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, csv, parquet = Terminal(), tmp_path / "csv", tmp_path / "parquet"
    fcm("sample", "energy", csv, "--small", "--days", 5, stderr=screen)
    fcm("sample", "energy", parquet, "--small", "--days", 5, "--parquet")
    ours = fcm("settle_energy", csv, "--totals", "--json", stderr=screen)
    assert all(stage in screen.getvalue() for stage in ("Writing", "Reading", "Settling"))

    # pyarrow imports pandas on some calls, which would slow every start.
    command = [FCM[0], "-X", "importtime", FCM[1], "settle_energy", parquet, "--json", "--totals"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == ours
    assert "pyarrow" in done.stderr
    assert "pandas" not in done.stderr

    baseline = [sys.executable, "-m", "tests.energy.in_pandas", csv]
    theirs = json.loads(subprocess.check_output(baseline, cwd=ROOT))
    assert "12 codes agree" in agreement(json.loads(ours), theirs)
    theirs["RT_ENERGY"]["Example Power"]["sum"] += 20
    with pytest.raises(SystemExit, match="RT_ENERGY of Example Power"):
        agreement(json.loads(ours), theirs)


@pytest.mark.parametrize("arguments", [("auction", "--small"), ("energy", "--scale=11")])
def test_an_option_of_another_sample_is_refused(tmp_path, arguments):
    with pytest.raises(Refusal, match=arguments[1][:7]):
        fcm("sample", arguments[0], tmp_path, arguments[1])
    assert not any(tmp_path.iterdir())
