"""CLAIM10 and CLAIM30. Figures are in kilowatts."""

import random
import shutil
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path

import pytest

import fcm
from dasi.tables.reading import read_day_ahead
from energy.rules.claims import (
    Cause,
    Point,
    Startup,
    audit_requests,
    claims,
    overdue_audits,
    repeated_audits,
)
from market.calendar import EASTERN
from tests.fcm.commands import fcm as run_fcm

MONDAY = date(2025, 9, 29)
CASE = Path(__file__).parents[1] / "cases" / "claims" / "a-slow-start"


def start(days_ago, output, cause=Cause.ISO, *, thirty=None, point=(), **others):
    """Unless told otherwise its target is 100, whatever came before."""
    at = datetime.combine(MONDAY - timedelta(days_ago), time(12), EASTERN)
    ten = Point(output, 100, 200, 100, 100)._replace(**dict(point))
    points = {10: ten, 30: ten._replace(output=output if thirty is None else thirty)}
    return Startup(at, cause, 20, points, **others)


def ten(*startups):
    return claims(startups, MONDAY)[10]


def test_only_the_last_ten_count_and_the_latest_most():
    claim = ten(start(30, 0), *(start(n, 100) for n in range(2, 11)), start(1, 45))
    assert claim.factor == (45 + Fraction(45, 10)) / 55
    assert claim.value == 90


def test_fewer_than_ten_keep_the_highest_weights():
    assert ten(start(2, 50), start(1, 100)).factor == Fraction(145, 190)


def test_a_start_counts_for_three_years_and_not_before_its_monday():
    assert ten(start(1096, 0)).factor == 0
    assert ten(start(1097, 0), start(0, 0)).factor == 1


def test_the_level_is_from_this_season_or_the_same_one_last_year():
    winter, last_summer, the_summer_before = start(150, 190), start(365, 150), start(730, 180)
    assert ten(winter, last_summer, the_summer_before, start(1, 100)).value == 150
    assert claims([winter, last_summer], date(2026, 1, 5))[10].value == 190
    assert claims([winter], date(2026, 10, 5))[10].value == 0


def test_the_level_is_capped_at_the_highest_dispatch_point():
    assert ten(start(1, 250)).value == 200


@pytest.mark.parametrize(
    ("point", "target"),
    [
        ({"lowest_desired": 40}, 40),
        ({"lowest_desired": 15}, 20),
        ({"offered": 50}, 50),
        ({"in_force": 25}, 25),
        ({"in_force": 5}, 10),
    ],
)
def test_the_target_is_the_least_of_three_but_never_under_the_output(point, target):
    assert ten(start(1, 10, point=point)).factor == Fraction(10, target)


def test_a_target_uses_the_claim_of_its_own_week():
    unknown = {"in_force": None}
    history = [
        start(12, 80, point=unknown),
        start(11, 10, point=unknown),
        start(3, 40, point=unknown),
    ]
    assert [each.target for each in ten(*history).scores] == [80, 10, 80]


def test_a_trip_within_the_hour_scores_nothing_and_sets_no_level():
    claim = ten(start(2, 100), start(1, 150, unavailable_after=60))
    assert (claim.level, claim.factor) == (100, Fraction(9, 19))
    assert ten(start(1, 150, unavailable_after=61)).value == 150


def test_a_normal_shutdown_is_left_out_of_its_period_only():
    found = claims([start(2, 100), start(1, 50, thirty=0, shut_down_after=20)], MONDAY)
    assert (found[10].factor, found[30].factor) == (Fraction(14, 19), 1)


@pytest.mark.parametrize(
    "why", [{"cause": Cause.OWN_REQUEST}, {"eco_min_price": 0}, {"below_cost_threshold": True}]
)
def test_an_excluded_start_neither_helps_nor_hurts(why):
    assert ten(start(3, 100), start(2, 0, **why), start(1, 200, **why)).value == 100


def test_claim10_is_no_more_than_claim30():
    assert ten(start(2, 100), start(1, 100, thirty=5)).value == 50


def test_an_audit_scores_in_full_and_a_restoration_wipes_the_record():
    failures = [start(n, 59) for n in range(10, 15)]
    assert ten(*failures).chronic
    assert not ten(*failures[1:], start(9, 60)).chronic
    assert ten(*(start(n, 100 if n % 3 == 0 else 0) for n in range(1, 11))).chronic
    assert ten(failures[0], start(1, 30, Cause.CLAIM_AUDIT)).factor == Fraction(1531, 1900)
    restored = ten(*failures, start(1, 90, Cause.RESTORATION_AUDIT))
    assert (restored.value, restored.factor, restored.chronic) == (90, 1, False)


