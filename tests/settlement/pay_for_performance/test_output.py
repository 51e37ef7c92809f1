"""The worked case of a monthly stop-loss, in each form of result."""

from decimal import Decimal
from pathlib import Path

import pytest

import fcm

CASE = Path(__file__).parents[2] / "cases" / "capacity" / "monthly-stop-loss"
START = "2025-06-24T17:30-04:00"


@pytest.fixture(scope="module")
def result():
    return fcm.settle_capacity(CASE)


def test_the_json_has_each_events_ratios_and_each_resources_stop_losses(result):
    """G1's annual stop-loss is 100,000 kW × (3 × 9.809 + 12 × 2.591) = $6,051,900."""
    june = result.to_dict()["performance"]["2025-06"]
    (event,) = june["events"]
    assert (june["rate"], event["start"], event["end"]) == (
        "9337.00",
        START,
        "2025-06-24T19:30-04:00",
    )
    assert [each["ratio"] for each in event["intervals"]] == ["0.900000"] * 24
    assert june["resources"]["G1"] == {
        "obligation_mw": "100.000",
        "above_obligation": "0.00",
        "before_stop_loss": "-1680660.00",
        "limited_payment": "-1240000.00",
        "payment": "-1240000.00",
        "reallocation": "0.00",
        "monthly_stop_loss_left": "0.00",
        "annual_stop_loss_left": "4811900.00",
        "scores": [
            {
                "zone": "ROP",
                "event_start": START,
                "intervals": "24",
                "ratio": "0.900000",
                "provided_mwh": "0.000000",
                "traded_mwh": "0.000000",
                "score_mwh": "-180.000000",
            }
        ],
    }


def test_the_tables_have_the_same_and_feed_the_next_month(result):
    assert list(result.scores.score_mwh) == [-180, 80, 20, 60]
    assert set(result.balancing_ratios.ratio) == {Decimal("0.9")}
    assert list(result.stop_losses.reallocation) == [0, -169_280, -84_640, 0]
    july = fcm.read_case(CASE)
    del july["scarcity"], july["performance"]
    july["settings"] = july["settings"].replace("2025-06", "2025-07")
    july["performance_to_date"] = result.performance_to_date
    carried = fcm.settle_capacity(july).performance_to_date
    assert list(carried.payments) == [-1_240_000, 746_960, 186_740]


def test_the_terminal_shows_the_event_and_explains_a_stop_loss(result):
    shown, explained = (" ".join(each.split()) for each in (str(result), result.explain("A", "G2")))
    assert f"ROP {START} 24 1,000.000 0.900000" in shown
    assert "2025-06 $9,337.00 $1,493,920.00 -$1,240,000.00 $440,660.00 -$253,920.00" in shown
    assert "The rest, held at the monthly stop-loss: -$1,240,000.00" in explained
    assert (
        "Share of the deficit from scarcity in ROP: -$169,280.00, at -$282.13333333/MW" in explained
    )
    assert "2025-06 G1 -180.000000 -$1,240,000.00 $0.00 $4,811,900.00" in explained


def test_the_chart_has_the_ratios_under_the_totals(result):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    result.plot(figure.add_subplot())
    assert set(figure.axes[1].lines[0].get_ydata()) == {0.9}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_counts_for_nothing_is_warned_of():
    case = fcm.read_case(CASE)
    case["settings"] = case["settings"].replace("2025-06", "2025-07")
    case["zones"] = case["zones"].assign(average_monthly_per=0.25)
    assert [
        (each.table, each.line, each.message) for each in fcm.settle_capacity(case).warnings
    ] == [
        ("scarcity", 2, "this is in no month that is settled. Rows left out: 24"),
        ("zones", 2, "the 2022 rules do not use this"),
    ]
    del case["scarcity"]
    assert "since scarcity has no interval" in fcm.settle_capacity(case).warnings[0].message
