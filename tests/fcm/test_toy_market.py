"""A market that is declared once has its command, function, sample and reference page."""

from decimal import Decimal

import pytest

import fcm
from fcm.markets import MARKETS
from fcm.reference.cases import case_page
from market.declaration import Market, Output, Sample
from market.rulebook import ENERGY
from market.tables import MW, Column, Name, Settings, Table, csv_text
from market.tables.editions import rules_setting
from market.units import mw_text
from tests.fcm import commands

SETTINGS = Settings("None is needed.", [rules_setting(ENERGY)])
LOADS = Table(
    "loads",
    "Each town's load.",
    [Column("town", Name(), "Its name."), Column("mw", MW, "Its load.")],
)


def settle(case, progress):
    case.raise_faults()
    total = mw_text(sum(row["mw"] for row in case.rows(LOADS)))
    return Output(lambda: {"total_mw": total}, lambda: {"sums.csv": csv_text(["mw"], [[total]])})


TOY = Market(
    name="toy",
    command="settle_toy",
    summary="Add up loads",
    tables=(SETTINGS, LOADS),
    run=settle,
    sample=Sample(lambda scale, seed: {"loads.csv": f"town,mw\nNorth,{scale}\nSouth,0.25\n"}),
)


@pytest.fixture(autouse=True)
def _listed():
    MARKETS.append(TOY)
    yield
    MARKETS.remove(TOY)


def test_it_has_a_sample_a_command_and_a_function(tmp_path):
    assert "Run it with: fcm settle_toy" in commands.fcm("sample", "toy", tmp_path, "--scale", 2)
    assert commands.fcm("settle_toy", tmp_path, "--json")["total_mw"] == "2.250"
    assert list(fcm.settle_toy(fcm.read_case(tmp_path)).sums.mw) == [Decimal("2.25")]


def test_it_has_a_reference_page():
    assert "| `mw` | MW" in case_page(TOY)
