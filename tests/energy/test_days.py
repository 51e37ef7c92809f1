"""A case is settled a day at a time, from rows that wait on disk."""

import errno
import gc
import random
import weakref
from datetime import date, timedelta

import numpy as np
import pytest

from energy.rules.settle import Settler, settle_energy
from energy.samples import sample_files
from energy.tables import TABLES
from energy.tables.declarations import TELEMETRY
from energy.tables.layout import lay_out
from energy.tables.reading import energy_from
from market import spill
from market.calendar import day_bounds
from market.faults import Refusal
from market.series import MISSING
from market.tables import read_table, read_uploads
from market.tables.series import delimited

STEP = timedelta(minutes=5)
START = day_bounds(date(2025, 11, 1))[0]  # the next day has 25 hours
WIDTH = 12 * (24 + 25 + 24)


@pytest.fixture(autouse=True)
def on_disk(monkeypatch):
    monkeypatch.setattr(spill, "IN_MEMORY_BYTES", 1)
    monkeypatch.setattr(delimited, "HEAD_BYTES", 2_000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 20_000)


def telemetry(rows):
    lines = (f"{name},{(START + n * STEP).isoformat()},{mw}\n" for name, n, mw in rows)
    case = read_table(f"asset,interval_start,mw\n{''.join(lines)}".encode(), "t.csv", TELEMETRY)
    case.raise_faults()
    return lay_out(case.frame(TELEMETRY), ["asset"], "interval_start", ["mw"], STEP)[0]


def test_any_stretch_of_shuffled_rows_reads_as_it_was_written():
    chance = random.Random(1)
    rows = [(name, n, n * size) for name, size in (("A", 1), ("B", -9)) for n in range(WIDTH)]
    rows = [rows[0], rows[-1], *chance.sample(rows[1:-1], 1_500)]
    expected = np.full((2, WIDTH), MISSING)
    for name, n, mw in rows:
        expected["AB".index(name), n] = mw * 10**6  # some need more than 32 bits
    series = telemetry(rows)
    stretches = [sorted(chance.choices(range(WIDTH + 1), k=2)) for _ in range(30)]
    for low, high in [(0, 288), (288, 588), (588, WIDTH), (0, WIDTH), (288, 288), *stretches]:
        assert series.columns(low, high).tolist() == expected[:, low:high].tolist()
    assert series.between(*day_bounds(date(2025, 11, 2))).width == 300


def test_a_repeat_names_both_lines_however_far_apart():
    rows = [("A", n, 1) for n in range(WIDTH)] + [("A", 600, 2), ("A", 3, 2), ("A", 600, 3)]
    with pytest.raises(Refusal) as refused:
        telemetry(rows)
    same = "covers the same asset and interval_start"
    assert [(each.line, each.column, each.message) for each in refused.value.faults] == [
        (WIDTH + 2, "asset", f"line 602 {same}"),
        (WIDTH + 3, "asset", f"line 5 {same}"),
        (WIDTH + 4, "asset", f"line 602 {same}"),
    ]


def test_a_full_temporary_folder_is_named(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spill.SpooledTemporaryFile, "write", full)
    with pytest.raises(Refusal, match=r"No space left on device\. Set TMPDIR"):
        telemetry([("A", 0, 1), ("A", 1, 2)])


def test_row_order_changes_no_total_and_no_day_is_kept():
    files, chance = {}, random.Random(2)
    for name, content in sample_files(seed=1, scale=1, days=2, small=True).items():
        files[name] = content if isinstance(content, str | bytes) else b"".join(content)
    case = energy_from(read_uploads(files, TABLES))
    for name in ("prices", "meters", "telemetry", "day_ahead", "internal_bilaterals"):
        header, *rows = files[f"{name}.csv"].splitlines(keepends=True)
        files[f"{name}.csv"] = b"".join([header, *chance.sample(rows, len(rows))])
    shuffled = energy_from(read_uploads(files, TABLES))
    assert settle_energy(shuffled).totals == settle_energy(case).totals
    assert not any("values" in vars(each) for each in case.series.values())

    gc.disable()  # as the commands do, so a cycle would keep every day
    try:
        settler = Settler(case)
        day = weakref.ref(settler.settle_day(settler.days()[0]).day)
        assert day() is None
    finally:
        gc.enable()
