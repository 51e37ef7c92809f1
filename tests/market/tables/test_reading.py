import subprocess
import sys

import pytest

from market.faults import Fault, Refusal
from market.tables import (
    MW,
    PRICE,
    Column,
    Integer,
    Name,
    Settings,
    Table,
    Text,
    YesNo,
    limits,
    read_case,
    read_table,
    read_uploads,
)

ZONES = Table(
    "zones",
    "The areas.",
    [
        Column("zone", Name(), "Its name."),
        Column("parent", Name(), "What holds it.", blank=True, refers_to=("zones", "zone")),
    ],
    key=("zone",),
)
UNITS = Table(
    "units",
    "",
    [
        Column("unit", Name(), ""),
        Column("zone", Name(), "", refers_to=("zones", "zone")),
        Column("eco_mw", MW, ""),
        Column("rationable", YesNo(), "", optional=True, default=False),
    ],
    key=("unit",),
)
ROUNDS = Table("rounds", "", [Column("round", Integer(), "")], optional=True)
SETTINGS = Settings(
    "",
    [
        Column("period", Integer(), ""),
        Column("cone", PRICE, ""),
        Column("floor", PRICE, "", optional=True, default=1000),
    ],
)
TABLES = [SETTINGS, ZONES, UNITS, ROUNDS]
CLEAN = "unit,zone,eco_mw\nQuébec,ROP,1234.5\nB,CT,2\n"
FILES = {
    "settings": "name,value\nperiod,2018\ncone,14.04\n",
    "zones": "zone,parent\nROP,\nCT,ROP\n",
    "units": CLEAN,
}


def read(**changes):
    files = {f"{name}.csv": text for name, text in (FILES | changes).items() if text is not None}
    encoded = {n: text.encode() if isinstance(text, str) else text for n, text in files.items()}
    return read_uploads(encoded, TABLES)


def said(faults):
    return [str(fault) for fault in faults]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN, None),
        (CLEAN.encode("utf-8-sig"), None),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), None),
        (CLEAN.replace("\n", "\r") + "\x1a", None),
        (CLEAN.replace(",", ";").replace(".", ","), None),
        ("sep=|\n" + CLEAN.replace(",", "|"), None),
        ("Units for 2018,,\n\n" + CLEAN + ",,\n\n", None),
        (' Eco (MW) ,UNIT,Zone\n"1,234.50" , Québec ,rop\n2,B,ct', None),
        (CLEAN.replace("\n", ",\n"), None),
        (CLEAN.encode("cp1252"), "line 2, value 'Québec': the file was read as Windows-1252"),
        (CLEAN.replace("B,", "unit,zone,eco_mw\nB,"), "line 3: the header is repeated"),
        ("Prepared by,Finance\n" + CLEAN, None),
        (CLEAN.replace("2\n", "2,\n"), None),
        (CLEAN.replace("mw\n", "mw,rationable\n"), None),
        (CLEAN.replace("\n", ",notes\n"), "value 'notes': this column is not known"),
        ("," + CLEAN.replace("\nQ", "\n0,Q").replace("\nB", "\n1,B"), "column 1 has no header"),
    ],
)
def test_files_as_people_save_them(content, warning):
    case = read(units=content)
    assert [row.values for row in case.rows(UNITS)] == [
        {"unit": "Québec", "zone": "ROP", "eco_mw": 1234500, "rationable": False},
        {"unit": "B", "zone": "CT", "eco_mw": 2000, "rationable": False},
    ]
    assert case.faults == []
    assert [warning in text for text in said(case.warnings)] == ([True] if warning else [])


