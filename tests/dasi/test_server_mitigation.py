"""The monitor's tables on the server, and the mitigation that they bring to a day."""

import json
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction
from django.urls import reverse

from dasi.loaders.cases import case_files
from dasi.loaders.levels import monitor_rows, parts_in_force
from dasi.loaders.real_time import result_record
from dasi.loaders.real_time_cases import case_rows
from dasi.models import LevelPart
from dasi.operations import publishing
from dasi.operations.fuel_prices import submit_fuel_price
from dasi.operations.history import gather_history
from dasi.operations.levels import withdraw_levels
from dasi.tables.mitigation import MONITOR_TABLES
from dasi.verification import day_ahead_findings
from dasi.verification.levels import level_findings
from energy.operations.leads import designate_lead
from market.faults import Conflict, Refusal
from market.grid.offers import ENERGY_OFFERS
from registry.loaders.offers import unit_rows
from registry.models import Notice
from tests.dasi import live
from tests.dasi.live import DAY, keep_levels, submit
from tests.dasi.real_time import live as real_time
from tests.fcm.walk import client_of
from tests.registry.builders import make_user, triggers_off

pytestmark = pytest.mark.django_db
ONE = timedelta(days=1)


def prices(day, table="reference_levels"):
    return [row["price"] // 1000 for row in monitor_rows(day, MONITOR_TABLES).get(table, ())]


def test_levels_hold_from_their_day_and_history_for_ninety():
    m = live.market()
    for day, price in ((DAY + ONE, 30), (DAY, 10), (DAY, 20)):
        keep_levels(m, day, reference_levels=f"asset,mw,price\nG1,200,{price}")
    # The last hour of the day is in the next by UTC.
    keep_levels(m, reference_levels=f"asset,mw,price,hour_start\nG1,200,7,{DAY}T23:00-05:00")
    assert [prices(DAY + n * ONE) for n in (-1, 0, 1, 99)] == [[], [20, 7], [30], [30]]
    withdraw_levels(actor=m.monitor, part=parts_in_force(DAY + ONE).get(), start=DAY + 2 * ONE)
    assert [prices(DAY + n * ONE) for n in (1, 2)] == [[30], []]

    rows = (f"G1,{DAY - n * ONE},{n + 2}" for n in (91, 90, 0, -1))
    keep_levels(m, fuel_prices="\n".join(["asset,day,price", *rows]))
    keep_levels(m, fuel_prices=f"asset,day,price\nG1,{DAY},5")
    assert prices(DAY, "fuel_prices") == [92, 5]

    stored = LevelPart.objects.count()
    for rows, message in (("G1,9,40\nG1,50,30", "line 3.*below the level"), ("G9,9,4", "G9")):
        with pytest.raises(Refusal, match=message):
            keep_levels(m, reference_levels=f"asset,mw,price\n{rows}")
    m.monitor = m.staff
    with pytest.raises(PermissionDenied):
        keep_levels(m, reference_levels="asset,mw,price\nG1,9,4")
    assert LevelPart.objects.count() == stored

    assert not list(level_findings())
    with pytest.raises(IntegrityError), transaction.atomic():
        LevelPart.objects.update(day=DAY)
    with triggers_off():
        LevelPart.objects.filter(day=DAY + ONE, stands=True).update(day=DAY)
    assert len(list(level_findings())) == 1


def test_a_mitigated_offer_sets_the_price_and_is_what_ncpc_pays():
    m = live.market()
    unit = "asset,eco_min_mw,eco_max_mw,initial_mw,no_load_fee\nG1,0,200,100,301"
    submit(m, m.alpha, **live.offers() | {"unit_offers": unit})
    submit(m, m.beta, **live.bids())
    stale = live.cleared(m)
    live.mitigate(m)
    with pytest.raises(Conflict, match="Run it again"):
        publishing.publish(actor=m.staff, run=stale)
    run = live.cleared(m)
    # 100 MWh at $15, a fee of $100, and 10 MWh of reserve at $5, for 24 hours.
    assert json.loads(run.outcome.record)["total_cost"] == "39600.00"
    assert client_of(m.alpha).get(f"/api/v1/mitigation/{DAY}/da/tests/").status_code == 404
    publishing.publish(actor=m.staff, run=run)
    check_what_each_sees(m, "da", "III.A.5.5.7")
    hourly = [row for row in unit_rows(ENERGY_OFFERS, DAY, DAY) if row["hour_start"]]
    paid = {(str(row["market"]), row["price"]) for row in hourly}
    assert paid == {("da", 15_000), ("rt", 17_770), ("rt", 30_000)}
    told = Notice.objects.get(subject__contains="mitigated")
    assert told.participant == m.alpha.participant
    assert "G1, from" in told.body
    assert not list(day_ahead_findings())


def test_an_offer_past_its_thresholds_is_refused():
    m = live.market()
    keep_levels(
        m,
        physical_levels="asset,min_run_hours,ramp_mw_per_min,eco_max_mw\nG1,1,10,900",
        reference_fees="asset,fee,level\nG1,start_fee,100",
        fee_costs="asset,fee,fuel_use\nG1,no_load_fee,2",
    )

    def offer(cells):
        head = "asset,eco_min_mw,eco_max_mw,min_run_hours,ramp_mw_per_min,start_fee,no_load_fee"
        return submit(m, m.alpha, **live.offers() | {"unit_offers": f"{head}\nG1,0,200,{cells}"})

    # The monitor has no fuel price yet, which is no fault of the participant's.
    assert offer("3,5.001,300,999")
    keep_levels(m, fuel_prices=f"asset,day,price\nG1,{DAY},5")
    assert offer("3,,300,30")
    with pytest.raises(Refusal) as refused:
        offer("3.01,5,300.01,30.01")
    assert [(each.column, each.rule) for each in refused.value.faults] == [
        ("min_run_hours", "III.A.6.1"),
        ("ramp_mw_per_min", "III.A.6.3"),
        ("start_fee", "III.A.6.2"),
        ("no_load_fee", "III.A.6.2"),
    ]


def test_the_monitor_keeps_levels_by_page_and_api_and_a_lead_reads_only_its_own():
    m = live.market()
    monitor, alpha, beta = map(client_of, (make_user("monitor"), m.alpha, m.beta))
    page, api = f"/mitigation/levels/?day={DAY}", f"/api/v1/mitigation/{DAY}/"
    typed = {"table": "reference_levels", "rows": "asset\tmw\tprice\nG1\t200\t<b>"}
    refused = monitor.post(page, typed)
    assert (refused.status_code, "&lt;b&gt;</textarea>" in refused.text) == (400, True)
    typed["rows"] = typed["rows"].replace("<b>", "15.25")
    assert alpha.post(page, typed).status_code == 403
    assert "price 15.250" in monitor.post(page, typed, follow=True).text
    costs = {"energy_costs": [{"asset": "G1", "mw": "200", "variable_cost": "7.77"}]}
    assert monitor.post(f"{api}levels/", costs, "application/json").status_code == 201
    file = SimpleUploadedFile("reference_fees.csv", b"asset,fee,level\nG1,start_fee,9")
    assert monitor.post(f"{api}uploads/", {"files": file}).json()["tables"] == {"reference_fees": 1}

    def parts(client):
        return {e["table"]: e["id"] for e in client.get(f"{api}levels/").json()["results"]}

    stored = parts(monitor)
    assert [len(stored), [*parts(alpha)], parts(beta)] == [
        *(3, ["reference_fees", "reference_levels"], {})
    ]
    monitor.post(page, {"withdraw": stored["energy_costs"]})
    monitor.post(f"{api}withdrawals/", {"part": stored["reference_fees"]}, "application/json")
    assert [*parts(monitor)] == ["reference_levels"]


def check_what_each_sees(m, market, words):
    monitor, alpha, beta = map(client_of, (m.monitor, m.alpha, m.beta))
    api, page = f"/api/v1/mitigation/{DAY}/{market}/", f"/mitigation/?day={DAY}&market={market}"
    for part in ("tests", "periods", "levels"):
        counts = [each.get(f"{api}{part}/").json()["count"] for each in (monitor, alpha, beta)]
        assert counts[0] == counts[1] > counts[2] == 0
    assert [words in each.get(page).text for each in (monitor, alpha, beta)] == [
        *(True, True, False)
    ]


def test_real_time_limits_a_late_reoffer_and_mitigates_it_to_costs():
    m, hour = real_time.market(), f"{DAY}T17:00-05:00"
    early, late = (live.DEADLINE + timedelta(hours=n) for n in (1, 20))
    keep_levels(
        m,
        accepted_offers=f"asset,hour_start,mw,price\nG1,{DAY - ONE}T12:00,200,60",
        energy_costs="asset,mw,variable_cost\nG1,200,12",
        fee_costs="asset,fee,other_cost\nG1,no_load_fee,100",
    )

    def reoffer(when, fee):
        row = f"asset,hour_start,eco_min_mw,eco_max_mw,no_load_fee\nG1,{hour},0,200,{fee}"
        return real_time.submit(m, m.alpha, when, unit_offers=row)

    with pytest.raises(Refusal, match=r"at most \$300.00"):
        reoffer(early, 301)
    reoffer(early, 200)
    reoffer(late, 200)
    assert not case_rows(DAY)["late_reoffers"]
    reoffer(late, 50)
    reoffer(late, 200)
    with pytest.raises(Refusal, match=r"Re-Offer Period this may be at most \$200.00"):
        reoffer(late, 200.01)
    fuel = f"asset,day,price,submitted_price\nG1,{DAY},4,5\nG1,{DAY - ONE},4,"
    keep_levels(m, fuel_prices=fuel)
    reoffer(late, 250)
    keep_levels(m, fuel_prices=fuel.replace(",5", ","))

    blocks = f"asset,hour_start,mw,price\nG1,{hour},200,150"
    real_time.submit(m, m.alpha, late, energy_offers=blocks)
    real_time.load(m, demand=real_time.demand(150))
    real_time.published(m)
    paid = unit_rows(ENERGY_OFFERS, DAY, DAY)
    assert [row["price"] for row in paid if row["hour_start"]] == [12_000]
    assert Notice.objects.get(subject__contains="mitigated").subject.startswith("Real-time")
    check_what_each_sees(m, "rt", "III.A.7.2.2(f)")

    def numbers(user):
        tests = client_of(user).get(f"/api/v1/mitigation/{DAY}/rt/tests/").json()["results"]
        return {each["rule"]: (each["tested"], each["against"]) for each in tests}

    own = {"III.A.5.5.1.2": ("150.000", "12.000"), "III.A.5.5.7.2": ("250.00", "100.00")}
    wider = {"III.A.5.2.1": ("200.000", "200.000"), "III.A.5.5.1.3": ("150.000", "12.000")}
    assert numbers(m.monitor) == own | wider
    assert numbers(m.alpha) == own | dict.fromkeys(wider, (None, None))


def test_the_monitor_gathers_a_published_day_as_history():
    m, monitor = real_time.market(), client_of(make_user("monitor"))
    real_time.load(m, demand=real_time.demand(150))
    real_time.published(m)
    assert (
        monitor.post(f"/api/v1/mitigation/{DAY + ONE}/history/", {}, "application/json").status_code
        == 409
    )
    assert (
        client_of(m.alpha).post(f"/mitigation/levels/?day={DAY}", {"gather": 1}).status_code == 403
    )
    monitor.post(f"/mitigation/levels/?day={DAY}", {"gather": "yes"})
    assert (
        monitor.post(f"/api/v1/mitigation/{DAY}/history/", {}, "application/json").status_code
        == 201
    )
    kept = monitor_rows(DAY + ONE, MONITOR_TABLES)
    # Its 100 MWh reach into its second block, which sets the price, in all 24 hours.
    assert prices(DAY + ONE, "accepted_offers") == [17, 30] * 24
    hours = [(str(r["market"]), r["lmp"], r["in_merit"]) for r in kept["operating_hours"]]
    assert hours == [("da", 30_000, True)] * 24 + [("rt", 30_000, True)]


def test_a_lead_submits_its_fuel_price_up_to_the_monitors_limit():
    m = live.market()

    def send(user, price, when=live.MORNING):
        with live.at(when):
            body = {"asset": "G1", "price": price}
            address = f"/api/v1/mitigation/{DAY}/fuel-prices/"
            return client_of(user).post(address, body, "application/json").status_code

    costs = "asset,fee,fuel_use\nG1,no_load_fee,10"
    keep_levels(m, fee_costs=costs, fuel_prices=f"asset,day,price\nG1,{DAY},4")
    assert send(m.alpha, "5") == 409
    keep_levels(m, fuel_prices=f"asset,day,price,monitor_price\nG1,{DAY},4,6")
    assert [send(m.beta, "5"), send(m.alpha, "4.399"), send(m.alpha, "x")] == [400] * 3
    assert [send(m.alpha, "5", live.DEADLINE + n * ONE) for n in (0, 2)] == [409] * 2
    assert send(m.alpha, "5") == 201
    with live.at(live.MORNING):
        client_of(m.alpha).post(f"/mitigation/levels/?day={DAY}", {"asset": "G1", "fuel": "9"})
    # Three times 10 MMBtu at the monitor's $6.
    unit = "asset,eco_min_mw,eco_max_mw,no_load_fee\nG1,0,200,181"
    with pytest.raises(Refusal, match=r"at most \$180.00"):
        submit(m, m.alpha, **live.offers() | {"unit_offers": unit})
    assert not list(level_findings())


def test_the_server_measures_withholding_and_lowers_an_offer_to_its_stipulated_cost():
    m = live.market(capabilities="asset,capacity_mw\nG1,200", unexplained_withholding="asset\nG1")
    keep_levels(m, stipulated_costs="asset,price\nG1,25")
    unit = "asset,eco_min_mw,eco_max_mw,initial_mw\nG1,0,100,90"
    submit(m, m.alpha, **live.offers() | {"unit_offers": unit})
    submit(
        m,
        m.beta,
        energy_bids=live.hourly("bid,location,kind,mw,price", "B,ZONE,price_sensitive,150,99"),
    )
    run = live.cleared(m)
    # The bid sets $99. With all 200 MW, G1's $30 block would, at $25. The limit is 200% above it.
    first = json.loads(run.outcome.record)["withholding_impact"][0]
    figures = [first[name] for name in ("lmp", "lmp_if_offered", "limit", "failed")]
    assert figures == ["99.000", "25.000", "75.000", True]
    page = client_of(m.monitor).get(reverse("day-ahead-monitor", args=[DAY])).content.decode()
    assert "75.000" in page
    publishing.publish(actor=m.staff, run=run)
    assert max(row["price"] for row in unit_rows(ENERGY_OFFERS, DAY, DAY)) == 25_000
    assert not list(day_ahead_findings())


def test_times_may_be_six_hours_over_together_and_starts_must_be_over_half():
    m = live.market()
    names = "min_run_hours,min_down_hours,notification_hours,start_up_hours,hot_start_up_hours"
    keep_levels(m, physical_levels=f"asset,{names},max_daily_starts\nG1,1,1,1,4,1,4")

    def offer(cells):
        unit = f"asset,eco_min_mw,eco_max_mw,{names},max_daily_starts\nG1,0,200,{cells}"
        return submit(m, m.alpha, **live.offers() | {"unit_offers": unit})

    # The levels sum to 7 hours from cold and 4 from hot, so 13 and 10 are allowed.
    assert offer("3,3,2,5,2,3")
    for cells, message in (
        ("3,3,2,5.01,2,3", "times from cold must be at most 13.00"),
        ("3,3,2,5,2.01,3", "times from hot must be at most 10.00"),
        ("1,1,1,4,,3", "hot_start_up_hours.*at most 3.00"),
        ("3,3,2,5,2,2", "max_daily_starts.*above 2"),
    ):
        with pytest.raises(Refusal, match=message) as refused:
            offer(cells)
        assert len(refused.value.faults) == 1


def test_a_lead_asks_for_its_cost_based_level():
    m = live.market()
    keep_levels(
        m,
        accepted_offers=f"asset,hour_start,mw,price\nG1,{DAY - ONE}T12:00,200,60",
        energy_costs="asset,mw,variable_cost\nG1,200,12",
    )

    def ask(user, when=live.MORNING):
        with live.at(when):
            address = f"/api/v1/mitigation/{DAY}/cost-requests/"
            return client_of(user).post(address, {"asset": "G1"}, "application/json").status_code

    assert [ask(m.beta), ask(m.alpha, live.DEADLINE + ONE)] == [400, 409]
    with live.at(live.MORNING):
        client_of(m.alpha).post(f"/mitigation/levels/?day={DAY}", {"costs": "G1"})
    # Asking again must not move the request to after the day-ahead deadline.
    assert ask(m.alpha, live.DEADLINE) == 201
    submit(m, m.alpha, **live.offers())
    submit(m, m.beta, **live.bids())
    levels = json.loads(live.cleared(m).outcome.record)["supply_mitigation"]["levels"]
    assert {(each["level"], each["rule"]) for each in levels} == {("12.000", "III.A.7.2.2(c)")}
    assert not monitor_rows(DAY + ONE, MONITOR_TABLES).get("cost_requests")


def test_the_day_ahead_case_keeps_the_fuel_price_of_its_deadline():
    m = real_time.market()
    keep_levels(m, fuel_prices=f"asset,day,price,monitor_price\nG1,{DAY},4,9")
    cases = []
    for when, price in ((live.MORNING, "5"), (live.DEADLINE + timedelta(hours=1), "7")):
        with live.at(when):
            submit_fuel_price(actor=m.alpha, day=DAY, asset="G1", price=price)
        cases.append(case_files(m.day)["fuel_prices.csv"])
    assert cases[0] == cases[1]
    assert ",5.000," in cases[1]
    [row] = case_rows(DAY)["fuel_prices"]
    assert row["submitted_price"] == 7000
    again = f"G1,{DAY},4,7,{row['submitted_at'].isoformat()}"
    keep_levels(m, fuel_prices=f"asset,day,price,submitted_price,submitted_at\n{again}")
    assert "7.000" not in case_files(m.day)["fuel_prices.csv"]


def test_a_former_leads_offers_give_the_new_lead_no_level():
    owners = "asset,participant,share\nG1,Alpha,0.6\nG1,Beta,0.4\nLOAD1,Beta,1\nLOAD2,Gamma,1"
    m = live.market(ownership=owners)
    designate_lead(actor=m.staff, asset="G1", participant="Alpha")
    submit(m, m.alpha, **live.offers())
    submit(m, m.beta, **live.bids())
    publishing.publish(actor=m.staff, run=live.cleared(m))
    designate_lead(actor=m.staff, asset="G1", participant="Beta", start=DAY + 2 * ONE)
    # Alpha made the second of these before it gave way, for a day that Beta leads.
    rows = ((-1, 60, ""), (2, 70, "Alpha"), (3, 80, ""))
    lines = "".join(f"\nG1,{DAY + n * ONE}T12:00,200,{price},{who}" for n, price, who in rows)
    keep_levels(m, accepted_offers=f"asset,hour_start,mw,price,participant{lines}")
    gather_history(actor=m.monitor, day=DAY)
    assert set(prices(DAY + ONE, "accepted_offers")) == {17, 30, 60}
    assert prices(DAY + 4 * ONE, "accepted_offers") == [80]


def test_the_server_measures_withholding_in_real_time():
    m, start = real_time.market(), f"{DAY}T17:00-05:00"
    withheld = f"asset,hour_start,able_mw\nG1,{start},300"
    real_time.load(m, demand=real_time.demand(195), withheld_output=withheld)
    with pytest.raises(Refusal, match="withheld_output"):
        real_time.submit(m, m.alpha, m.day.deadline + ONE / 4, withheld_output=withheld)
    # G1's 200 MW leave 5 of the 10 MW of reserve. With 300, its $30 block would set the price.
    found = result_record(real_time.dispatched(m).outcome)["withholding_impact"]
    assert {(each["lmp_if_offered"], each["failed"]) for each in found} == {("30.000", True)}
