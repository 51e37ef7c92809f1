"""Committing slow units after the day-ahead market."""

from dasi.declaration import REAL_TIME
from dasi.tables.real_time.declarations import TABLES
from market.tables import read_uploads
from tests.dasi.clearing_cases import unit
from tests.dasi.real_time.cases import at, files

UNITS = {
    "BASE": unit(100, 20, initial_mw=80),
    "A": unit(60, 30, eco_min_mw=10, start_fee=1000),
    "B": unit(60, 50, eco_min_mw=10, start_fee=100),
}


def output(load, needs=(), commit="yes", **tables):
    """Each unit's MW at the end of two hours. The first hour's load is 80 MW."""
    given = files(UNITS, [80] * 12 + [load] * 12, needs, **tables)
    given["settings.csv"] = f"name,value\ncommit_slow_units,{commit}".encode()
    done = REAL_TIME.run(read_uploads(given, TABLES), lambda stage: lambda *counts: None).record()
    first, last = (done["intervals"][n]["dispatch"] for n in (0, -1))
    assert float(first["BASE"]["desired_mw"]) == 80
    return [float(last[name]["desired_mw"]) for name in UNITS]


def test_the_cheapest_slow_unit_is_committed_for_load_or_reserve():
    # 30 MW cost 1,900 from A and 1,600 from B. 50 MW cost 2,500 and 2,600.
    assert output(130) == [100, 0, 30]
    assert output(150) == [100, 50, 0]
    assert output(95, (20, 20, 20, 20)) == [85, 0, 10]
    assert output(130, commit="no") == [100, 0, 0]


def test_an_outage_counts_only_if_it_was_declared_beforehand():
    derate = {"asset": "BASE", "start": at(60), "eco_max_mw": 70}
    assert output(90, redeclarations=[derate | {"declared_at": at(-60)}]) == [70, 0, 20]
    assert output(90, redeclarations=[derate]) == [70, 0, 0]


def test_a_slow_unit_is_committed_only_with_notice_enough():
    def last_mw(notice):
        given = files(UNITS | {"B": UNITS["B"] | {"notification_hours": 3}}, [80] * 12 + [130] * 12)
        settings = f"name,value\ncommit_slow_units,yes\nslow_unit_notice_hours,{notice}"
        case = read_uploads(given | {"settings.csv": settings.encode()}, TABLES)
        done = REAL_TIME.run(case, lambda stage: lambda *counts: None).record()
        return [float(done["intervals"][-1]["dispatch"][name]["desired_mw"]) for name in "AB"]

    assert (last_mw(2), last_mw(1.99)) == ([0, 30], [30, 0])
