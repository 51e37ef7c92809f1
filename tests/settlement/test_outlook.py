"""The revenue outlook. G holds 100 MW at $2, under a starting price of $10, in 2021/22.

So it is paid $200,000 a month, and each hour that it misses at a ratio of 0.8 costs it
80 MWh × $3,500 = $280,000. Its monthly stop-loss is $1,000,000, and its annual one
100,000 kW × (3 × $8 + 12 × $2) = $4,800,000.
"""

from collections import Counter
from decimal import Decimal
from io import StringIO
from random import Random

import pandas as pd
import pytest

import fcm
from market.calendar import period_months
from tests.settlement.cases import refused
from tests.settlement.pay_for_performance import cases as whole

HEADERS = {
    "settings": "name,value",
    "periods": "period,starting_price",
    "clearing_prices": "period,zone,price",
    "resources": "resource,zone,performance,energy_efficiency",
    "obligations": "resource,period,mw,price,source,month,last_period,locked_in",
    "price_index": "year,index",
    "scenarios": "scenario,probability",
    "events": "scenario,month,hours,balancing_ratio,event,zone,every_year,day,minutes",
    "provided": "scenario,event,resource,mw",
}
AMOUNTS = ["base", "before_stop_losses", "after_monthly_stop_loss", "performance", "net"]
pytestmark = pytest.mark.filterwarnings("ignore:the rate of")


def project(years=(2021,), **tables):
    usual = {
        "periods": [f"{year},10" for year in years],
        "clearing_prices": [f"{year},{zone},2" for year in years for zone in ("ROP", "ME")],
        "resources": "G,ROP,0",
        "obligations": f"G,{years[0]},100,,,,{years[-1]}",
        "scenarios": "S",
    }
    frames = {}
    for name, rows in (usual | tables).items():
        lines = [HEADERS[name], *(rows.split() if isinstance(rows, str) else rows)]
        frames[name] = pd.read_csv(StringIO("\n".join(lines)), dtype=str)
    return fcm.project_revenue(frames)


def amounts(result):
    return result.payments[AMOUNTS].values.tolist()


def test_the_monthly_stop_loss_holds_a_months_events_together():
    result = project(events="S,2021-07,3,0.8 S,2021-07,2,0.8 S,2021-08,1,0.8")
    assert amounts(result) == [[2_400_000, -1_680_000, -1_280_000, -1_280_000, 1_120_000]]
    assert "held at the monthly stop-loss: -$1,000,000.00" in result.explain("G")
    assert "-240.000000 MWh = (0 MW provided − 100 MW × 0.800000) × 3 h" in result.explain("G")


def test_the_annual_stop_loss_ends_a_periods_losses_and_starts_again_in_june():
    events = [f"S,2021-{month:02},5,0.8" for month in range(6, 12)] + ["S,2022-06,1,0.8"]
    result = project((2021, 2022), events=events)
    assert list(result.scarce_months.performance) == [*[-1_000_000] * 4, -800_000, 0, -280_000]
    assert amounts(result)[0] == [2_400_000, -8_400_000, -6_000_000, -4_800_000, -2_400_000]
    assert "held at the annual stop-loss: -$800,000.00" in result.explain("G")


def test_the_annual_stop_loss_follows_the_highest_obligation_even_in_a_quiet_month():
    held = "G,2021,100 G,2021,50,1,bilateral,2021-07 G,2021,-60,3,reconfiguration,2021-08"
    result = project(obligations=held, events="S,2021-06,1,0.8 S,2021-08,9,0.8")
    assert list(result.scarce_months.annual_floor) == [-4_800_000, -7_200_000]
    assert list(result.scarce_months.performance) == [-280_000, -400_000]
    assert list(result.base_payments.base[:4]) == [200_000, 250_000, 20_000, 200_000]


def test_what_is_provided_above_the_obligation_is_paid_beside_a_stop_loss():
    result = project(events="S,2021-07,5,0.8,out S,2021-07,1,0.8,on", provided="S,,G,130 S,out,G,0")
    # 30 MWh above it earn $105,000. The rest is (20 − 400) MWh, or −$1,330,000.
    assert amounts(result) == [[2_400_000, -1_225_000, -895_000, -895_000, 1_505_000]]


