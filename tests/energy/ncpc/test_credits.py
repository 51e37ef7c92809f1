"""The other credits (III.F.2.1.17 to III.F.2.6). See `plant` for the offer."""

import pytest

from energy.rules.ncpc.make_whole import Eligibility
from tests.energy.ncpc.plant import flags, offers, run, settle, told

IDLE = {8: 0}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 80 * (35 - 20)),  # the hour at $10 takes nothing away
        ({"energy_offers": "G,100,45,rt"}, 0),
        ({"reoffers": offers(market="rt", eco_max_mw=0)}, 0),
        ({"offer": {"must_run": "yes"}}, 0),
        ({"desired": {}}, 0),
        ({"output": {7: 5}, "shutdowns": "G,8,trip"}, 0),
        ({"output": {7: 5}, "shutdowns": "G,8,network_trip"}, 0),
    ],
)
def test_hourly_shortfalls(changes, expected):
    case = {"desired": run(8, 0, 0), "cleared": run(8, 80, 80), "rt": {8: 35, 9: 10}}
    assert settle(**case | changes).rt == expected


EMERGENCY = {"declarations": "minimum_generation,8", "rt": {8: 5}}
CLAIM = flags(8, minimum_generation_claim="yes")


def test_a_minimum_generation_emergency():
    # 30 × $40 + 100 − 80 × $5. G's 50 MWh at its minimum, and H's 150, pay for it.
    others = {
        "assets": "H,generator,N K,generator,Y",
        "ownership": "H,B,1 K,C,1",
        "meters": "H,8,150 K,8,100",
    }
    found = told({8: 80}, **EMERGENCY, commitments=CLAIM, **others)
    assert (found.credits, found.verdict(8)) == (
        {"MIN_GEN_CREDIT": 900},
        Eligibility.MINIMUM_GENERATION,
    )
    assert found.of("MIN_GEN_CHARGE") == {"A": -150, "B": -450, "C": -300}
    local = EMERGENCY | {"declarations": "minimum_generation,8,ME"}
    found = told({8: 80}, **local, commitments=CLAIM, **others)
    assert found.of("MIN_GEN_CHARGE") == {"A": -225, "B": -675}


@pytest.mark.parametrize(
    ("letter", "paid"),
    [
        # Twenty business days from Monday 13 August pass over Labor Day.
        ("G,2018-07-05,2018-08-13,2018-09-11", True),
        ("G,2018-07-05,2018-08-13,2018-09-12", False),
        ("G,2018-07-06,2018-08-13,2018-09-12", True),
    ],
)
def test_a_late_claim_for_minimum_generation_earns_nothing(letter, paid):
    found = told({8: 80}, **EMERGENCY, commitments=CLAIM, claim_letters=letter)
    assert found.credits.get("MIN_GEN_CREDIT") == (900 if paid else None)


def test_the_start_stays_in_the_days_credit():
    found = told(run(8, 80, 50), **EMERGENCY, commitments=CLAIM)
    assert found.credits == {"MIN_GEN_CREDIT": 900, "RT_NCPC_CREDIT": 1600}


def test_no_emergency_credit_at_the_minimum_or_when_ramp_constrained():
    assert told({8: 50}, **EMERGENCY, commitments=CLAIM).credits == {"RT_NCPC_CREDIT": 2350}
    slow = [CLAIM[0] | {"ramp_constrained": "yes"}]
    assert told({8: 80}, **EMERGENCY, commitments=slow).credits == {"RT_NCPC_CREDIT": 3400}


def test_condensing():
    offer = {"condensing_price": 80, "condensing_start_fee": 25}
    found = settle(run(23, 0, 0), offer=offer, condensing="G,23.5,24.25,yes G,3,5,no,yes")
    assert found.by_hour("RT_NCPC_CREDIT") == {23: 40 + 25, 0: 20}
    assert found.of("RT_VAR_CREDIT") == {"A": 160}
    assert settle(IDLE, condensing="G,8,9").credits == {}


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("G,6,4,8", {"RT_NCPC_CREDIT": 750}),  # III.F.2.5.8: ordered for 6:00, cancelled at 4:00
        ("G,6,4,2", {}),
        ("G,6,3,2", {}),
        ("G,6,6,0", {"RT_NCPC_CREDIT": 1000}),
        ("G,6,6.01,2", {}),  # III.F.2.5: it was not cancelled by its ordered time
        ("G,6,-6,48", {"RT_NCPC_CREDIT": 500}),  # 12 hours of at most 24
        ("G,6,4,8,economic,hot", {"RT_NCPC_CREDIT": 300}),
        ("G,3,2,2", {"RT_NCPC_CREDIT": 200}),  # still hot, after three hours offline
        ("G,6,4,8,second_contingency", {"RT_LSCPR_CREDIT": 750}),
        ("G,6,4,8,voltage", {"RT_VAR_CREDIT": 750}),
        ("G,6,4,8,special_constraint", {"RT_SCR_CREDIT": 750}),
    ],
)
def test_cancelled_starts(start, expected):
    offer = {"hot_start_fee": 400, "hot_to_intermediate_hours": 4, "hot_to_cold_hours": 5}
    assert settle({-1: 50, 8: 0}, offer=offer, cancelled_starts=start).credits == expected


