"""A small day-ahead market on the server. Every hour of its day is alike."""

from datetime import UTC, date, datetime
from types import SimpleNamespace
from unittest.mock import patch

from dasi.operations import clearing, levels, running, submitting
from dasi.operations.reading import read_files
from market.calendar import EASTERN, day_hours
from tests.energy import live as energy
from tests.energy.live import GRID, files
from tests.registry.builders import make_user

DAY = date(2019, 1, 9)
DEADLINE = datetime(2019, 1, 8, 15, 30, tzinfo=UTC)
MORNING = DEADLINE.replace(hour=14)


def at(moment):
    return patch("registry.audit.timezone", SimpleNamespace(now=lambda: moment))


def hourly(head, *rows, day=DAY):
    hours = [hour.astimezone(EASTERN).isoformat() for hour in day_hours(day)]
    return "\n".join([f"hour_start,{head}", *(f"{hour},{row}" for hour in hours for row in rows)])


def offers(day=DAY):
    return {
        "unit_offers": "asset,eco_min_mw,eco_max_mw,initial_mw\nG1,0,200,100",
        "energy_offers": "asset,mw,price\nG1,80,17.77\nG1,200,30",
        "ancillary_offers": hourly("asset,mw,tmsr", "G1,50,5", day=day),
    }


def bids(day=DAY, mw=100):
    return {"energy_bids": hourly("bid,location,kind,mw", f"Homes,ZONE,fixed,{mw}", day=day)}


def required(day=DAY):
    reserves = "spinning_mw,ten_minute_mw,minimum_total_mw,total_mw"
    return {
        "requirements": hourly(reserves, "10,10,10,10", day=day),
        "strikes": hourly("strike,expected_close_out", "50,3", day=day),
    }


def load(m, **tables):
    return submitting.load_tables(actor=m.staff, day=m.day, upload=read_files(files(**tables)))


def submit(m, user, when=MORNING, **tables):
    with at(when):
        return submitting.submit(actor=user, day=m.day, upload=read_files(files(**tables))).receipt


def market(day=DAY, **tables):
    """With `offers` and `bids`, an hour clears 100 MWh at $30 and 10 MWh of TMSR at $5."""
    people = {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma")}
    m = SimpleNamespace(staff=make_user("auctioneer"), **people)
    m.day = submitting.open_day(actor=m.staff, day=day)
    load(m, **GRID | required(day) | tables)
    return m


def load_real_time(m, day=DAY):
    """The Hub closes $2 above the strike."""
    m.analyst = getattr(m, "analyst", None) or make_user("settlement_analyst")
    tables = energy.hourly([day])
    tables["prices"] += "".join(f"\nrt,HUB,{h.isoformat()},60,52,0,0" for h in day_hours(day))
    energy.load(m, **tables)


def cleared(m):
    run = running.start_run(actor=m.staff, day=m.day)
    clearing.clear(run.pk)
    return type(run).objects.get(pk=run.pk)


def keep_levels(m, start=DAY, **tables):
    m.monitor = getattr(m, "monitor", None) or make_user("monitor")
    upload = levels.read_level_files(files(**tables))
    return levels.store_levels(actor=m.monitor, start=start, upload=upload)


def mitigate(m):
    """G1's levels are $15, and a No-Load Fee of $100."""
    fees = "asset,fee,level\nG1,no_load_fee,100"
    return keep_levels(m, reference_levels="asset,mw,price\nG1,200,15", reference_fees=fees)
