"""Reserve Zones in the day-ahead market, from the clearing to the bill."""

from dataclasses import replace
from random import Random

import pytest

from billing.operations.running import run_now
from dasi import queries
from dasi.operations import publishing
from dasi.output.published import published_rows
from dasi.rules.checker import check
from energy.queries.prices import reserve_prices
from market.faults import CheckFailed, Refusal
from tests.dasi import live
from tests.dasi.clearing_cases import Cleared, offer, unit
from tests.dasi.real_time.cases import Dispatched
from tests.energy import live as energy
from tests.fcm.commands import settled_again, stored_totals
from tests.registry.builders import sign_in

UNITS = {"A": unit(200, 20), "C": unit(50, 10, at="POCKET")}
OFFERS = [offer("A", 100, 2), offer("C", 50, 7)]
TOTAL = (0, 0, 0, 0, 60)


def pocket(mw, limit=None):
    """POCKET is the Reserve Zone CT. With a limit, an interface leads into it."""
    tables = {
        "locations": [
            {"location": "HUB", "kind": "hub"},
            {"location": "POCKET", "kind": "node", "reserve_zone": "CT"},
        ],
        "zonal_requirements": [{"reserve_zone": "CT", "hour_start": 0, "mw": mw}],
    }
    if limit is not None:
        line = {"line": "L", "from_location": "HUB", "to_location": "POCKET", "reactance": 1}
        tables |= {
            "lines": [line],
            "interfaces": [{"interface": "In", "line": "L", "limit_mw": limit}],
        }
        tables["zonal_requirements"][0]["interface"] = "In"
    return tables


def test_a_zone_pays_for_its_own_reserve_and_the_energy_that_it_gives_up():
    """C's next MW of reserve costs $7, and $10 of dearer energy. The system's costs $2."""
    done = Cleared(UNITS, [100], TOTAL, offers=OFFERS, **pocket(20))
    assert (done.energy("C"), sum(done.awards("C")), sum(done.awards("A"))) == ([30], 20, 40)
    (hour,) = done.hours
    assert (hour["tmor"], hour["reserve_zones"]["CT"]["tmor"]) == ("2.000", "17.000")
    why = hour["explanations"]["CT:tmor"]
    assert (why["offer"], why["opportunity_cost"]) == ("7.000", "10.000")
    awards = published_rows(done.result)["ancillary_awards"]
    assert {(row["asset"], row["zonal_adder"]) for row in awards} == {("A", 0), ("C", 15_000)}


def test_a_short_zone_is_priced_at_its_penalty_and_the_checker_holds_it_there():
    done = Cleared(UNITS, [100], TOTAL, offers=OFFERS, **pocket(55))
    assert done.short() == {"zone:CT": 5}
    assert done.hours[0]["reserve_zones"]["CT"]["tmor"] == "252.000"
    assert done.cost == 100 * 20 + 50 * 7 + 10 * 2 + 5 * 250
    with pytest.raises(CheckFailed, match="price of CT disagrees with its penalty"):
        check(done.result.case, replace(done.result.clearing, zonal_prices={}))


def test_a_zone_with_no_requirement_changes_nothing():
    plain = pocket(0) | {"zonal_requirements": []}
    del plain["locations"][1]["reserve_zone"]
    first, second = (Cleared(UNITS, [100], TOTAL, offers=OFFERS, **t) for t in (plain, pocket(0)))
    assert first.record == second.record


def test_each_zonal_price_is_the_cost_of_a_little_more():
    for seed in range(8):
        random = Random(seed)
        units = {"A": unit(200, 20), "C": unit(50, random.choice((10, 20, 30)), at="POCKET")}
        offers = [offer(name, 50, random.randrange(12)) for name in units]
        total, zonal = random.choice((30, 50, 100)), random.choice((20, 50, 70))
        limit = random.choice((None, 10))
        first, second = (
            Cleared(units, [100], (0, 0, 0, 0, total + mw), (), offers, **pocket(zonal + mw, limit))
            for mw in (0, 1)
        )
        price = first.hours[0]["reserve_zones"]["CT"]["tmor"]
        assert float(price) == second.cost - first.cost, seed


def test_what_an_interface_could_still_carry_counts_as_a_zones_reserve():
    """The load of 80 leaves 20 of the limit, and C has 50 for reserve or for relieving it."""
    units, load = UNITS | {"C": unit(50, 90, at="POCKET", ramp_mw_per_min=1)}, [{"POCKET": 80}]
    enough, more, short = (Dispatched(units, load, **pocket(mw, 100)) for mw in (45, 53, 60))
    assert (enough.mw("C"), enough.prices(0, "CT")) == ([0], [0] * 3)
    assert (more.mw("C"), more.prices(0, "CT"), more.lmp("POCKET")) == ([3], [70] * 3, [90])
    assert (short.short(), short.prices(0, "CT")) == ({"zone:CT": 5}, [250] * 3)
    with pytest.raises(Refusal, match="this is not in interfaces"):
        Dispatched(units, load, **pocket(5, 100) | {"interfaces": []})


@pytest.mark.django_db
@pytest.mark.one_database
def test_staff_load_a_zone_and_its_awards_settle_at_its_price(tmp_path, client):
    """G1 offers 50 MW at $5, and its zone needs 60, so it is paid the penalty of $250."""
    m = live.market()
    live.submit(m, m.alpha, **live.offers())
    live.submit(m, m.beta, **live.bids())
    live.load_real_time(m)
    needs = live.hourly("reserve_zone,mw", "CT,60")
    with pytest.raises(Refusal, match="this must be a Reserve Zone"):
        live.load(m, zonal_requirements=needs)
    live.load(m, locations="location,kind,reserve_zone\nGEN,node,CT", zonal_requirements=needs)
    live.submit(m, m.beta, **live.bids())
    publishing.publish(actor=m.staff, run=live.cleared(m))

    day = queries.day_named(live.DAY.isoformat())
    assert {row["price"] for row in queries.own_awards(m.alpha, day)["ancillary"]} == {"250.000"}
    zonal, system = (reserve_prices(zone, [live.DAY]).ahead["tmor"] for zone in ("CT", "ROS"))
    assert set(zonal) == {250_000} != set(system)
    sign_in(client, m.staff)
    assert "Reserve Zone" in client.get(f"/day-ahead/{live.DAY}/prices/").text
    assert "TMSR, CT" in client.get(f"/day-ahead/{live.DAY}/hours/").text
    totals = stored_totals(run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY))
    credits = sum(float(own.get("ANCILLARY_CREDIT", 0)) for own in totals.values())
    assert credits == 24 * 50 * 250
    assert settled_again(tmp_path, "ancillary", energy.JANUARY) == totals
