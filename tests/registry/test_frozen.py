"""Stored records as a case: typed, or frozen as text."""

from hashlib import sha256

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bilaterals.operations.designating import designate
from market import VERSION
from market.faults import Refusal
from market.positions.tables import POSITION_TABLES, SETTINGS, read_positions
from market.rulebook import AUCTIONS
from market.tables import MW, Column, Name, Table, Text, read_records, read_uploads
from market.tables.columns import optional
from market.tables.partial import alone, filled_in
from market.units import mw
from registry.frozen import FrozenCase
from registry.loaders.positions import load_positions, position_records
from tests.bilaterals.live import JULY, PERIOD, ledger

SITES = Table("sites", "", [Column("site", Name(), "")], key=["site"])
UNITS = Table(
    "units",
    "",
    [
        Column("unit", Name(), ""),
        Column("site", Name(), "", refers_to=("sites", "site")),
        optional("mw", MW, "", 0),
        optional("note", Text(), "", ""),
    ],
    key=["unit"],
)


class Frozen(FrozenCase):
    tables, rulebook = (SETTINGS, *POSITION_TABLES, SITES, UNITS), AUCTIONS


@given(st.dictionaries(st.text("aB7=,", min_size=1), st.none() | st.integers(0, 10**9), max_size=6))
def test_typed_rows_are_what_their_text_reads_back_as(sizes):
    units = [{"unit": name, "site": "S", "mw": size} for name, size in sizes.items()]
    records = {"sites": [{"site": "S"}], "units": units}
    expected = [{**unit, "mw": unit["mw"] or 0, "note": ""} for unit in units]
    for case in (read_records(records, [SITES, UNITS]), Frozen.of(records).read(SITES, UNITS)):
        assert case.faults == []
        assert [row.values for row in case.rows(UNITS)] == expected


def test_a_fault_in_a_stored_row_names_its_record_and_no_line():
    stored = {"sites": [{"site": "S"}], "units": [{"unit": "G1", "site": "S"}]}
    for files, adding, words in (
        ({"sites.csv": "site\nT"}, False, "^units, column site: in what is stored for G1, there"),
        ({"sites.csv": "site\nS"}, True, "^sites, line 2.*: a stored row has the same site$"),
    ):
        upload = read_uploads(files, alone([SITES, UNITS]))
        with pytest.raises(Refusal, match=words):
            filled_in(upload, [SITES, UNITS], stored, adding=adding).raise_faults()


def test_a_case_that_names_no_edition_has_the_first_and_keeps_its_hash():
    frozen = Frozen({"settings.csv": 'name,value\nperiod,2030\ndescription,"a\nrules,1999"\n'})
    assert frozen.read(SETTINGS).settings["rules"] == "2014"
    assert Frozen(frozen.with_edition()).with_edition() == frozen.with_edition() != frozen.files
    text = rb'{"settings.csv":"name,value\nperiod,2030\ndescription,\"a\nrules,1999\"\n"}'
    digest = sha256(text).hexdigest()
    assert frozen.details() == {"case": digest, "rules": "2014", "release": VERSION}


def test_typed_positions_are_those_of_their_frozen_case(db):
    m = ledger()
    designate(
        actor=m.beta, terms={"resource": "R1", "mw": mw(7), "first_day": JULY, "last_day": JULY}
    )
    frozen = Frozen.of({"settings": [{"period": PERIOD}], **position_records(PERIOD, JULY)})
    expected, typed = (
        read_positions(frozen.read(SETTINGS, *POSITION_TABLES)),
        load_positions(PERIOD, JULY),
    )
    assert repr(typed.holders) == repr(expected.holders)
    assert repr(dict(typed.areas)) == repr(dict(expected.areas))
    assert mw(7) in typed.holders["R1"].designated
