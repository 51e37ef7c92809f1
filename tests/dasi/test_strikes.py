"""The mixture, and the strikes that come from it. The history here is synthetic."""

import json
from datetime import date, datetime
from functools import cache
from io import StringIO

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dasi.rules.strikes.fitting import close_out_cap, fit_strikes, strike_for
from dasi.rules.strikes.history import Days, History
from dasi.rules.strikes.inputs import inputs_for
from dasi.rules.strikes.mixture import Distributions, fit
from dasi.rules.strikes.scores import score_baseline
from dasi.tables.published import STRIKES
from dasi.tables.strikes import TABLES, strike_case_from
from energy.iso_files.strike_history import convert_history
from market.calendar import EASTERN, day_hours
from market.faults import Refusal
from market.tables import read_table, read_uploads
from tests.fcm.commands import call_command

LONG_DAY = date(2018, 11, 4)
TRAIN, PUBLISH = Days(date(2018, 9, 20), date(2018, 11, 3)), Days(LONG_DAY, LONG_DAY)
DAYS = Days(TRAIN.first, date(2018, 11, 6)).each()
HOURS = [hour for day in DAYS for hour in day_hours(day)]
MORNING = datetime(2018, 11, 3, 9, tzinfo=EASTERN)


@cache
def history():
    random = np.random.default_rng(1)
    load = 14_000 + 3_000 * np.sin(np.arange(len(HOURS)) / 3.82) + random.normal(0, 600, len(HOURS))
    price = load / 400 + random.normal(0, 3, len(HOURS)) + random.exponential(4, len(HOURS))
    degrees = random.uniform(30, 90, len(HOURS))
    series = [dict(zip(HOURS, v.round(2), strict=True)) for v in (price, load / 390, load, degrees)]
    gas = {day: round(random.uniform(3, 4), 2) for day in DAYS if day.weekday() < 5}
    return History(*series, gas, series[2], series[3])


def files():
    rows = (f"{h.isoformat()},{','.join(str(s[h]) for s in history()[:4])}\n" for h in HOURS)
    return {
        "hub_history.csv": "hour_start,price,day_ahead_price,load_mw,temperature\n" + "".join(rows),
        "gas_prices.csv": "day,price\n" + "".join(f"{d},{p}\n" for d, p in history().gas.items()),
        "settings.csv": "name,value\nfirst_day,2018-11-04\n",
    }


def test_a_known_mixture_is_recovered():
    random = np.random.default_rng(7)
    weights, deviations = [0.6, 0.3, 0.1], np.array([1.0, 2.0, 5.0])
    coefficients = np.array([[10.0, 2.0], [20.0, -3.0], [45.0, 8.0]])
    inputs = np.column_stack([np.ones(6_000), random.normal(size=6_000)])
    drawn = random.choice(3, 6_000, p=weights)
    target = random.normal((inputs * coefficients[drawn]).sum(axis=1), deviations[drawn])
    found = fit(inputs, target)
    assert found.converged
    assert found.weights == pytest.approx(weights, abs=0.02)
    assert found.coefficients == pytest.approx(coefficients, abs=0.5)
    assert found.deviations == pytest.approx(deviations, rel=0.08)
    assert (fit(inputs, target).coefficients == found.coefficients).all()


def three(low, high):
    return st.lists(st.floats(low, high), min_size=3, max_size=3).map(np.array)


@settings(max_examples=12)
@given(three(0.05, 1), three(-50, 300), three(1, 60), st.floats(0, 300))
def test_the_formulas_agree_with_numerical_integration(weights, means, deviations, strike):
    weights, means, deviations = (v[:, None] for v in (weights / weights.sum(), means, deviations))
    step = 0.02
    price = np.arange(-600, 900, step)
    bells = np.exp(-(((price - means) / deviations) ** 2) / 2) / deviations / (2 * np.pi) ** 0.5
    mass = (weights * bells).sum(axis=0) * step
    mixture = Distributions(weights, means, deviations)
    close_out = (np.maximum(price - strike, 0) * mass).sum()
    assert mixture.close_out(np.array([strike]))[0] == pytest.approx(close_out, abs=1e-4)
    assert mixture.mean()[0] == pytest.approx((price * mass).sum(), abs=1e-4)
    assert mass[price <= mixture.quantile(0.9)[0]].sum() == pytest.approx(0.9, abs=0.005)


def test_the_strike_and_the_cap():
    assert [strike_for(each, LONG_DAY) for each in (27_410, -9_990, -25_000)] == [37_410, 10, 0]
    assert [close_out_cap(each, 0.6, LONG_DAY) for each in (30_000, 250_000)] == [60_000, 150_000]


def test_a_wild_history_has_its_close_out_capped():
    random = np.random.default_rng(2)
    wild = {hour: 30 + random.normal(0, 400) for hour in HOURS}
    fitted = fit_strikes(history()._replace(price=wild), TRAIN, PUBLISH)
    capped = [row for row in fitted.strikes if row.capped]
    assert capped
    for row in capped:
        cap = fitted.likelihood * max(100_000, row.expected_price)
        assert row.expected_close_out == pytest.approx(cap, abs=5)


def test_changing_what_is_not_yet_known_changes_nothing():
    def changed(series, since):
        return {when: value * 3 + 7 if when >= since else value for when, value in series.items()}

    known = history()
    today, tomorrow = day_hours(LONG_DAY)[0], day_hours(date(2018, 11, 5))[0]
    future = History(
        changed(known.price, MORNING),
        changed(known.day_ahead_price, today),
        changed(known.load, MORNING),
        changed(known.temperature, MORNING),
        changed(known.gas | {MORNING.date(): 3, LONG_DAY: 3}, MORNING.date()),
        changed(known.load_forecast, tomorrow),
        changed(known.temperature_forecast, tomorrow),
    )
    strikes = fit_strikes(known, TRAIN, PUBLISH).strikes
    assert len(strikes) == 25
    assert fit_strikes(future, TRAIN, PUBLISH).strikes == strikes
    last_known = known._replace(price=changed(known.price, MORNING.replace(hour=8)))
    assert fit_strikes(last_known, TRAIN, PUBLISH).strikes != strikes


