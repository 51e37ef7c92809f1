from collections import Counter

from market.rulebook import PAY_FOR_PERFORMANCE
from market.tables import read_uploads
from settlement.rules.codes import CODES
from settlement.rules.settle import settle_capacity
from settlement.samples import sample_files
from settlement.tables import TABLES, capacity_from


def test_the_sample_fills_every_table_and_settles_a_year_with_every_code():
    files = sample_files(1, 1)
    assert files == sample_files(1, 1)
    assert {name for name, text in files.items() if text.count("\n") > 1} == {
        f"{table.name}.csv" for table in TABLES if table.name not in PAY_FOR_PERFORMANCE.tables
    }
    upload = read_uploads({name: text.encode() for name, text in files.items()}, TABLES)
    result = settle_capacity(capacity_from(upload))
    case, settlement = result.case, result.settlement

    assert not upload.warnings
    assert not settlement.warnings
    assert (len(case.months), len(case.resources) // 100, len(settlement.totals())) == (12, 15, 400)
    assert {line.code for line in settlement.lines} == {c for c in CODES if "PERFORMANCE" not in c}
    assert sum(len(month.events["Boston"]) for month in result.months.values()) == 4
    for month in case.months:
        held = Counter()
        for row in case.obligations:
            held[row.resource] += row.mw * (row.month in (None, month))
        assert all(0 <= mw <= case.resources[name].qualified for name, mw in held.items())