def test_a_resource_provides_its_obligation_unless_told_and_only_where_it_is_scored():
    result = project(
        resources="G,ROP M,ME E,ME,0,yes",
        obligations="G,2021,100 M,2021,10,,self_supply E,2021,10",
        events="S,2021-07,1,0.8 S,2021-07,2,0.5,,ME",
    )
    assert list(result.payments.performance) == [20 * 3_500, (2 + 10) * 3_500, 0]
    assert list(result.payments.base) == [2_400_000, 0, 240_000]


def test_a_recurring_event_takes_each_dates_rate_and_cap():
    result = project((2020, 2023, 2024, 2025, 2026), events="S,2020-10,0.1,1.1,,,yes")
    expected = [11 * 2_000, 11 * 3_500, 11 * 5_455, 10 * 9_337, 10 * 3_500]
    assert list(-result.payments.performance) == expected
    assert "recalled" in str(*result.warnings)
    assert result.rules == "2020 and 2022"
    given = project((2026,), events="S,2026-10,0.1,1", settings="performance_rate,9337")
    assert (given.payments.performance[0], given.warnings) == (-93_370, [])


def test_a_locked_price_follows_the_index():
    index = "2020,800 2021,840 2022,900"
    result = project((2021, 2022, 2023), obligations="G,2021,100,5,,,2023,2021", price_index=index)
    assert list(result.payments.base) == [6_000_000, 6_300_000, 6_750_000]


def test_what_is_left_out_is_warned_of():
    with pytest.warns(UserWarning, match="Peak Energy Rent|left out") as caught:
        project((2018,), obligations="G,2018,100 G,2019,100")
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("scenarios", "loss"),
    [("A,0.1 B,0.6 C,30%", 140_000), ("A B C", 280_000), ("A,0.333 B,0.333 C,0.333", 280_000)],
)
def test_expected_best_and_worst(scenarios, loss):
    result = project(scenarios=scenarios, events="A,2021-07,2,0.8 C,2021-07,1,0.8")
    assert result.summary[["scenario", "net"]].values.tolist() == [
        [None, 2_400_000 - loss],
        ["B", 2_400_000],
        ["A", 1_840_000],
    ]
    record = result.to_dict()
    assert record["expected"]["periods"]["2021"]["performance"] == f"-{loss}.00"
    assert record["resources"]["G"]["worst"] == record["worst"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"years": (2017,)}, "periods, line 2, column period, value '2017': this is before pay"),
        ({"years": range(2020, 2051)}, "at most 30 periods"),
        ({"scenarios": []}, "scenarios: this needs a row"),
        ({"resources": "G,SENE"}, "no price for this zone in 2021"),
        ({"clearing_prices": "2021,ROP,11"}, "above the period's starting price"),
        ({"scenarios": "S,0.5 T,0.4"}, "add up to 0.9, and not to 1"),
        ({"scenarios": "S,1 T"}, "line 3, column probability: give every scenario"),
        ({"obligations": "G,2021,1,,bilateral"}, "needs its price"),
        ({"obligations": "G,2021,1,-1"}, "may be negative"),
        ({"obligations": "G,2021,1,1,,2021-05"}, "not in 2021/22"),
        ({"obligations": "G,2021,1,1,,,2020"}, "before its period"),
        ({"obligations": "G,2021,1,1,,2021-07,2022"}, "has only one period"),
        ({"obligations": "G,2021,1 G,2021,-3,1,bilateral,2021-09"}, "G with -2 MW in 2021-09"),
        ({"obligations": "G,2021,1,1,,,,2020"}, "at December 31, 2020"),
        ({"obligations": "G,2021,1,1,,,,2022"}, "this is after 2021/22"),
        ({"obligations": "G,2021,1,1,,,2028,2021"}, "at most 7 periods"),
        ({"events": "S,2021-05,1,0.8"}, "periods does not have 2020"),
        ({"events": "S,2021-07,,0.8"}, "either hours or minutes"),
        ({"events": "S,2021-07,1,80"}, "at most 2"),
        ({"events": "S,2021-07,1,0.8,,RoP"}, "no such zone"),
        ({"events": "S,2021-06,1,0.8,,,,31"}, "no such day"),
        ({"events": "S,2022-03,700,1 S,2022-03,44,1,,ME"}, "the 743 hours of 2022-03"),
        ({"events": "S,2025-07,1,1.02", "years": (2025,)}, "cap begins in 2025-07"),
        ({"provided": "S,storm,G,1"}, "S has no such event"),
        ({"provided": "S,,G,1 S,,G,2"}, "provided, line 3"),
    ],
)
def test_refusals(tables, words):
    with refused(words):
        project(**tables)