def test_the_latest_price_keeps_to_the_clock_across_the_spring_change():
    day = date(2019, 3, 11)
    hours = [hour for each in Days(date(2019, 3, 1), day).each() for hour in day_hours(each)]
    price = {h: 100 * h.astimezone(EASTERN).day + h.astimezone(EASTERN).hour for h in hours}
    inputs = inputs_for(History(price, {}, {}, {}, {}, {}, {}), Days(day, day), hours[-1])
    latest = inputs.at(inputs.baselines["latest_known"], day_hours(day))
    assert latest.tolist() == [1000, 1001, 1001, *range(1003, 1009), *range(909, 924)]


def test_a_baseline_is_scored_by_its_past_misses():
    misses = np.array([-10.0, 0, 0, 30])
    score = score_baseline(np.array([20.0, 70]), np.array([24.0, 40]), misses, 10)
    assert score[:7] == pytest.approx((2, 1, 17, 458**0.5, -13, 5, 10))
    assert score.shares_below == (0, 0.5, 0.5, 0.5, 0.5)


def test_the_command_writes_strikes_that_a_case_reads(tmp_path):
    for name, text in files().items():
        (tmp_path / name).write_text(text)
    out, shown = StringIO(), StringIO()
    call_command("fit_strikes", tmp_path, json=True, out=tmp_path / "out", stdout=out)
    result = json.loads(out.getvalue())
    assert result["model"]["last_training_hour"] == "2018-11-03T08:00:00-04:00"
    errors = {name: float(each["mean_absolute_error"]) for name, each in result["scores"].items()}
    assert errors["mixture"] < errors["yesterday"]
    case = read_table((tmp_path / "out" / "strikes.csv").read_bytes(), "strikes.csv", STRIKES)
    assert (case.faults, case.warnings) == ([], [])
    rows = case.rows(STRIKES)
    assert [row["hour_start"] for row in rows] == day_hours(LONG_DAY)
    assert {row["strike"] - row["expected_price"] for row in rows} == {10_000}
    assert [row.text("strike") for row in rows] == [hour["strike"] for hour in result["hours"]]
    for line in (tmp_path / "out" / "percentiles.csv").read_text().splitlines()[1:]:
        figures = list(map(float, line.split(",")[1:]))
        assert figures == sorted(figures)
    call_command("fit_strikes", tmp_path, "--publish", "2018-11-07", "2018-11-07", stdout=shown)
    assert "2018-11-07, hour ending 24" in shown.getvalue()
    assert "Errors" not in shown.getvalue()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("first_day,2018-11-04", "seed,1", "say which days to publish"),
        ("first_day,2018-11-04", "first_day,2018-10-01", "training needs 672 hours"),
        ("first_day,2018-11-04", "first_day,2018-11-09", "2018-11-09, hour ending 01, which lacks"),
        ("first_day,2018-11-04", "first_day,2150-01-01", "at most 7,500 days"),
        ("value\n", "value\nlast_training_day,2018-11-04\n", "must end before 2018-11-04"),
        ("value\n", "value\nlast_day,2018-11-01\n", "before they start"),
        ("09-20T04:00", "09-20T04:30", "hub_history, line 2, column hour_start"),
    ],
)
def test_bad_input_is_refused(old, new, words):
    edited = {name: text.replace(old, new).encode() for name, text in files().items()}
    with pytest.raises(Refusal, match=words):
        fit_strikes(*strike_case_from(read_uploads(edited, TABLES)))


def test_the_system_history_becomes_a_case():
    head = "Date,Hour,DA_DEMD,DEMAND,DA_LMP,DA_EC,DA_CC,DA_MLC,RT_LMP,RT_EC,RT_CC,RT_MLC"
    rows = (f"2018-11-04,{n},9,9,30,29,0,1,{n}.5,{n},0,0.5,{40 + n},{9000 + n}" for n in (1, 2, 3))
    system = "\n".join([f"{head},DryBulb,SYSLoad", *rows]).encode()
    gas = b"Date,Price\n2018-11-01,3.25\n2018-11-02,\n"
    tables = convert_history({"a": system, "b": gas}).tables
    assert tables["gas_prices.csv"] == "day,price\n2018-11-01,3.2500\n2018-11-02,\n"
    resaved = b"Spot prices\n\nPrice;Date;Note;\n3,25;2018-11-01;;\n;2018-11-02;holiday;\n"
    assert convert_history({"a": system, "b": resaved}).tables == tables
    assert tables["hub_history.csv"].splitlines()[2:] == [
        "2018-11-04T01:00:00-04:00,2.500,30.000,9002.000,42.00",
        "2018-11-04T01:00:00-05:00,2.500,30.000,9002.000,42.00",
        "2018-11-04T02:00:00-05:00,3.500,30.000,9003.000,43.00",
    ]
    for given_files, words in [
        ({"a": system}, "needs both"),
        ({"a": system.replace(b",43,", b",430,"), "b": gas}, "a, line 4, column Dry_Bulb"),
        ({"a": system, "b": gas, "c": gas.replace(b"3.25", b"4")}, "c: another file"),
        ({"a": b"x,y\n1,2\n"}, "a: this is not"),
    ]:
        with pytest.raises(Refusal, match=words):
            convert_history(given_files)
