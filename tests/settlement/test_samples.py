from collections import Counter

from market.rulebook import CAPACITY
from market.tables import read_uploads
from settlement.rules.codes import CODES
from settlement.rules.settle import settle_capacity
from settlement.samples import sample_files
from settlement.tables import TABLES, capacity_from

AT_THE_FLOOR = "proration_elections"
"""Only periods 2013 to 2016 had a price floor, and neither sample is one of them."""


def settled(files):
    """Settle a sample, and return the result and the tables of its edition that it leaves empty."""
    upload = read_uploads(files, TABLES)
    result = settle_capacity(capacity_from(upload))
    case, settlement = result.case, result.settlement
    assert not upload.warnings
    assert not settlement.warnings
    assert (len(case.months), len(case.resources) // 100, len(settlement.totals())) == (12, 15, 400)
    for month in case.months:
        held = Counter()
        for row in case.obligations:
            held[row.resource] += row.mw * (row.month in (None, month))
        assert all(0 <= mw <= case.resources[name].qualified for name, mw in held.items())
    lacking = {name for part in CAPACITY.lacking(case.edition) for name in part.tables}
    filled = {name.removesuffix(".csv") for name, text in files.items() if text.count("\n") > 1}
    return result, {table.name for table in TABLES} - lacking - filled - {"pool_totals"}


def test_the_2014_sample_fills_every_table_and_settles_a_year_with_every_penalty():
    result, empty = settled(sample_files(1, 1, shortage_events=True))
    assert empty == {AT_THE_FLOOR}
    kinds = ("AVAILABILITY", "IMPORT", "DEMAND", "PER_")
    assert {line.code for line in result.settlement.lines} > {
        c for c in CODES if c.startswith(kinds)
    }
    assert sum(len(month.events["Boston"]) for month in result.months.values()) == 4


def test_todays_sample_has_scarcity_with_trades_and_a_stop_loss():
    files = sample_files(1, 1)
    assert files == sample_files(1, 1)
    result, empty = settled(files)
    assert empty == {
        AT_THE_FLOOR,
        "performance_to_date",
        "daily_peak_contributions",
        "summer_awards",
    }
    june = result.performance[result.case.months[0]].resources.values()
    assert any(each.stopped for each in june)
    assert sum(len(month.events) for month in result.performance.values()) == 3
