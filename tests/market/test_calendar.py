from datetime import date, datetime, timedelta

import pytest

from market import calendar

at = datetime.fromisoformat
on = date.fromisoformat


@pytest.mark.parametrize(
    ("day", "hours", "start", "labels"),
    [
        ("2018-01-15", 24, "2018-01-15T05:00Z", "01 02 03 04"),
        ("2018-07-05", 24, "2018-07-05T04:00Z", "01 02 03 04"),
        ("2018-03-11", 23, "2018-03-11T05:00Z", "01 02 04 05"),
        ("2018-03-12", 24, "2018-03-12T04:00Z", "01 02 03 04"),
        ("2018-11-04", 25, "2018-11-04T04:00Z", "01 02 02X 03"),
        ("2018-11-05", 24, "2018-11-05T05:00Z", "01 02 03 04"),
        ("2006-04-02", 23, "2006-04-02T05:00Z", "01 02 04 05"),
        ("2006-10-29", 25, "2006-10-29T04:00Z", "01 02 02X 03"),
    ],
)
def test_operating_days(day, hours, start, labels):
    starts = calendar.day_hours(on(day))
    endings = [calendar.hour_ending(hour) for hour in starts]
    assert len(starts) == len(set(endings)) == hours
    assert calendar.day_bounds(on(day)) == (at(start), at(start) + timedelta(hours=hours))
    assert (endings[:4], endings[-1]) == (labels.split(), "24")
    assert {calendar.operating_day(hour) for hour in starts} == {on(day)}


@pytest.mark.parametrize(
    ("local", "result"),
    [
        ("2018-03-11 01:59", "2018-03-11T06:59Z"),
        ("2018-03-11 02:00", calendar.NonexistentTime),
        ("2018-03-11 02:59", calendar.NonexistentTime),
        ("2018-03-11 03:00", "2018-03-11T07:00Z"),
        ("2018-11-04 00:59", "2018-11-04T04:59Z"),
        ("2018-11-04 01:00", calendar.AmbiguousTime),
        ("2018-11-04 01:59", calendar.AmbiguousTime),
        ("2018-11-04 02:00", "2018-11-04T07:00Z"),
    ],
)
def test_local_times_around_the_clock_changes(local, result):
    if isinstance(result, str):
        assert calendar.resolve_local(at(local)) == at(result)
    else:
        with pytest.raises(result):
            calendar.resolve_local(at(local))


def test_a_naive_time_is_not_taken_in_the_machines_zone():
    with pytest.raises(ValueError, match="no offset"):
        calendar.operating_day(at("2018-07-05 01:00"))


def test_weekend_holidays_move_even_across_the_new_year():
    days = sorted(f"{day:%m-%d}" for day in calendar.standard_holidays(2021))
    assert days == ["01-01", "05-31", "07-05", "09-06", "11-11", "11-25", "12-24", "12-31"]
    assert min(calendar.standard_holidays(2022)) == on("2022-05-30")


def test_business_days_skip_weekends_and_holidays():
    eve = on("2018-11-21")
    assert calendar.add_business_days(eve, 0) == eve
    assert calendar.add_business_days(eve, 2) == on("2018-11-26")
    assert calendar.add_business_days(on("2018-11-26"), -2) == eve
    assert calendar.add_business_days(eve, 2, holidays=set()) == on("2018-11-23")
    assert not calendar.is_business_day(eve, holidays={eve})


@pytest.mark.parametrize(
    ("day", "season", "period"),
    [
        ("2018-05-31", "winter", 2017),
        ("2018-06-01", "summer", 2018),
        ("2018-09-30", "summer", 2018),
        ("2018-10-01", "winter", 2018),
        ("2019-01-01", "winter", 2018),
    ],
)
def test_seasons_and_periods(day, season, period):
    assert (calendar.season_of(on(day)), calendar.period_of(on(day))) == (season, period)


def test_a_period_runs_from_june_to_may():
    months = calendar.period_months(2018)
    assert [month.month for month in months] == [6, 7, 8, 9, 10, 11, 12, 1, 2, 3, 4, 5]
    assert (months[0], months[-1]) == (calendar.period_start(2018), on("2019-05-01"))
    assert calendar.period_end(2018) == on("2019-06-01")
    assert calendar.period_label(2099) == "2099/00"


@pytest.mark.parametrize(
    ("period", "number", "day"),
    [(2018, 9, "2015-02-02"), (2019, 10, "2016-02-01"), (2025, 16, "2022-02-07")],
)
def test_auctions(period, number, day):
    assert (calendar.auction_number(period), calendar.auction_date(period)) == (number, on(day))
