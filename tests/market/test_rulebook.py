"""Picking an edition by date or by the setting `rules`, and naming it."""

import json
import shutil
from dataclasses import replace
from io import StringIO
from pathlib import Path

import pytest

from market import VERSION
from market.faults import Refusal
from market.rulebook import PEAK_ENERGY_RENT, SHORTAGE_EVENTS
from settlement.rules.settle import settle_capacity
from settlement.tables.reading import read_capacity
from tests.fcm.commands import call_command

CASES = Path(__file__).parents[1] / "cases"
BY_PERIOD = {
    "clear_auction": "auction/curve-sets-price",
    "qualify": "qualification/median-of-ratings",
    "review_bilaterals": "bilaterals/netting-approves-both",
}
CAPACITY = "capacity/payments-and-load-charges"
ONE_TEXT = {
    "settle_energy": "energy/two-settlement",
    "settle_ancillary": "ancillary/credit-and-close-out",
    "clear_day_ahead": "day-ahead/price-cascade",
    "dispatch_real_time": "real-time/ramp-binds",
}


def copy(name, tmp_path, **settings):
    """A worked case with some settings replaced. None takes one out."""
    case = shutil.copytree(CASES / name, tmp_path / "case", dirs_exist_ok=True)
    file = case / "settings.csv"
    rows = file.read_text().splitlines()[1:] if file.exists() else []
    values = dict(row.split(",", 1) for row in rows) | settings
    file.write_text("name,value\n" + "".join(f"{k},{v}\n" for k, v in values.items() if v))
    return case


def run(command, case, *options):
    out = StringIO()
    call_command(command, case, *options, stdout=out, stderr=StringIO())
    return out.getvalue()


def named(command, case):
    result = json.loads(run(command, case, "--json"))
    return result["rules"], result["release"]


@pytest.mark.parametrize(("command", "name"), BY_PERIOD.items())
def test_the_2014_auction_rules_end_with_period_2019(command, name, tmp_path):
    assert named(command, copy(name, tmp_path, period=2019)) == ("2014", VERSION)
    if command != "review_bilaterals":  # Its annual trades end with the edition.
        assert named(command, copy(name, tmp_path, period=2020)) == ("2020", VERSION)
    assert named(command, copy(name, tmp_path, period=2020, rules=2014)) == ("2014", VERSION)


def test_the_2014_settlement_rules_end_with_may_2018(tmp_path):
    def settled(**settings):
        return named("settle_capacity", copy(CAPACITY, tmp_path, **settings))

    assert settled(month="2018-05", rules=None) == ("2014", VERSION)
    assert settled(month="2018-06", rules=None) == ("2018", VERSION)
    assert settled(month="2026-07", rules=None) == ("2022", VERSION)
    assert settled(month="2026-07", rules="2014.0") == ("2014", VERSION)
    with pytest.raises(Refusal, match="column rules, value '2017': this must be one of 2014"):
        settled(rules=2017)


@pytest.mark.parametrize("table", ["scarcity", "performance"])
def test_a_table_that_the_edition_cannot_use_is_refused(table, tmp_path):
    case = copy("capacity/scarcity-event", tmp_path, rules=2014)
    with pytest.raises(
        Refusal, match=f"{table}, line 1: .* pay for performance, and is no part of the 2014"
    ):
        run("settle_capacity", case)


@pytest.mark.parametrize(("command", "name"), ONE_TEXT.items())
def test_one_text_serves_every_date(command, name, tmp_path):
    assert named(command, CASES / name) == ("2023", VERSION)
    with pytest.raises(Refusal, match="must be one of 2023"):
        run(command, copy(name, tmp_path, rules=2014))


def test_the_terminal_the_tables_and_the_report_name_the_edition(tmp_path):
    report, case = tmp_path / "report.html", CASES / BY_PERIOD["clear_auction"]
    shown = run("clear_auction", case, "--out", tmp_path, "--report", report)
    assert f"the 2014 rules, fcm {VERSION}" in shown
    assert f"the 2014 rules, fcm {VERSION}" in report.read_text()
    assert (tmp_path / "edition.csv").read_text() == f"name,value\nrules,2014\nrelease,{VERSION}\n"


def test_an_edition_applies_only_its_own_parts():
    case = read_capacity(CASES / "capacity" / "shortage-event")
    parts = tuple(p for p in case.edition.parts if p not in (PEAK_ENERGY_RENT, SHORTAGE_EVENTS))

    def codes(edition):
        return {
            line.code for line in settle_capacity(replace(case, edition=edition)).settlement.lines
        }

    assert "AVAILABILITY_PENALTY" in codes(case.edition)
    assert codes(replace(case.edition, parts=parts)) == {"FCA_PAYMENT", "LOAD_CHARGE"}
