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
        (CLEAN.encode("utf-16-be"), None),
        (CLEAN.encode("utf-32"), None),
        (CLEAN.replace("\n", "\r") + "\x1a", None),
        (CLEAN.replace(",", ";").replace(".", ","), None),
        ("sep=|\n" + CLEAN.replace(",", "|"), None),
        ("Units for 2018,,\n\n" + CLEAN + ",,\n\n", None),
        (' Eco (MW) ,UNIT,Zone\n"1,234.50" , Québec ,rop\n2,B,ct', None),
        (CLEAN.replace("\n", ",\n"), None),
        (CLEAN.encode("cp1252"), "line 2, value 'Québec': the file is not UTF-8"),
        (CLEAN.replace("B,", "unit,zone,eco_mw\nB,"), "line 3: the header is repeated"),
        ("C,CT,5\n" + CLEAN, "line 1: what is above the header"),
        (CLEAN.replace("2\n", "2,\n"), "line 3: the header has 3 cells and this row 4"),
        (CLEAN.replace("\n", ",rationabel\n"), "did you mean 'rationable'?"),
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


def test_another_scripts_code_page_is_detected():
    case = read(units=CLEAN.replace("Québec", "Северная станция").encode("cp1251"))
    assert case.rows(UNITS)[0]["unit"] == "Северная станция"
    assert "Windows-1251" in case.warnings[0].message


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
    (tmp_path / "round.csv").write_text("round\n1\n")
    (tmp_path / "notes.txt").write_text("not a table")
    case = read_case(tmp_path, TABLES)
    assert (case.faults, len(case.rows(UNITS)), case.rows(ROUNDS)) == ([], 2, [])
    assert "is 'round.csv' meant to be it?" in case.warnings[0].message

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
        (lambda: CLEAN.encode() + b"\xe9,CT,1\n", "line 4: the file is UTF-8, but"),
        (lambda: CLEAN.encode("utf-16")[:-1], "starts as UTF-16"),
        (lambda: CLEAN + "\0,CT,1", "line 4: the file is not text"),
        (lambda: b"%PDF-1.7", "PDF"),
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
