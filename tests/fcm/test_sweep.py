"""A market over a table of scenarios."""

import json
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fcm
from fcm.markets import MARKETS
from tests.fcm import commands
from tests.fcm.swept import TOWNS, changes, towns

CASES = Path(__file__).parents[1] / "cases"
pytestmark = pytest.mark.filterwarnings("ignore:.* failed. ")


def swept(*rows, case=None, workers=0, **options):
    case = case or towns()
    return fcm.sweep(TOWNS, case, scenarios=changes(*rows), workers=workers, **options).figures


def total(*rows):
    last = swept(*(f"S,{row}" for row in rows)).iloc[-1]
    return last.failure or last.figure


# North and East are in A, with 10 and 0.005 MW. South is in B, with 20.
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["set,settings,,extra_mw,2"], "32.005"),
        (["add,Settings,,Extra MW,2", "scale,settings,,extra_mw,3"], "36.005"),
        (["set,loads,North,mw,1"], "21.005"),
        (["add,loads,zone=A,mw,1"], "32.005"),
        (["add,loads,North; South,mw,-0.5"], "29.005"),
        (["scale,loads,,mw,50%"], "15.003"),
        (["scale,loads,zone=A; mw=10,mw,2"], "40.005"),
        (["set,loads,South,counts,no"], "10.005"),
        (["set,loads,South,counts,no", "set,loads,counts=no,counts,"], "30.005"),
        (["drop,loads,counts=yes; zone=B,,", "drop,zones,B,,"], "10.005"),
        (["insert,loads,West; zone=b; mw=4,,", "scale,loads,zone=b,mw,2"], "38.005"),
        (["drop,loads,,,"], "0"),
    ],
)
def test_changes_apply_in_order(rows, expected):
    assert total(*rows) == Decimal(expected)


@pytest.mark.parametrize(
    ("row", "failure"),
    [
        ("drop,load,,,", "line 2, column table, value 'load': there is no table named 'load'; did"),
        ("set,loads,,mv,1", "there is no column in loads named 'mv'"),
        ("drop,loads,North; Sowth,,", "no row of loads has town 'Sowth'; did you mean 'South'?"),
        ("drop,loads,North; zone=B,,", "this selects no row of loads"),
        ("drop,loads,;,,", "this names no row"),
        ("drop,loads,,mw,10", "column column, value 'mw': this must be blank"),
        ("drop,settings,,,", "a setting takes set, scale or add"),
        ("scale,loads,,mw,", "column value: scale needs this"),
        ("scale,loads,,zone,2", "zone is not a number"),
        ("add,loads,,mw,0.0001", "at most 3 decimal places"),
        ("insert,loads,West; Far,,", "a new row has one value for each column"),
        # The rest are a file's own checks, at the file's lines.
        ("add,loads,South,mw,-21", "loads, line 3, column mw, value '-1.000': this must be at"),
        ("set,loads,South,mw,", "loads, line 3, column mw: a value is needed here"),
        ("drop,zones,B,,", "loads, line 3, column zone, value 'B': there is no such zone"),
        ("insert,loads,North; zone=A; mw=1,,", "line 5, column town, value 'North': line 2 has"),
        ("insert,loads,Total; zone=A; mw=30.005,,", "this row looks like a total"),
        ("set,loads,South,participant,Fictional-Power", "write this as it is elsewhere"),
        ("set,settings,,extra_mw,13", "failed its independent check, and is withheld: unlucky"),
        ("set,settings,,extra_mw,14", "fcm has a defect here: ZeroDivisionError"),
    ],
)
def test_a_failure_is_told_and_stops_no_other(row, failure):
    figures = swept(f"Bad,{row}", "Good,add,loads,North,mw,1").set_index("scenario")
    assert failure in figures.failure["Bad"]
    assert list(figures.change) == [0, None, 1]


@given(st.permutations(["scale,loads,,mw,2", "drop,loads,North,,", "add,settings,,extra_mw,1"]))
def test_no_scenario_leaves_a_mark_on_the_next(rows):
    figures = swept(*(f"{row.partition(',')[0]},{row}" for row in rows))
    expected = {"base": "0.000", "scale": "30.005", "drop": "-10.000", "add": "1.000"}
    assert dict(zip(figures.scenario, map(str, figures.change), strict=True)) == expected


def test_processes_give_the_same_table_and_one_that_dies_is_replaced():
    rows = [f"{n},add,loads,North,mw,{n}" for n in range(1, 6)]
    shared = swept(rows[0], "Fatal,set,settings,,extra_mw,99", *rows[1:], workers=2)
    assert "Its process died, with status 7" in shared.failure[2]
    assert shared.drop(2).values.tolist() == swept(*rows).values.tolist()


def test_a_scenario_may_replace_frames():
    loads = towns()["loads"]
    scenarios = {1: {"loads": loads.assign(mw=2)}, "None": {}, "Slip": {"load": loads}}
    with pytest.warns(UserWarning, match="Slip failed: load: there is no such table; did you"):
        result = fcm.sweep(TOWNS, towns(), scenarios=scenarios, workers=0)
    assert list(result.figures.scenario) == ["base", "1", "None", "Slip"]
    assert list(result.figures.figure) == [Decimal("30.005"), 6, Decimal("30.005"), None]
    assert list(result.plot().lines[0].get_xdata()) == [30.005, 6, 30.005]


