import pytest

from market.tables import MW, Column, LongTable, Name, Table, read_stored, read_table

COLUMNS = [Column("participant", Name(), ""), Column("zone", Name(), ""), Column("mw", MW, "")]
LOAD = Table("load", "", COLUMNS)
HEADER = "participant,zone,mw\n"


def refused(rows, table=LOAD):
    case = read_table((HEADER + rows.replace(";", "\n")).encode(), "", table)
    assert case.warnings == []
    assert all("a total" in fault.message for fault in case.faults)
    return [fault.line for fault in case.faults]


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("A,CT,50;B,CT,40;TOTALS:,CT,90", [4]),
        ("Grand total,CT,90;A,CT,50;B,CT,40", [2]),
        ("A,CT,50;B,CT,40;Total,CT,91", [4]),
        ("A,CT,50;B,CT,40;Total,CT,300", [4]),
        ("A,CT,50;B,CT,40;CT Total,CT,90;C,ME,700;ME Total,ME,700", [4, 6]),
        ("A,CT,50;C,ME,700;B,CT,40;Total Connecticut,CT,90", [5]),
        ("A,CT,50;B,CT,40;All participants,CT,90", [4]),
        ("A,CT,50;B,CT,40;Total,CT,20", []),
        ("A,CT,50;B,CT,40;Total Power,CT,300;TotalEnergies,CT,50;Summit,CT,90", []),
    ],
)
def test_a_total_is_refused_and_a_company_of_that_name_is_not(rows, lines):
    assert refused(rows) == lines


def test_a_long_table_has_no_totals_either():
    assert refused("A,CT,5;Total,CT,9;B,CT,4;Total Power,CT,1", LongTable("load", "", COLUMNS)) == [
        3
    ]


def test_what_was_stored_is_not_judged_again():
    case = read_stored({"load.csv": f"{HEADER}a,CT,5\nA,CT,4\nTotal,CT,9\n"}, [LOAD])
    assert (case.faults, [row["participant"] for row in case.rows(LOAD)]) == (
        [],
        ["a", "A", "Total"],
    )
