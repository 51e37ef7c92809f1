"""Real inputs, which are not in this repository. Each test is skipped without its own."""

import csv
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks import fca9_year, real_hours
from market.calendar import day_hours
from market.tables import csv_text, read_uploads
from settlement.rules.settle import settle_capacity
from settlement.rules.transfer_rights import pool_planned_rights
from settlement.tables import TABLES, capacity_from

SHARED = Path(__file__).parents[3] / "shared"
DATA, TARIFF = SHARED / "data", SHARED / "rules" / "capacity-settlement-2014.txt"
WITHOUT_MILLSTONE_IN_WINTER = 8
"""The table's first eight owners, Danvers to Wakefield."""


@pytest.mark.skipif(not (DATA / "hourly").is_dir(), reason="needs the real data")
def test_the_ninth_auction_settles_for_its_year_on_real_prices():
    auction = fca9_year.cleared(DATA)
    result = settle_capacity(fca9_year.year_case(auction, DATA / "hourly"))
    gross, rent, load = fca9_year.figures(result)

    assert gross == Decimal(auction["annual_payment"]) * 100
    assert 0 < rent == gross - load
    assert sum(line.cents for line in result.settlement.lines) == 0
    assert not result.settlement.warnings
    # September 2018, straight from the file. Oil is dearer than gas all month.
    strike = 22 * 15 * 1.07
    with (DATA / "hourly" / "2018_smd_hourly_ISONE_CA.csv").open() as file:
        by_hand = sum(
            max(0, float(row["RT_LMP"]) - strike) * min(1, float(row["SYSLoad"]) / 26_000)
            for row in csv.DictReader(file)
            if row["Date"].startswith("2018-09")
        )
    assert result.monthly_per["CT", date(2018, 9, 1)] == pytest.approx(0.95 * by_hand)


@pytest.mark.parametrize(
    ("day", "rows"), [(date(2018, 3, 11), [1, 3, 4]), (date(2018, 11, 4), [1, 2, 2, 3, 4])]
)
def test_a_clock_change_takes_its_hours_from_24_rows(day, rows):
    assert [real_hours.row_of(hour)[1] for hour in day_hours(day)] == [*rows, *range(5, 25)]


def entitlements_of(units, summer, winter, owners):
    tables = {
        "settings": "name,value\nmonth,2018-06\nrules,2014",
        "zones": "zone,kind,parent,limit_mw,price\n"
        "ROP,rest_of_pool,,,10\nNEMA,import_constrained,ROP,1,15",
        "resources": "resource,participant,zone,type,status,qualified_mw\n"
        "G,Alpha,NEMA,generator,existing,1",
        "obligations": "resource,source,mw,price\nG,fca,1,15",
        "peak_contributions": "participant,zone,two_years_prior_mw,prior_year_mw\nBeta,NEMA,1,1",
        "pool_planned_units": csv_text(
            ["unit", "summer_mw", "winter_mw"], zip(units, summer, winter, strict=True)
        ),
        "entitlements": csv_text(
            ["participant", "zone", "unit", "percent"],
            (
                [name, "NEMA", unit, percent.removesuffix("%")]
                for name, *percents, _, _ in owners
                for unit, percent in zip(units, percents, strict=True)
            ),
        ),
    }
    files = {f"{name}.csv": text.encode() for name, text in tables.items()}
    return capacity_from(read_uploads(files, TABLES)).entitlements


@pytest.mark.skipif(not TARIFF.is_file(), reason="needs the tariff's text")
def test_pool_planned_units_give_the_printed_totals_but_for_the_table_s_own_slip():
    section = TARIFF.read_text(encoding="utf-8").split("\nIII.13.7.3.3.6. ")[1]
    lines = section.split("\nIII.")[0].splitlines()
    header, summer, winter, *owners = (line.strip().split("\t") for line in lines if "\t" in line)
    entitlements = entitlements_of(header[:-2], summer[1:], winter[1:], owners)
    assert (header[0], len(header[:-2]), len(owners)) == ("Millstone 3", 8, 31)

    def misprinted(month, column, held):
        ours = {right.participant: right.mw for right in pool_planned_rights(held, month)}
        # Half of the printed 0.01 MW is 5 kW.
        return [row[0] for row in owners if abs(ours[row[0]] - 1000 * Fraction(row[column])) > 5]

    july, january = date(2018, 7, 1), date(2019, 1, 1)
    wrong = [row[0] for row in owners[:WITHOUT_MILLSTONE_IN_WINTER]]
    assert misprinted(july, -2, entitlements) == []
    assert misprinted(january, -1, entitlements) == wrong
    assert (wrong[0], wrong[-1]) == ("Danvers", "Wakefield")
    millstone = 1000 * Fraction(winter[1])
    slipped = [e for e in entitlements if e.participant not in wrong or e.winter_mw != millstone]
    assert misprinted(january, -1, slipped) == []
