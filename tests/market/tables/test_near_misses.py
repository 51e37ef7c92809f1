"""Files, columns and names that are nearly right are refused, and unrelated ones are harmless."""

import io
import json
import shutil
from pathlib import Path

import pytest

from fca.tables import TABLES
from market.tables import (
    MW,
    Column,
    LongTable,
    Name,
    Table,
    read_sent,
    read_stored,
    read_uploads,
)
from market.tables.partial import alone
from market.tables.spelling import near_miss
from tests.fcm.commands import call_command

CASES = Path(__file__).parents[2] / "cases"
NO_BIDS = {
    file.name: file.read_bytes() for file in (CASES / "files" / "bids-file-renamed").glob("*.csv")
}
BIDS = NO_BIDS.pop("bids (1).csv")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("bid.csv", b"Unit,Offer\nA,1"),
        ("bdis.csv", b""),
        ("Copy of bids v2.tsv", b"Unit\tOffer"),
        ("bids.numbers", b"PK\x03\x04"),
        ("bids", BIDS),
        ("Sheet1.csv", BIDS),
        ("export.txt", BIDS.decode().encode("utf-16")),
        ("FCA 9 bids.csv", BIDS.replace(b"kind", b"type")),
    ],
)
def test_a_file_that_looks_like_an_absent_table_is_refused(name, content):
    (fault,) = read_uploads(NO_BIDS | {name: content}, TABLES).faults
    assert (fault.table, repr(name) in fault.message) == ("bids", True)
    assert read_uploads(NO_BIDS | {name: content, "bids.csv": BIDS}, TABLES).faults == []
    assert read_stored(NO_BIDS | {name: content}, TABLES).faults == []


def test_other_files_are_harmless():
    others = {
        "Notes on the bids.txt": b"Ask about the price, and the resource.",
        "bids.pdf": b"%PDF",
        "bidders.csv": b"participant,contact\n",
        "energy_bids.csv": b"bid,participant,location,hour_start,mw\n",
        "resources (old).csv": NO_BIDS["resources.csv"],
    }
    case = read_uploads(NO_BIDS | others, TABLES)
    assert (case.faults, case.warnings) == ([], [])


def test_an_upload_may_not_leave_one_of_two_files_for_a_table_unread():
    (fault,) = read_sent({"bids.csv": BIDS, "bids (1).csv": BIDS}, alone(TABLES)).faults
    assert "'bids (1).csv'" in fault.message


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("Economic Minimum", "eco_min_mw"),
        ("EcoMin", "eco_min_mw"),
        ("Floor price", "offer_floor"),
        ("Offer floor ($/kW-month)", "offer_floor"),
        ("End date", "end"),
        ("eco_max_mw", None),
        ("summer_mw", None),
        *((word, None) for word in ("notes", "fuel", "town", "price", "nameplate_mw", "id")),
    ],
)
def test_headings(heading, meant):
    names = ["eco_min_mw", "offer_floor", "end", "winter_mw", "price_lock_periods"]
    assert near_miss(heading, names) == meant


COLUMNS = [Column("participant", Name(), ""), Column("mw", MW, "")]
OWNERS = Table("owners", "", COLUMNS)


@pytest.mark.parametrize("kind", [Table, LongTable])
@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("HARBOR POWER 1", "Harbor Power 1"),
        ("Harbor Power 2", "Harbor Power 2"),
        ("GENCOB", "GENCOB"),
        ("Harbor-Power #1", None),
        ("Harbour Power 1", None),
        ("Habror Power 1", None),
        ("#N/A", None),
    ],
)
def test_a_participant_has_one_spelling(kind, written, read):
    loads = kind("loads", "", COLUMNS)
    files = {
        "owners.csv": "participant,mw\nHarbor Power 1,1\nGENCOA,1",
        "loads.csv": f"participant,mw\nGENCOA,1\n{written},1",
    }
    case = read_uploads(files, [OWNERS, loads])
    if read is None:
        assert [(f.table, f.line, f.value) for f in case.faults] == [("loads", 3, written)]
    else:
        assert (case.faults, case.frame(loads).vocabularies["participant"][1]) == ([], read)


def test_two_spellings_in_one_table_are_refused():
    (fault,) = read_uploads({"owners.csv": "participant,mw\nAcme,1\nACME,1"}, [OWNERS]).faults
    assert (fault.line, "'Acme'" in fault.message) == (3, True)


def first_case_of_each_command():
    found = {}
    for file in sorted(CASES.glob("*/*/expected.json"), reverse=True):
        if "output" in (spec := json.loads(file.read_text())) and file.parts[-3] != "files":
            found[spec["command"]] = file.parent
    return found.items()


@pytest.mark.parametrize(("command", "source"), first_case_of_each_command())
def test_results_beside_a_case_are_harmless_and_warnings_are_in_the_json(command, source, tmp_path):
    def run(*more):
        out = io.StringIO()
        call_command(command, case, "--json", *more, stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    case = shutil.copytree(source, tmp_path / "case")
    with (case / "settings.csv").open("a") as settings:
        settings.write("\nauthor,me\n" if settings.tell() else "name,value\nauthor,me\n")
    before = run("--out", tmp_path / "out")
    assert set(before["warnings"][0]) == {"text", "rule"}
    assert "'author': this setting is not known" in before["warnings"][0]["text"]
    for file in (tmp_path / "out").iterdir():
        if not (case / file.name).exists():
            shutil.copy(file, case)
    assert run()["warnings"] == before["warnings"]
