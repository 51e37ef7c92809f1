"""`import fcm`: the same answers as the commands, from paths and from data frames."""

import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import fcm
from tests.fcm import commands

CASES = Path(__file__).parents[1] / "cases"
WORKED = sorted(path.parent for path in CASES.glob("*/*/expected.json"))
RATIONED = CASES / "auction" / "rationed-at-the-margin"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def without_warnings(record):
    """A warning names a file's line, or the way in which the file was saved."""
    return {key: value for key, value in record.items() if key != "warnings"}


@pytest.mark.parametrize("path", WORKED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_worked_case_gives_the_same_json_from_the_command_a_path_and_frames(path):
    spec = json.loads((path / "expected.json").read_text())
    run = getattr(fcm, spec["command"])
    if "refused" in spec:
        with pytest.raises(fcm.Refusal):
            run(path)
        with pytest.raises(fcm.Refusal):
            run(fcm.read_case(path))
        return
    printed = commands.fcm(spec["command"], path, "--json")
    assert run(str(path)).to_dict() == printed
    assert without_warnings(run(fcm.read_case(path)).to_dict()) == without_warnings(printed)


def test_result_tables_are_exact_and_names_stay_text():
    case = fcm.read_case(CASES / "auction" / "curve-sets-price")
    names = {name: f"{n:03}" for n, name in enumerate(case["resources"].resource)}
    result = fcm.clear_auction(
        {name: each.replace({"resource": names}) for name, each in case.items()}
    )
    assert list(result.awards.resource) == sorted(names.values())
    assert {type(each) for each in (*result.awards.cso_mw, *result.zones.price)} == {Decimal}
    with pytest.raises(AttributeError, match="only summary, rounds, zones, awards"):
        _ = result.prices


def test_a_scaled_curve_is_rounded_to_kilowatts_with_a_warning():
    """With no bids, 1,100 MW clear on a curve from $16 at 1,013.712 MW to $0 at 1,175.906 MW."""
    case = fcm.read_case(RATIONED)
    case["demand_curves"] = pd.DataFrame({"zone": "ROP", "mw": [1000, 1160], "price": [16, 0]})
    case["demand_curves"]["mw"] = case["demand_curves"].mw * 1.0137123
    case["resources"] = case["resources"].head(1).assign(qualified_mw=1100.0).set_index("resource")
    del case["bids"]
    with pytest.warns(UserWarning, match="demand_curves, column mw: rounded to 3 decimal places"):
        result = fcm.clear_auction(case)
    # 16 × 75.906 ÷ 162.194 = 7.4879
    assert result.zones.price[0] == Decimal("7.487")


def test_a_frame_gets_a_file_s_checks():
    case = fcm.read_case(RATIONED)
    with pytest.raises(fcm.Refusal, match="at most 3 decimal places") as refused:
        fcm.clear_auction(case | {"bids": case["bids"].assign(price=7.0005)})
    assert (refused.value.faults[0].table, refused.value.faults[0].line) == ("bids", 2)
    with pytest.raises(fcm.Refusal, match="looks like this table"):
        fcm.clear_auction({name.replace("bids", "bid"): each for name, each in case.items()})
    with pytest.raises(fcm.Refusal, match="bids: this must be a data frame, not list"):
        fcm.clear_auction(case | {"bids": []})
    with pytest.raises(TypeError, match="gap"):
        fcm.clear_auction(case, gap=1)


def test_a_result_explains_itself_and_is_safe_in_a_notebook():
    case = fcm.read_case(RATIONED)
    case["resources"] = case["resources"].assign(participant="<b>Bold</b>")
    result, name = fcm.clear_auction(case), case["resources"].resource[0]
    assert "(III.13.2" in result.explain(name)
    with pytest.raises(fcm.Refusal, match="there is no resource"):
        result.explain("nobody")
    assert "&lt;b&gt;Bold" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("command", "case", "unit"),
    [
        ("clear_auction", "auction/rationed-at-the-margin", "MW"),
        ("clear_day_ahead", "day-ahead/price-cascade", "Hours"),
        ("settle_capacity", "capacity/shortage-event", "Dollars"),
        ("settle_energy", "energy/two-settlement", "Dollars"),
        ("settle_ancillary", "ancillary/credit-and-close-out", "Dollars"),
    ],
)
def test_the_main_results_plot_and_every_table_is_a_frame(command, case, unit):
    result = getattr(fcm, command)(CASES / case)
    axes = result.plot(Figure().subplots())
    assert (axes.get_xlabel(), axes.has_data()) == (unit, True)
    assert all(isinstance(each, pd.DataFrame) for each in result.tables.values())


def test_one_result_feeds_the_next():
    qualified = fcm.qualify(CASES / "qualification" / "retirement-valued-at-clearing-price")
    cleared = fcm.clear_auction(qualified.tables)
    assert list(cleared.awards.resource) == list(qualified.resources.resource)


def test_compare_gives_the_command_s_json():
    other = CASES / "auction" / "curve-sets-price"
    found = fcm.compare(fcm.read_case(RATIONED), other)
    assert found.to_dict() == commands.fcm("compare", RATIONED, other, "--json")


def test_the_iso_s_files_convert_and_reconcile(tmp_path):
    from tests.energy import test_convert, test_reconcile

    (prices := tmp_path / "a.csv").write_bytes(test_convert.hourly(["01", "02"], "07/01/2019"))
    assert list(fcm.convert(prices)["prices"].minutes) == [60, 60]
    (report := tmp_path / "b.csv").write_bytes(test_reconcile.day_ahead("1,7,0,-105,-105,10,-1051"))
    assert len(fcm.reconcile(report)["differences"]) == 1


def test_importing_it_loads_no_django_pandas_or_solver():
    script = "import fcm, sys; print(*{'django', 'pandas', 'highspy', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