@pytest.mark.parametrize("period", [2019, 2024, 2025, 2026])
def test_it_equals_the_settlement_of_a_whole_market_month_by_month(period):
    """The pool holds 10,000 MW, so that a load gives a ratio of six places."""
    random, months = Random(period), period_months(period)
    held = {name: Decimal(random.randint(60_000, 300_000)) / 1_000 for name in "ABC"}
    own = [f"{name},{period},{mw},0.031" for name, mw in held.items()]
    ledger = [f"{name},fca,{mw},0.031" for name, mw in held.items()]
    ledger.append(f"POOL,fca,{10_000 - sum(held.values())},0.031")
    events, provided, scarcity = [], [], []
    for month in months:
        name, source = random.choice("ABC"), random.choice(["bilateral", "reconfiguration"])
        mw, price = (Decimal(random.randint(*r)) / 1_000 for r in ((-50_000, 50_000), (1, 999)))
        own.append(f"{name},{period},{mw},{price},{source},{month:%Y-%m}")
        ledger += [
            f"{n},{source},{m},{price},{month:%Y-%m}" for n, m in ((name, mw), ("POOL", -mw))
        ]
        for day in random.sample([3, 24, 25], random.choice([0, 2, 3])):
            load, count = Decimal(random.randint(700_000, 1_100_000)) / 100, random.randint(1, 7)
            mws = {"A": 0, "B": random.randint(0, 350), "C": random.choice([0, 0, 400])}
            event = f"{month:%m}/{day}"
            events.append(f"S,{month:%Y-%m},,{load / 10_000},{event},,,{day},{5 * count}")
            provided += [f"S,{event},{n},{each}" for n, each in mws.items()]
            scarcity.append(
                whole.event(load, f"{month:%Y-%m}-{day:02}T12:00", count, POOL=9_000, **mws)
            )
    settled = whole.settle(
        *scarcity,
        month=f"{months[0]:%Y-%m}",
        settings=f"last_month,{months[-1]:%Y-%m}",
        starting="0.777",
        rate=None,
        zones="ROP,rest_of_pool,,,0.031",
        resources=[f"{name},{name},ROP,generator,10000" for name in (*held, "POOL")],
        obligations=ledger,
    )
    result = project(
        periods=f"{period},0.777",
        clearing_prices=f"{period},ROP,0.031",
        resources="A,ROP B,ROP C,ROP",
        obligations=own,
        events=events,
        provided=provided,
    )
    theirs, ours = Counter(), Counter()
    for line in settled.settlement.lines:
        if line.subject in held and line.code != "PERFORMANCE_REALLOCATION":
            kind = "performance" if line.code == "PERFORMANCE_PAYMENT" else "base"
            theirs[line.subject, f"{line.start:%Y-%m}", kind] += line.cents
    for kind, table in (("base", result.base_payments), ("performance", result.scarce_months)):
        ours.update(
            {(r.resource, r.month, kind): getattr(r, kind) * 100 for r in table.itertuples()}
        )
    assert ours == theirs
    scarce = result.scarce_months
    assert (scarce.before_stop_losses < scarce.after_monthly_stop_loss).any()
    assert (scarce.after_monthly_stop_loss < scarce.performance).any()


def test_the_sample_runs_and_is_drawn():
    from matplotlib.figure import Figure

    result = fcm.project_revenue(fcm.sample("outlook"))
    axes = result.plot(Figure().subplots())
    worst = result.summary.iloc[2]
    assert axes.lines[2].get_label() == f"Worst: {worst.scenario}"
    assert sum(axes.lines[2].get_ydata()) == pytest.approx(float(worst.net))
    assert "Left out: your share of the pool's surplus" in str(result)


def test_the_report_charts_the_best_and_the_worst_of_many_and_keeps_names_as_text():
    names = [f"<b>{n}" for n in range(50)]
    events = [f"{name},2021-07,,0.8,,,,,{n + 1}" for n, name in enumerate(names)]
    page = project(scenarios=names, events=events)._run.output.report("mine")
    chart = page[page.index("<svg") : page.index("</svg>")]
    assert chart.count("<circle") == 41
    assert "&lt;b&gt;0<" in chart
    assert "&lt;b&gt;49<" in chart
    assert "<b>" not in page
    assert "the worst $2,166,666.67" in page
