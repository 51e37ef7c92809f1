"""A start at the end of January, which the server settles with what it has of February."""

from dataclasses import replace
from datetime import date

import pytest

from energy.calculator import gather
from energy.loaders.cases import settled_day
from market.calendar import EASTERN, day_hours, days_of_month
from market.faults import Refusal
from registry.models import AuditEntry
from tests.energy import live
from tests.energy.test_pages import fcm
from tests.energy.test_uplift import settled, stored

pytestmark = pytest.mark.django_db
LAST, FEBRUARY = date(2019, 1, 31), date(2019, 2, 1)
OFFERS = {
    "unit_offers": """asset,eco_min_mw,eco_max_mw,start_fee,min_run_hours
        G2,10,10,6000,6
        G3,10,10,5000,1""",
    "energy_offers": "asset,mw,price\nG2,10,39\nG3,10,39",
}
NIGHT = ["2019-01-31T22", "2019-01-31T23", "2019-02-01T00", "2019-02-01T01", "2019-02-01T02"]


def tables(days):
    """Both start at 22:00, and earn their offers in real time. G2 trips after three hours, and G3
    runs on into its day-ahead hour.
    """
    found = live.hourly(days)
    found["dispatch"] = "asset,hour_start,desired_mw"
    for at in (hour.astimezone(EASTERN).isoformat() for day in days for hour in day_hours(day)):
        on = at[:13] in NIGHT
        found["meters"] += f"\nG2,{at},{10 * (at[:13] in NIGHT[:3])}\nG3,{at},{10 * on}"
        if on:
            found["dispatch"] += f"\nG2,{at},10\nG3,{at},10"
        if at[:13] == NIGHT[-1]:
            found["day_ahead"] += f"\nBeta,GEN,generation,{at},10,G3"
    return found | {
        "assets": live.GRID["assets"] + "\nG2,generator,GEN,Alpha\nG3,generator,GEN,Beta",
        "ownership": live.GRID["ownership"] + "\nG2,Alpha,1\nG3,Beta,1",
        **OFFERS,
    }


def fees(day):
    """Each unit's credits in cents, from what is stored at present."""
    inputs = replace(gather(live.JANUARY), as_of=AuditEntry.objects.latest("pk").pk)
    return {(row[0], row[-2]): row[-1] for row in settled_day(inputs, day).uplift.summary()}


def test_the_next_months_first_day_changes_the_last_days_fees(tmp_path):
    m = live.market([], **tables(days_of_month(live.JANUARY)))
    assert fees(LAST) == {("rt", "G2"): 600_000, ("rt", "G3"): 500_000}

    live.load(m, **tables([FEBRUARY]))
    assert fees(LAST) == {("rt", "G2"): 300_000}
    assert fees(FEBRUARY) == {("da", "G3"): 512_000}  # $5,000 + 10 MWh × ($39 − $27)
    run = live.run(m)
    assert {"meters of 2019-02-01", "unit offers of 2019-02-01"} <= run.job.stamps.keys()
    assert stored(run)["Alpha", "RT_NCPC_CREDIT"] == "3000.00"
    fcm("export_case", tmp_path, "--kind", "energy", "--month", "2019-01")
    assert stored(run) == settled(tmp_path)

    # Generation with no asset stops the day, until it is given again under the unit's name.
    rows = "participant,location,kind,hour_start,mwh,asset\nBeta,GEN,generation,2019-01-31T22:00,"
    live.load(m, day_ahead=f"{rows}10,")
    with pytest.raises(Refusal, match="names no asset, but G3 has an offer"):
        fees(LAST)
    live.load(m, day_ahead=f"{rows}0,\nBeta,GEN,generation,2019-01-31T22:00,10,G3")
    assert fees(LAST)["da", "G3"] == 512_000
