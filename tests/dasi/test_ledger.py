"""Ancillary settlement on the server, from energy's stored series and the published days."""

from datetime import date

import pytest
from django.urls import reverse

from billing.loaders.runs import stale_inputs
from billing.operations import running
from billing.verification import billing_findings
from dasi.loaders.published import published_on
from dasi.operations.storing import ancillary_changes
from market.calendar import day_hours
from market.faults import Refusal
from registry.audit import operation, record
from tests.billing.live import issue
from tests.energy.live import JANUARY, load, market
from tests.registry.builders import sign_in

pytestmark = pytest.mark.django_db
DAYS = [date(2019, 1, 8), date(2019, 1, 9)]


def publish(m, day, **awards):
    hours = [{"hour_start": hour} for hour in day_hours(day)]
    with operation() as now:
        entry = record(now, m.analyst, "day.published", str(day))
        changes = ancillary_changes(
            strikes=[hour | {"strike": 50_000} for hour in hours],
            prices=[
                hour | {"tmsr": 5_000, "tmnsr": 0, "tmor": 1_000, "fer": 500} for hour in hours
            ],
            awards=[
                hours[17] | {"asset": "G1", "product": product, "mwh": mwh * 10**6}
                for product, mwh in awards.items()
            ],
        )
        for change in list(changes):
            change.store(entry)


def run(m):
    return running.run_now(actor=m.analyst, market="ancillary", month=JANUARY)


def test_a_republished_day_resettles_only_itself(client):
    m = market(DAYS)
    with pytest.raises(Refusal, match="no day-ahead market has been published"):
        run(m)
    hub = (f"rt,HUB,{hour.isoformat()},60,52,0,0" for day in DAYS for hour in day_hours(day))
    load(
        m, prices="\n".join(["market,location,interval_start,minutes,energy,congestion,loss", *hub])
    )
    for day in DAYS:
        publish(m, day, tmsr=10)
    one_day = running.run_now(actor=m.analyst, market="ancillary", month=JANUARY, day=DAYS[0])
    assert not one_day.warnings
    assert sum(e.cents for e in one_day.totals.filter(participant__name="Alpha")) == 1_230_00
    first = run(m)
    # 48 hours of 100 MWh at $0.50, and twice 10 MWh at $5 less $2. Load is 70 to 30.
    bills = {name: each.cents for name, each in issue(m, first).items()}
    assert bills == {"Alpha": 2_460_00, "Beta": -1_722_00, "Gamma": -738_00}

    publish(m, DAYS[1], tmor=20)
    assert stale_inputs(first) == ["ancillary awards of 2019-01-09"]
    assert published_on(DAYS[1]).awards[day_hours(DAYS[1])[17]]["G1", "tmsr"] == 0
    second = run(m)
    # It loses the $30, and 20 MWh at $1 less $2 costs it $20.
    bills = {name: each.cents for name, each in issue(m, second).items()}
    assert bills == {"Alpha": -50_00, "Beta": 35_00, "Gamma": 15_00}
    assert not list(billing_findings())

    sign_in(client, m.analyst)
    statement = [first.pk, m.alpha.participant.pk]
    for name, arguments, words in (
        ("billing", [], "Ancillary services"),
        ("billing-run", [first.pk], "2019-01-01 has no prices or awards"),
        ("billing-comparison", [second.pk], "Alpha"),
        ("statement", statement, "Forecast energy credit"),
        ("statement-line", [*statement, "ANCILLARY_CLOSE_OUT", 1], "$52.000/MWh"),
    ):
        assert words in client.get(reverse(name, args=arguments)).text, name