def test_a_second_audit_in_a_week_is_noted_unless_the_first_failed():
    def noted(first):
        return len(list(repeated_audits("JET", [first, start(1, 90, Cause.CLAIM_AUDIT)])))

    firsts = (start(days, output, Cause.CLAIM_AUDIT) for days, output in ((7, 9), (8, 9), (7, 0)))
    assert list(map(noted, firsts)) == [1, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_any_history_gives_bounded_claims_whatever_its_order(seed):
    rng = random.Random(seed)
    history = [
        start(
            days,
            rng.randrange(250),
            rng.choice(list(Cause)),
            thirty=rng.randrange(250),
            point={"in_force": None},
            unavailable_after=rng.choice([None, None, 30]),
        )
        for days in rng.sample(range(1, 1300), 40)
    ]
    found = claims(history, MONDAY)
    assert found == claims(history[::-1], MONDAY)
    assert 0 <= found[10].value <= found[30].value <= found[30].level <= 200


def test_a_case_is_explained_and_gives_tables():
    result = fcm.calculate_claims(CASE)
    assert "19 MW, of a target of 38 MW, with weight 10" in result.explain("JET")
    assert float(result.claims["claim10_mw"].iloc[0]) == 28


def test_bad_input_is_refused_by_place_and_cause(tmp_path):
    case = shutil.copytree(CASE, tmp_path / "case")
    (case / "settings.csv").write_text("name,value\neffective,2025-07-08\n")
    (case / "startups.csv").write_text(
        (CASE / "startups.csv").read_text().replace("19,40", "19,41")
    )
    with pytest.raises(fcm.Refusal) as refusal:
        fcm.calculate_claims(case)
    assert [(f.table, f.line, f.column) for f in refusal.value.faults] == [
        ("settings", 2, "effective"),
        ("startups", 3, "lowest_desired10_mw"),
    ]


def test_the_sample_has_units_that_fall_short():
    assets = fcm.calculate_claims(fcm.sample("claims")).to_dict()["assets"].values()
    assert any(0 < float(each["factor10"]) < 1 for each in assets)


def test_demand_response_opens_with_its_audits_of_2017():
    def thirty(monday, *days):
        startups = [
            start((MONDAY - date(2018, 6, day)).days, 70, Cause.CLAIM_AUDIT) for day in days
        ]
        return claims(startups, monday, {date(2018, 6, 1): 40})[30].value

    assert claims([], date(2018, 6, 1), {date(2018, 6, 1): 40})[10].value == 0
    assert [thirty(date(2018, 6, 25)), thirty(date(2018, 7, 2))] == [40, 0]
    assert thirty(date(2018, 6, 25), 20) == 70
    assert [thirty(date(2018, 7, 2), 27), thirty(date(2018, 7, 2), 28)] == [70, 0]
    assert thirty(date(2018, 7, 9), 28) == 70


def test_an_audit_is_due_in_five_business_days():
    first, second = start(14, 0).at, start(10, 0).at
    requests = audit_requests([second, first], [start(13, 9, Cause.CLAIM_AUDIT), start(9, 9)])
    assert [(e.due.day, bool(e.audited_at)) for e in requests] == [(22, True), (26, False)]
    (warning,) = overdue_audits("G", requests, MONDAY)
    assert "had no audit by 2025-09-26" in str(warning)


def test_the_result_bounds_a_day_ahead_offer_as_it_is_written(tmp_path):
    run_fcm("calculate_claims", CASE, "--out", tmp_path / "claims")
    header, row = (tmp_path / "claims" / "audited_claims.csv").read_text().splitlines()
    assert row.startswith("JET,")
    case = shutil.copytree(CASE.parents[1] / "day-ahead" / "price-cascade", tmp_path / "case")
    rows = ["B,2025-06-30,2,9", "C,2025-07-07,0,0", row]
    (case / "audited_claims.csv").write_text("\n".join([header, *rows]))
    terms = read_day_ahead(case).fleet.terms
    assert terms["claim10_mw"][1:, 0].tolist() == [2_000_000, 0]
    assert terms["claim30_mw"][1:, 0].tolist() == [5_000_000, 5_000_000]