def test_a_start_is_never_paid_twice():
    assert told({8: 50}, cancelled_starts="G,8,7,4").rt == 1600
    assert settle(IDLE, IDLE, {8: 50}, cancelled_starts="G,8,7,4").rt == 0


@pytest.mark.parametrize(
    ("kind", "price", "ahead", "now", "reoffer", "da", "rt"),
    [
        ("import", 25, 10, 10, "", 50, 0),
        ("import", 25, 10, 30, "", 50, 200),  # 750 − 200 − 20 × $15 − 50
        ("import", 18, 10, 30, 22, 0, 160),  # 660 − 200 − 300
        ("export", 12, -10, -30, "", 80, 60),  # 200 + 300 − 80 − 360
        ("export", 25, -10, -30, "", 0, 0),
    ],
)
def test_external_transactions(kind, price, ahead, now, reoffer, da, rt):
    found = settle(
        IDLE,
        rt=15,
        day_ahead=f"T,X,{kind},8,{ahead}",
        external_schedules=f"T,X,{kind},8,{now}",
        external_offers=f"T1,T,X,{kind},8,{price},{ahead},{now},{reoffer}",
    )
    assert (found.da, found.rt) == (da, rt)


def test_an_import_can_protect_a_region():
    rows = {
        "external_schedules": "T,X,import,8,10",
        "external_offers": "T1,T,X,import,8,25,,10,,ME",
    }
    found = settle(IDLE, **rows)
    assert (found.of("RT_LSCPR_CREDIT"), found.of("RT_LSCPR_CHARGE")) == ({"T": 50}, {"L": -50})


@pytest.mark.parametrize(
    ("own", "point", "credit", "charges"),
    [("no", -60, 1320, {"L": -2920}), ("yes", -60, 0, None), ("no", -30, 0, None)],
)
def test_pumps(own, point, credit, charges):
    # 40 MWh beyond its schedule, at $20 against a bid of −$13. Only as told are they no deviation.
    found = told(
        {8: 50},
        assets="P,storage_load,N",
        ownership="P,B,1",
        meters="P,8,-60",
        day_ahead="B,N,load,8,-20,P",
        dispatch=f"P,8,{point}",
        pump_bids=f"P,-13,{own}",
    )
    assert found.of("RT_NCPC_CREDIT")["B"] == credit
    assert found.of("RT_NCPC_CHARGE") == (charges or {"B": -1280, "L": -320})


@pytest.mark.parametrize(
    ("log", "price", "expected"),
    [
        ({}, 60, {"RT_NCPC_CREDIT": 30 * (60 - 40)}),
        ({"postured": "prices"}, 60, {"RT_NCPC_CREDIT": 50 * (60 - 40)}),
        ({"regulation_credit": 45}, 60, {"RT_NCPC_CREDIT": 555}),
        ({"reason": "voltage"}, 60, {"RT_VAR_CREDIT": 600}),
        ({}, 35, {}),
    ],
)
def test_posturing(log, price, expected):
    held = flags(8, **{"postured": "schedule"} | log)
    found = settle({8: 50}, None, {8: 80}, da=99, rt=price, commitments=held)
    assert found.credits == expected
    assert "A" not in found.of("RT_NCPC_CHARGE")


def test_posturing_with_a_daily_restriction_nets_the_rest_of_the_day():
    # Of 200 MWh, 50 are gone. It would have made 100 at $90 and 50 at $70, and none at $45:
    # 100 × (90 − 40) + 50 × (70 − 30) − 100 × (45 − 40).
    found = settle(
        run(7, 50, 0, 0, 100),
        offer={"max_daily_mwh": 200},
        rt={8: 90, 9: 70, 10: 45},
        commitments=flags(8, 9, postured="prices"),
    )
    assert found.by_hour("RT_NCPC_CREDIT") == {8: 3250, 9: 3250}


def test_a_re_offer_above_the_verified_limit_forfeits_the_shortfall():
    terms = {"blocks": "G,100,1500", "da": 1000, "rt": 1100, "offer": {"fees_apply": "no"}}
    assert settle(IDLE, IDLE, {8: 50}, **terms).rt == 50 * 100
    assert settle(IDLE, IDLE, {8: 50}, energy_offers="G,100,1600,rt", **terms).rt == 0


def test_station_service_earns_no_posturing_credit():
    found = settle({8: -2}, {8: 0}, rt=50, commitments=flags(8, postured="prices"))
    assert found.rt == 100 * (50 - 40)
