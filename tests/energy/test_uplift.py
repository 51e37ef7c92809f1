"""NCPC on the server: stored runs against the command line, a unit's day, and uplift over time."""

from datetime import date

import pytest
from django.urls import reverse

from billing.loaders.runs import stale_inputs
from energy.queries.coverage import coverage
from market.calendar import days_of_month
from market.units import money_text
from tests.billing.live import issue
from tests.energy import live
from tests.energy.test_pages import fcm
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
NINTH = {"asset": "G1", "day": "2019-01-09"}
OFFERS = """asset,mw,price,day,hour_start,market
    G1,150,20,,,
    G2,10,90,,,
    G1,150,50,2018-12-31,,"""
REOFFER = "G1,150,1000,,2019-01-09T17:00,rt"


def tables():
    """G1 starts two hours before January, for at least eight. G2 never generates."""
    found = live.GRID | live.hourly([date(2018, 12, 31), *days_of_month(live.JANUARY)])
    for name in live.HOURLY:
        head, *rows = found[name].split("\n")
        found[name] = "\n".join([head, *rows[22 * len(rows) // (32 * 24) :]])
    hours = [row.split(",")[1] for row in found["meters"].split("\n")[1::3]]
    found["meters"] += "".join(f"\nG2,{at},0" for at in hours)
    found["assets"] += "\nG2,generator,GEN,Alpha"
    found["ownership"] += "\nG2,Alpha,1"
    return found | {
        "settings": "name,value\nfirst_day,2019-01-01",
        "locations": "location,kind,region\nHUB,hub,\nGEN,node,ZONE\nZONE,load_zone,",
        "dispatch": "\n".join(["asset,hour_start,desired_mw", *(f"G1,{at},102" for at in hours)]),
        "unit_offers": """asset,eco_min_mw,eco_max_mw,start_fee,min_run_hours,condensing_price
            G1,50,150,9000,8,0
            G2,5,10,600,1,40""",
        "energy_offers": OFFERS,
        "commitments": """asset,day,hour_start,market,reason,ramping
            G1,2019-01-09,,rt,second_contingency,
            G1,,2019-01-09T00:00,rt,,yes""",
        "cancelled_starts": """asset,start_at,cancelled_at,hours_to_start
            G2,2019-01-09T08:00,2019-01-09T07:00,4""",
        "condensing": "asset,start,end,voltage_support\nG2,2018-12-31T23:00,2019-01-01T01:30,yes",
    }


def stored(run):
    rows = run.totals.exclude(cents=0).values_list("participant__name", "code", "cents")
    return {(name, code): money_text(cents) for name, code, cents in rows}


def settled(folder, **files):
    for name, content in live.files(**files).items():
        (folder / name).write_bytes(content)
    totals = fcm("settle_energy", folder, "--json", "--totals")["totals"]
    return {(n, code): t for n in totals for code, t in totals[n].items() if t != "0.00"}


@pytest.mark.one_database
def test_a_stored_month_and_its_re_offer_settle_as_the_command_does_and_are_shown(tmp_path):
    m = live.market([], **tables())
    first = live.run(m)
    assert stored(first) == settled(tmp_path, **tables())
    assert {c: t for (_, c), t in stored(first).items() if c.endswith("_CREDIT")} == {
        # December's $50 holds for six more hours: 100 × (6 × 50 + 18 × 20 − 24 × 27).
        "DA_NCPC_CREDIT": "1200.00",
        "RT_NCPC_CREDIT": "450.00",  # 600 × (1 − 1/4)
        "RT_VAR_CREDIT": "60.00",  # January's hour and a half, at $40
    }
    [cover] = coverage(m.analyst, [date(2019, 1, 9)])
    assert [cover.others[n] for n in ("unit_offers", "commitments", "pump_bids")] == [2, 1, 0]
    issue(m, first)

    loaded = live.load(m, energy_offers=f"{OFFERS.split()[0]}\n{REOFFER}")
    assert (loaded.months, loaded.changed) == ([live.JANUARY], {"energy_offers": 1})
    assert stale_inputs(first) == ["energy offers of 2019-01-09"]
    second = live.run(m)
    # Without its ramping hour: 2 MWh × (22 × 20 + 1,000 − 23 × 39).
    assert stored(second)["Alpha", "RT_LSCPR_CREDIT"] == "1086.00"
    assert stored(second) == settled(tmp_path, energy_offers=f"{OFFERS}\n{REOFFER}")
    fcm("export_case", tmp_path / "out", "--kind", "energy", "--month", "2019-01")
    assert stored(second) == settled(tmp_path / "out")

    alpha, beta, staff = map(client_of, (m.alpha, m.beta, m.analyst))
    real = staff.get("/api/v1/energy/units/", NINTH).json()["markets"][1]
    assert [real[name] for name in ("cost", "revenue", "credit")] == [
        "2880.00",
        "1794.00",
        "1086.00",
    ]
    assert [(h["eligible"], h["cost"]) for h in real["hours"][::17]] == [
        (False, "0.00"),
        (True, "2000.00"),
    ]
    # An owner sees only what has been issued, and nobody else sees anything.
    page = alpha.get("/energy/units/", NINTH)
    assert "Ramping up or down" in page.text
    assert page.context["found"].markets[1].credit == 0
    assert "found" not in alpha.get("/energy/units/", NINTH | {"version": 2}).context
    for root in ("/energy/", "/api/v1/energy/"):
        assert beta.get(f"{root}units/", NINTH).status_code == 403
        assert alpha.get(f"{root}uplift/", {"first": "2019-01"}).status_code == 403
        assert staff.get(f"{root}uplift/", {"first": "2019-02", "last": "2019-01"}).status_code in (
            400,
            422,
        )
    line = reverse("statement-line", args=[first.pk, m.alpha.participant_id, "RT_NCPC_CREDIT", 1])
    assert "/energy/units/?asset=G2&amp;day=2019-01-09&amp;version=1" in alpha.get(line).text
    assert "$450.00" in alpha.get("/energy/units/", NINTH | {"asset": "G2"}).text

    def groups(**query):
        found = staff.get("/api/v1/energy/uplift/", {"first": "2019-01", **query}).json()
        return {each["name"]: (each["total"], each["amounts"][0]) for each in found["groups"]}

    assert groups() == {
        "economic": ("1650.00", "1200.00"),
        "second_contingency": ("1086.00", "0.00"),
        "voltage": ("60.00", "60.00"),
    }
    assert groups(by="region", unit="G2", last="2019-02") == {"ZONE": ("510.00", "510.00")}
    assert "$2,796.00" in staff.get("/energy/uplift/", {"by": "unit"}).text
