"""What the clearing tells NCPC of a unit that it keeps on with no output."""

from dasi.output.published import published_rows
from tests.dasi.clearing_cases import Cleared, unit


def test_a_unit_that_stays_on_at_zero_has_a_row_of_zero():
    units = {"A": unit(100, 20), "G": unit(100, 30, start_fee=500, no_load_fee=1)}
    rows = published_rows(Cleared(units, [150, 80, 80, 150, 80]).result)["day_ahead"]
    assert [row["mwh"] // 10**6 for row in rows if row["asset"] == "G"] == [50, 0, 0, 50]
