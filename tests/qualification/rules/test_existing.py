from datetime import UTC, datetime, timedelta

import pytest

from market.calendar import EASTERN
from market.faults import Refusal
from market.resources import Composite
from qualification.rules.audits import ratings_from
from tests.qualification.rules.cases import rated, run, seasons, unit


@pytest.mark.parametrize(
    ("kind", "summer", "winter", "expected"),
    [
        ("generator", [10, 30, 20], [25], (20, 25, 20)),
        ("generator", [10, 40, 21, 30], [9, 10], (25.5, 9.5, 9.5)),
        ("generator", [99, 99, 1, 2, 3, 4, 5], [9], (3, 9, 3)),
        ("generator", [0.099], [1], (0.099, 1, 0)),
        ("generator", [0.1], [1], (0.1, 1, 0.1)),
        ("intermittent", [99, 1, 1, 1, 1, 11], [2], (3, 2, 3)),
        ("on_peak_demand", [10], [5], (10.8, 5.4, 5.4)),
    ],
)
def test_ratings(kind, summer, winter, expected):
    result = run(resources=[unit("A", type=kind)], ratings=rated("A", summer, winter))
    assert seasons(result, "A") == expected
    assert ("A" in result.entrants) == bool(expected[2])


@pytest.mark.parametrize(
    ("usual", "latest", "flagged"),
    [(100, 80, False), (100, 79.999, True), (500, 460, False), (500, 459.999, True)],
)
def test_significant_decrease(usual, latest, flagged):
    result = run(resources=[unit("A")], ratings=rated("A", [usual, usual, latest], [usual]))
    assert result.figures["A"].significant_decrease is flagged
    assert seasons(result, "A")[2] == usual


ESTABLISHED = "establish,2014-01-15,100,,50,"


@pytest.mark.parametrize(
    ("rows", "summer", "winter"),
    [
        ([ESTABLISHED, "seasonal,2014-07-15,90,summer,80,"], 90, 100),
        ([ESTABLISHED, "seasonal,2014-07-15,120,summer,85,"], 100, 100),
        ([ESTABLISHED, "iso_initiated,2014-03-04,70,,33,"], 70, 100),
        ([ESTABLISHED, "iso_initiated,2014-03-04,70,,32,"], 70, 70),
        ([ESTABLISHED, "iso_initiated,2014-01-15,70,,50,"], 70, 100),
        ([ESTABLISHED, "establish,2014-02-04,30,,50,Second"], 130, 130),
        # Summer is 100 in 2013 and lapses in 2014, unless that year is excused.
        (["establish,2013-01-15,100,,20,"], 50, 100),
        (["establish,2013-01-15,100,,20,", "excused,2014-09-09,,summer,,"], 100, 100),
        # 100 in 2012 and 0 in 2013, which an excuse for 2014 does not undo.
        (["establish,2012-01-17,100,,20,", "excused,2014-08-29,,summer,,"], 0, 100),
        # Winter holds from 2008 to 2011, and is 0 from 2012.
        (["establish,2008-01-15,100,,20,"], 0, 0),
    ],
)
def test_audits_in_either_order(rows, summer, winter):
    header = "resource,kind,held_on,mw,season,temperature_f,asset"
    for ordered in (rows, rows[::-1]):
        result = run(resources=[unit("A")], audits=";A,".join([header, *ordered]))
        assert seasons(result, "A")[:2] == (summer, winter)


@pytest.mark.parametrize(
    ("first", "more", "last_winter"),
    [
        ("establish,2010-09-01", "", 2011),
        ("establish,2010-12-30", "", 2011),
        ("establish,2011-01-03", "", 2012),
        ("establish,2011-08-31", "", 2012),
        ("establish,2010-09-01", ";A,excused,2011-09-01,,winter,", 2012),
        ("establish,2010-09-01", ";A,seasonal,2011-01-18,100,winter,20", 2014),
    ],
)
def test_a_new_asset_has_about_a_year_for_its_first_winter_audit(first, more, last_winter):
    audits = f"resource,kind,held_on,mw,season,temperature_f;A,{first},100,,50{more}"
    case = run(resources=[unit("A")], audits=audits).case
    ratings = ratings_from(case.audits["A"], case.resources["A"].type, case.settings)
    assert max(r.year for r in ratings if r.season == "winter" and r.mw) == last_winter