@pytest.mark.parametrize("name", ["−70", "€5", "ÉÉÉ", "Северная станция", "北京"])
def test_utf_8_is_never_taken_for_a_code_page(name):
    case = read(units=f"unit,zone,eco_mw\n{name},CT,1\n")
    assert (case.rows(UNITS)[0]["unit"], case.warnings) == (name, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("C,5\nunit,mw\nA,1", "line 1: this row is above the header, on line 2"),
        ("unit,mw,\nA,1,\nB,1,234", "line 3, value '234': column 3 has no header"),
        ("unit,mw,floor\nA,1,234,", "line 2, value '1,234': the row has 4 cells"),
        ("unit,mw,floor,cap\nA,1,9", "line 2, value '9': the row has 3 cells"),
        ("unit,mw,flor\nA,1,9", "did you mean 'floor'?"),
        ("unit,mw,Price cap ($)\nA,1,9", "did you mean 'cap'?"),
    ],
)
def test_a_value_that_may_be_lost_or_misplaced_is_refused(text, cause):
    optional = [Column(name, PRICE, "", optional=True) for name in ("floor", "cap")]
    table = Table("t", "", [Column("unit", Name(), ""), Column("mw", MW, ""), *optional])
    (fault,) = read_table(text.encode(), "", table).faults
    assert cause in str(fault)


def test_a_near_miss_of_a_setting_is_refused_and_an_unrelated_one_is_not():
    case = read(settings=FILES["settings"] + "flor,2\nauthor,me\n")
    assert [(f.line, "did you mean 'floor'?" in f.message) for f in case.faults] == [(4, True)]
    assert [warning.value for warning in case.warnings] == ["author"]
    assert "above the header" in read(settings="floor,2\n" + FILES["settings"]).faults[0].message


def test_lines_are_physical():
    table = Table("t", "", [Column("note", Text(), ""), Column("mw", MW, "")])
    case = read_table(b'sep=,\nTitle\n\nnote,mw\n"a\nb",1\n\nc,x\n', "any", table)
    assert [row.line for row in case.rows(table)] == [5, 8]
    assert said(case.faults) == ["t, line 8, column mw, value 'x': this is not a number"]


def test_every_fault_is_listed_in_order():
    case = read(
        settings="name,value\ncone,1\nperoid,2018\nCone,2\n",
        units="unit,zone,eco_mw\nA,RPO,1.0005\nA,CT,1\nB,CT,1,200\n",
    )
    case.faults.append(case.rows(ZONES)[1].fault("parent", "too deep", "III.12.4"))
    with pytest.raises(Refusal) as refusal:
        case.raise_faults()
    assert said(refusal.value.faults) == [
        "settings: the setting period is missing; is 'peroid' meant to be it?",
        "settings, line 4, column cone, value '2': this setting is already given on line 2",
        "zones, line 3, column parent, value 'ROP': too deep (III.12.4)",
        "units, line 2, column eco_mw, value '1.0005': this may have at most 3 decimal places "
        "(III.13.2.3.2(a)(i))",
        "units, line 2, column zone, value 'RPO': there is no such zone in zones; "
        "did you mean 'ROP'?",
        "units, line 3, column unit, value 'A': line 2 has the same unit",
        "units, line 4, value '200': the row has 4 cells and the header 3: put quotation marks "
        "around any value that holds ','",
    ]
    assert [row.ok for row in case.rows(UNITS)] == [False] * 3
    assert [case.is_sound(table) for table in TABLES] == [False, False, False, True]


@pytest.mark.parametrize(
    "zones",
    [None, "", "area,parent\nROP,\n", "zone,parent\nROP,\nCT,X\n", "zone,parent\nROP,\nCT,,9\n"],
)
def test_a_fault_in_the_target_does_not_cascade(zones):
    assert [fault.table for fault in read(zones=zones).faults] == ["zones"]


def test_letter_case_is_settled_only_when_one_name_fits():
    case = read(zones="zone,parent\nRop,\nrop,\nct,\n")
    assert [row["zone"] for row in case.rows(UNITS)] == [None, "ct"]


def test_a_reference_needs_its_optional_table():
    bids = Table("bids", "", [Column("round", Integer(), "", refers_to=("rounds", "round"))])
    case = read_uploads({"bids.csv": b"round\n1\n2\n"}, [ROUNDS, bids])
    assert [fault.message for fault in case.faults] == [
        "this needs the table rounds, which is missing"
    ]


def test_settings_know_their_own_lines():
    settings = read().settings
    assert settings.values == {"period": 2018, "cone": 14040, "floor": 1000}
    assert settings.fault("cone", "high") == Fault("high", "settings", 3, "cone", "14.04")
    assert settings.fault("floor", "low") == Fault("low", "settings", None, "floor")
    missing = read(settings=None).settings
    assert (missing.ok, missing["cone"]) == (False, None)