@pytest.mark.parametrize(
    ("rows", "options", "refusal"),
    [
        ([], {}, "from 1 to 10,000 scenarios"),
        (["Base,drop,loads,,,"], {}, "give that scenario another name"),
        (["Dry,drop,loads,,,", "dry,drop,loads,,,"], {}, "named too alike"),
        (["S,remove,loads,,,"], {}, "line 2, column action"),
        (["S,drop,loads,,,"], {"gap": 1}, "add_towns has no option --gap"),
        (["S,drop,loads,,,"], {"workers": -1}, "from 0 to 256 workers"),
        (["S,drop,loads,,,"], {"case": {"zones": towns()["zones"]}}, "loads: the table is missing"),
    ],
)
def test_what_spoils_the_whole_sweep_is_refused(rows, options, refusal):
    with pytest.raises(fcm.Refusal, match=refusal):
        swept(*rows, **options)


def test_the_command_reads_a_spreadsheets_file_and_writes_a_table_and_a_page(tmp_path):
    for name, frame in towns().items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    (table := tmp_path / "what if.csv").write_text(
        "Scenario;Action;Table;Rows;Column;Value\r\n"
        '<b>;Scale;Loads;"North; South";MW;1,050\r\n=1+1;add;loads;North;mw;0,5\r\nX;drop;zones;;;',
        encoding="utf-8-sig",
    )
    out, page, printed = tmp_path / "out", tmp_path / "page.html", StringIO()
    flags = ["--scenarios", table, "--workers=0", "--option=double", "--out", out, "--report", page]
    MARKETS.append(TOWNS)
    try:
        with pytest.raises(SystemExit, match="1"):
            commands.call_command(
                "sweep", "towns", tmp_path, *flags, "--json", stdout=printed, stderr=StringIO()
            )
    finally:
        MARKETS.remove(TOWNS)
    assert json.loads(printed.getvalue())["failed"] == ["X"]
    assert (out / "figures.csv").read_text().splitlines()[:4] == [
        "scenario,measure,subject,figure,change,failure",
        "base,total_mw,,60.010,0.000,",
        "<b>,total_mw,,63.010,3.000,",
        "'=1+1,total_mw,,61.010,1.000,",
    ]
    assert page.read_text().count("<circle") == 3
    assert "<b>" not in page.read_text()


def test_an_auction_gives_what_the_edited_case_does():
    case = fcm.sample("auction")
    paths = ["zones.*.price", "awards.R01490.cso_mw", "zone.price"]
    table = changes("S,add,demand_curves,,mw,400", "S,drop,resources,R00012,,")
    with pytest.warns(UserWarning, match="no result has a figure at 'zone.price'"):
        result = fcm.sweep(fcm.clear_auction, case, scenarios=table, measures=paths, workers=0)
    case["demand_curves"]["mw"] += 400
    case["resources"] = case["resources"].query("resource != 'R00012'")
    edited, figures = fcm.clear_auction(case), result.figures.query("scenario == 'S'")
    award = edited.awards.set_index("resource").cso_mw["R01490"]
    assert list(figures.figure) == [*edited.zones.price, award]
    assert figures.change.any()


def test_interval_tables_are_changed_as_the_edited_case_is():
    case = fcm.read_case(CASES / "energy/two-settlement", "energy")
    table = changes("S,scale,meters,,mwh,2", "S,add,prices,market=rt,energy,1")
    figures = fcm.sweep("energy", case, scenarios=table, workers=0).figures
    case["meters"]["mwh"] *= 2
    case["prices"].loc[case["prices"].market == "rt", "energy"] += 1
    totals = fcm.settle_energy(case).to_dict()["totals"]
    figures = figures.query("scenario == 'S' and measure == 'totals.*.*'")
    assert dict(zip(figures.subject, map(str, figures.figure), strict=True)) == {
        f"{name}, {code}": amount for name, own in totals.items() for code, amount in own.items()
    }
    assert figures.change.any()


def test_a_workbook_of_scenarios_and_the_line_of_a_changed_setting(tmp_path):
    settings = pd.DataFrame({"name": ["note", "extra_mw"], "value": ["unread", 1]})
    table = changes("Up,scale,loads,North,mw,", "Down,add,settings,,extra_mw,")
    table.assign(value=[1.025, -2]).to_excel(path := tmp_path / "what if.xlsx", index=False)
    with pytest.warns(UserWarning, match="this setting is not known") as said:
        result = fcm.sweep(TOWNS, towns() | {"settings": settings}, scenarios=path, workers=0)
    assert sum("not known" in str(each.message) for each in said) == 1
    assert result.figures.change[1] == Decimal("0.25")
    assert result.figures.failure[2].startswith("settings, line 3, column extra_mw, value '-1.000'")