@pytest.mark.parametrize(("earlier", "summer"), [("", 100), (";A,establish,2014-07-15,,40,85", 40)])
def test_only_a_new_asset_s_establishing_audit_counts_before_it_is_notified(earlier, summer):
    """The summer rating is taken on October 7 (III.1.5.1.2(c)(iii), (d)(iv))."""
    header = "resource,kind,held_on,notified_on,mw,temperature_f"
    audits = f"{header};A,establish,2014-10-01,2014-10-20,100,85{earlier}"
    ratings = "resource,season,year,mw;A,winter,2014,10"
    assert seasons(run(resources=[unit("A")], audits=audits, ratings=ratings), "A")[0] == summer


def test_demand_audits_lapse_and_are_grossed_up():
    audits = """resource,kind,held_on,mw,season; A,seasonal,2013-07-15,10,summer;
        A,seasonal,2014-01-15,20,winter"""
    result = run(resources=[unit("A", type="real_time_demand_response")], audits=audits)
    assert seasons(result, "A") == (5.4, 21.6, 5.4)


def output(value, since="2012-10-01"):
    """Every hour up to October 2013, through both changes of the clock."""
    at = datetime.fromisoformat(since).replace(tzinfo=EASTERN).astimezone(UTC)
    rows = ["resource,hour_start,mwh"]
    while (local := at.astimezone(EASTERN)) < datetime(2013, 10, 1, tzinfo=EASTERN):
        if (mwh := value(local)) is not None:
            rows.append(f"W,{local.isoformat()},{mwh}")
        at += timedelta(hours=1)
    return ";".join(rows)


WIND = [unit("W", type="intermittent")]


def test_reliability_and_shortage_hours():
    hourly = output(lambda at: at.hour + 1)
    assert seasons(run(resources=WIND, hourly_output=hourly), "W") == (16, 18.5, 16)
    # One more low hour tips winter's even split. A reliability hour is not counted twice.
    for hour, winter in (("03", 18), ("17", 18.5)):
        short = f"zone,hour_start; ROP,2013-01-24T{hour}:00-05:00"
        result = run(resources=WIND, hourly_output=hourly, shortage_hours=short)
        assert seasons(result, "W")[1] == winter


def test_gaps_and_partial_seasons():
    gap = output(lambda at: None if (at.month, at.day, at.hour) == (7, 4, 13) else 5)
    with pytest.raises(Refusal, match=r"resources, line 2.*lacks 1 .*2013-07-04T13:00"):
        run(resources=WIND, hourly_output=gap)
    # Summer 2013 stops counting once it is replaced, or five later years are rated.
    for years in ([2013], range(2014, 2019)):
        later = [{"resource": "W", "season": "summer", "year": y, "mw": 8} for y in years]
        result = run({"as_of": "2018-12-01"}, resources=WIND, hourly_output=gap, ratings=later)
        assert seasons(result, "W") == (8, 5, 8)
    with pytest.raises(Refusal, match="lacks 1"):
        run({"as_of": "2018-12-01"}, resources=WIND, hourly_output=gap, ratings=later[:4])
    given = run(resources=[unit("W", 7, type="intermittent")], hourly_output=gap)
    assert seasons(given, "W") == (7, 7, 7)
    with pytest.raises(Refusal, match="W has no winter rating"):
        run(resources=WIND, hourly_output=output(lambda at: 5, since="2013-05-01"))


@pytest.mark.parametrize(
    ("second", "expected", "priority"),
    [
        ("2018-06-01,2019-06-01,yes", (70, 70, 70), True),
        ("2018-06-01,2019-05-31,no", (70, 50, 50), False),
        ("2018-06-02,2019-06-01,yes", (50, 70, 50), True),
        ("2017-06-01,2018-06-01,no", (50, 50, 50), True),
    ],
)
def test_contracts(second, expected, priority):
    contracts = f"""resource,contract,mw,start,end,grandfathered;
        I,Long,50,2010-01-01,2030-01-01,yes; I,Short,20,{second}"""
    result = run(resources=[unit("I", zone="NY", type="import")], import_contracts=contracts)
    assert (seasons(result, "I"), result.entrants["I"].grandfathered) == (expected, priority)