def test_a_missing_column_leaves_the_others_checked():
    assert said(read(units="unit,zone,eco_mww\n,CT,1\n").faults) == [
        "units, line 1, column eco_mw: the column is missing; is 'eco_mww' meant to be it?",
        "units, line 2, column unit: a value is needed here",
    ]


def test_a_folder(tmp_path):
    for name, file in (
        ("settings", "Settings.CSV"),
        ("zones", "zones.txt"),
        ("units", "units.tsv"),
    ):
        (tmp_path / file).write_bytes(FILES[name].encode())
    (tmp_path / "notes.txt").write_text("not a table")
    case = read_case(tmp_path, TABLES)
    assert (case.faults, len(case.rows(UNITS)), case.rows(ROUNDS)) == ([], 2, [])

    (tmp_path / "units.csv").write_text("")
    (tmp_path / "rounds.csv").mkdir()
    assert said(read_case(tmp_path, TABLES).faults) == [
        "units: 'units.csv' and 'units.tsv' both hold this table: keep one",
        "rounds: 'rounds.csv' is not an ordinary file",
    ]
    assert "no folder or workbook" in read_case(tmp_path / "none", TABLES).faults[0].message
    assert "is not a case" in read_case(tmp_path / "units.tsv", TABLES).faults[0].message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: CLEAN + 'C,"CT,1\nD,CT,1\n', "line 4: a quotation mark"),
        (lambda: CLEAN.encode() + b"\xe9,CT,1\n", "line 2: the file is UTF-8 here, but"),
        (lambda: CLEAN.encode("utf-16")[:-1], "is not text"),
        (lambda: CLEAN + "\0,CT,1", "line 4: the file is not text"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: "\n<!DOCTYPE html><table>".encode("utf-16"), "HTML"),
        (lambda: CLEAN.encode("utf-32"), "save it as CSV UTF-8"),
        (lambda: "A,CT,1\n", "must start with a header"),
        (lambda: "unit,zone,eco_mw,Unit\n", "this column twice"),
        (lambda: b"x" * (limits.FILE_BYTES + 1), "50 MB"),
        (lambda: CLEAN + "x\n" * limits.LINES, "500,000 rows"),
        (lambda: CLEAN + "x," * 201, "200 columns"),
        (lambda: CLEAN + "x" * 10_001, "10,000 characters"),
        (lambda: CLEAN + "x" * 200_000, "10,000 characters"),
        (lambda: CLEAN + "," * 1_000_001, "1,000,000 characters"),
        (lambda: "unit,zone,eco_mw" + "," * 197 + "\nx" * 30_000, "5,000,000 cells"),
    ],
)
def test_unreadable_files_give_one_fault(content, cause):
    (fault,) = read(units=content()).faults
    assert cause in str(fault)


def test_thousands_of_unknown_names_are_suggested_and_capped():
    case = read(
        zones="zone,parent\n" + "".join(f"Zone-{n:05},\n" for n in range(15_000)),
        units="unit,zone,eco_mw\n" + "".join(f"{n},Znoe-{n:05},1\n" for n in range(5_000)),
    )
    with pytest.raises(Refusal) as refusal:
        case.raise_faults()
    *listed, last = refusal.value.faults
    assert [fault.message[-12:-2] for fault in listed] == [f"Zone-{n:05}" for n in range(1_000)]
    assert last.message.startswith("and 4,000 more")


def test_the_reference_section():
    assert ZONES.extended(
        Column("open", YesNo(), "A|B", optional=True, default=True)
    ).markdown() == (
        "### zones\n\nThe areas. One row for each `zone`.\n\n"
        "| Column | Holds | Needed | Meaning |\n|---|---|---|---|\n"
        "| `zone` | name | yes | Its name. |\n"
        "| `parent` | a `zone` in `zones` | yes, but may be blank | What holds it. |\n"
        "| `open` | `yes` or `no` | no; `yes` by default | A\\|B |\n"
    )


def test_heavy_libraries_are_not_imported():
    heavy = "{'python_calamine', 'charset_normalizer', 'django'}"
    code = f"import sys, market.tables; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
