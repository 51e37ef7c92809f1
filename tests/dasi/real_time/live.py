"""Real time on the server, after the small day-ahead market of `tests.dasi.live`."""

from datetime import timedelta

from dasi.models import RealTimeRun
from dasi.operations import publishing as day_ahead_publishing
from dasi.operations.real_time import running, submitting
from energy.real_time import publishing
from market.calendar import EASTERN, day_hours
from tests.dasi import live as day_ahead
from tests.dasi.live import DAY
from tests.energy.live import files


def market(day=DAY, **tables):
    """The day-ahead market has published 100 MWh of G1 in each hour."""
    m = day_ahead.market(day, **tables)
    morning = m.day.deadline - timedelta(hours=1)
    day_ahead.submit(m, m.alpha, morning, **day_ahead.offers(day))
    day_ahead.submit(m, m.beta, morning, **day_ahead.bids(day))
    day_ahead_publishing.publish(actor=m.staff, run=day_ahead.cleared(m))
    return m


def demand(*mws, day=DAY, first=17):
    """An hour at each load, from the day's hour numbered `first`."""
    starts = (
        ((hour + timedelta(minutes=minute)).astimezone(EASTERN).isoformat(), mw)
        for hour, mw in zip(day_hours(day)[first:], mws, strict=False)
        for minute in range(0, 60, 5)
    )
    return "location,interval_start,mw" + "".join(f"\nZONE,{start},{mw}" for start, mw in starts)


def load(m, **tables):
    upload = submitting.read_files(files(**tables))
    return submitting.load_tables(actor=m.staff, day=m.day.day, upload=upload)


def submit(m, user, when, **tables):
    with day_ahead.at(when):
        upload = submitting.read_files(files(**tables))
        return submitting.submit(actor=user, day=m.day.day, upload=upload).receipt


def dispatched(m):
    run = running.start_run(actor=m.staff, day=m.day.day)
    running.dispatch(run.pk)
    return RealTimeRun.objects.get(pk=run.pk)


def published(m, reason="", **options):
    run = dispatched(m)
    assert not run.faults, run.faults
    return publishing.publish(actor=m.staff, run=run, reason=reason, **options)