def composite(borrower, asked, **tables):
    return run(
        resources=[borrower, unit("L")],
        ratings=rated("A", [100], [90]) + rated("L", [20], [26]),
        composite_offers=f"resource,winter_resource,mw; A,L,{asked}",
        **tables,
    )


@pytest.mark.parametrize(("asked", "lent"), [(4, 4), (9, 6)])
def test_a_composite_takes_what_the_lender_can_spare(asked, lent):
    for borrower in (unit("A"), unit("A", 90 + lent, winter_mw=90)):
        result = composite(borrower, asked)
        assert result.composites == (Composite("A", "L", lent * 1000),)
        assert seasons(result, "A")[2] == 90 + lent


def test_a_borrower_is_not_told_that_its_lender_may_leave():
    result = composite(unit("A"), 4, bids="resource,kind,price,mw; L,permanent,3,0")
    assert (seasons(result, "A")[2], result.composites) == (90, ())
    assert ["leave" in str(result.reasons_for(name)) for name in "AL"] == [False, True]


def pairs(kind, prices):
    return "resource,kind,price,mw" + "".join(
        f";A,{kind},{p},{9 - n}" for n, p in enumerate(prices)
    )


SIX = [3.9, 3.8, 3.7, 3.6, 3.5, 3.4]
AUDIT = "resource,kind,held_on,mw,season,temperature_f,technology,hours; A,seasonal,2014-07-15,9,"


@pytest.mark.parametrize(
    ("table", "content", "line", "column"),
    [
        ("resources", [unit("A", 10), unit("B")], 3, "qualified_mw"),
        ("audits", AUDIT + "summer,79,,", 2, "temperature_f"),
        ("audits", AUDIT + "summer,80,steam,1", 2, "hours"),
        ("bids", pairs("static", SIX), 7, "price"),
        ("bids", pairs("dynamic", SIX), 7, "price"),
        ("bids", "resource,kind,price,mw; A,static,9,2; A,static,8,3", 3, "mw"),
        ("composite_offers", "resource,winter_resource,mw; A,A,1", 2, "winter_resource"),
        ("projects", "resource,summer_mw,winter_mw; A,1,1", 2, "resource"),
        ("affiliates", "participant,supplier; A,G; G,H", 2, "supplier"),
    ],
)
def test_refusals_name_their_place(table, content, line, column):
    with pytest.raises(Refusal) as refusal:
        run(**{"resources": [unit("A", 10)], table: content})
    (fault,) = refusal.value.faults
    assert (fault.table.removesuffix(".csv"), fault.line, fault.column) == (table, line, column)


def test_a_net_metered_generator_is_rated_by_its_output_or_its_availability():
    tables = {"resources": [unit("W")], "hourly_output": output(lambda at: at.hour + 1)}
    tables["shortage_hours"] = "zone,hour_start; ROP,2013-01-24T03:00-05:00"
    metered = run(operation="resource,rated_by; W,output", **tables)
    assert seasons(metered, "W") == (16, 18, 16)
    # The shortage hour no longer counts, and an audit holds summer down.
    tables["audits"] = (
        "resource,kind,held_on,mw,season,temperature_f;"
        "W,establish,2013-01-15,30,,20; W,seasonal,2013-07-15,15,summer,85"
    )
    audited = run(operation="resource,rated_by; W,availability", **tables)
    assert seasons(audited, "W") == (15, 18.5, 15)
    with pytest.raises(Refusal, match="one that audits is rated by its availability"):
        run(operation="resource,rated_by; W,output", **tables)


@pytest.mark.parametrize(
    ("cells", "mw"),
    [
        ("2019-05-31,,", 0),
        ("2019-06-01,,", 50),
        (",2011-02-28,", 0),
        (",2011-03-01,", 50),
        (",2008-02-28,", 0),
        (",2008-02-28,yes", 50),
    ],
)
def test_a_resource_that_retires_or_is_idle_for_three_years_does_not_qualify(cells, mw):
    operation = f"resource,retired_on,last_operated_on,repowering; A,{cells}"
    result = run({"as_of": "2014-03-01"}, resources=[unit("A", 50)], operation=operation)
    assert seasons(result, "A") == (mw, mw, mw)
    assert ("A" in result.entrants) == bool(mw)
