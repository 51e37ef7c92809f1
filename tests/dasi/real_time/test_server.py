"""A real-time day on the server: what carries in, who may change what, and what is published."""

import re
from datetime import date, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied

from billing.loaders.inputs import held_rows
from billing.loaders.runs import stale_inputs
from billing.operations.running import run_now
from dasi.loaders.real_time import as_rows, result_record
from dasi.loaders.real_time_cases import case_rows
from dasi.models import RealTimeReceipt, RealTimeRun
from dasi.operations.real_time import running, submitting
from dasi.verification.real_time import real_time_findings
from energy.loaders.tables import BY_NAME
from energy.real_time import publishing
from market.calendar import HOUR, day_hours
from market.faults import Refusal
from market.grid.offers import ENERGY_OFFERS
from market.series import MISSING
from market.tables import read_stored
from registry.loaders.offers import unit_rows
from registry.loaders.series import load_series
from settlement.loaders.months import month_rows
from settlement.loaders.scores import performance_file
from settlement.tables.scarcity import PERFORMANCE
from tests.billing import live as capacity
from tests.dasi import live as day_ahead
from tests.dasi.live import DAY, DEADLINE
from tests.dasi.real_time import live
from tests.dasi.real_time.live import demand, load, published, submit
from tests.energy import live as energy
from tests.fcm.commands import fcm, run_again
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

JANUARY, FIVE_PM = date(2019, 1, 1), day_hours(DAY)[17]
IN_THE_PERIOD, THAT_MORNING = DEADLINE + HOUR, day_hours(DAY)[8]
AT_FIVE = "2019-01-09T17:00"


@pytest.fixture
def m():
    return live.market()


def stored(kind, name, minutes=5, day=DAY):
    series = load_series(kind, [name], step=timedelta(minutes=minutes), days=(day, day))
    return [value for row in series.values.tolist() for value in row if value != MISSING]


def reoffer(price, hour=AT_FIVE, asset="G1"):
    return {"energy_offers": f"asset,hour_start,mw,price\n{asset},{hour},200,{price}"}


def test_the_offers_carry_in_and_publishing_stores_what_settlement_reads(m):
    submit(m, m.alpha, THAT_MORNING, **reoffer(45, "2019-01-09T18:00"))
    load(m, demand=demand(70, 120))
    published(m)

    assert stored("rt_energy", "ZONE") == [17_770] * 12 + [45_000] * 12
    assert stored("dispatch", "G1", 60) == [70_000_000, 120_000_000]
    assert stored("reserve_designations_tmsr", "G1") == [130_000_000] * 12 + [80_000_000] * 12
    assert stored("reserve_prices_tmsr", "ROS") == [0] * 24
    offers = [(r["market"], r["price"]) for r in unit_rows(ENERGY_OFFERS, DAY, DAY)]
    assert offers == [("da", 17_770), ("da", 30_000), ("rt", 45_000)]
    assert not list(real_time_findings())


def test_a_replay_supersedes_and_leaves_nothing_of_the_first_result(m):
    outage = "asset,start,end,eco_max_mw\nG1,2019-01-09T17:30,2019-01-09T18:00,0"
    load(m, demand=demand(100), redeclarations=outage)
    first = published(m)
    trips = lambda: held_rows("energy", [BY_NAME["shutdowns"]], JANUARY)["shutdowns"]  # noqa: E731
    assert (len(month_rows(JANUARY)["scarcity"]), len(trips())) == (6, 1)

    submitting.clear_table(actor=m.staff, day=DAY, table="redeclarations")
    with pytest.raises(Refusal, match="reason"):
        published(m)
    second = published(m, "The outage was another day's.")
    assert (month_rows(JANUARY)["scarcity"], trips()) == ([], [])
    assert stored("rt_energy", "ZONE") == [30_000] * 12
    assert result_record(first.outcome) != result_record(second.outcome)

    load(m, redeclarations="asset,start,eco_max_mw\nG1,2019-01-09T00:00,0")
    published(m, "It was out all day.")
    assert stored("dispatch", "G1", 60) == stored("reserve_designations_tmsr", "G1") == []


def scarce_from_ten_to_six(m):
    """G1 is dispatched to 100 MW, and holds 4 MW of reserve in the last two intervals."""
    m.analyst = make_user("settlement_analyst")
    known = {name: capacity.TABLES[name].replace("ROP", "POOL") for name in ("zones", "resources")}
    capacity.load(m, JANUARY, **known)
    derate = "asset,start,eco_max_mw\nG1,2019-01-09T17:50,104"
    load(m, demand=demand(100), redeclarations=derate)


def provided():
    files = performance_file(JANUARY, month_rows(JANUARY)["scarcity"])
    rows = read_stored(files, [as_rows(PERFORMANCE)]).rows(PERFORMANCE.name)
    return [(row["energy_mw"], row["reserve_mw"]) for row in rows]


def test_performance_is_what_was_metered_unless_the_analyst_gives_it(m):
    scarce_from_ten_to_six(m)
    load(m, resource_assets="resource,asset\nG9,G1")
    with pytest.raises(Refusal, match="has no resource G9"):
        published(m)
    load(m, resource_assets="resource,asset\nG1,G1")
    published(m)
    assert [row["zone"] for row in month_rows(JANUARY)["scarcity"]] == ["POOL"] * 2
    assert (
        case_rows(DAY + timedelta(days=1))["resource_assets"] == case_rows(DAY)["resource_assets"]
    )
    with pytest.raises(Refusal, match=r"G1 has no reading for the hour from .*17:00"):
        provided()

    def read(mwh, **more):
        rows = energy.hourly([DAY])["meters"].splitlines()
        own = [f"{row.rpartition(',')[0]},{mwh}" if row.startswith("G1,") else row for row in rows]
        energy.load(m, meters="\n".join(own), **more)
        return provided()

    assert read(60) == [(60_000, 4_000)] * 2
    assert read(199) == [(199_000, 1_000)] * 2, "its reserve is what its offer leaves room for"
    shape = "".join(f"\nG1,2019-01-09T17:{5 * n:02},{60 if n < 11 else 0}" for n in range(12))
    assert read(55, telemetry=f"asset,interval_start,mw{shape}") == [(60_000, 4_000), (0, 4_000)]

    own = "resource,interval_start,energy_mw,reserve_mw\nG1,2019-01-09T17:50,97,4"
    capacity.load(m, JANUARY, performance=own)
    assert provided() == [(97_000, 4_000), (0, 4_000)]


def test_an_upload_of_scarcity_keeps_the_published_rows_and_a_replay_asks_before_it_replaces_one(m):
    scarce_from_ten_to_six(m)
    published(m)

    def loads(*rows):
        head = "zone,interval_start,load_mw,reserve_requirement_mw"
        if rows:
            capacity.load(m, JANUARY, scarcity="\n".join([head, *rows]))
        return sorted(row["load_mw"] // 1_000 for row in month_rows(JANUARY)["scarcity"])

    assert loads("POOL,2019-01-09T17:50,90,10") == [90, 100]
    assert loads("POOL,2019-01-20T08:00,70,10") == [70, 90, 100]
    with pytest.raises(Refusal, match=r"scarcity that an analyst loaded: POOL at .*17:50"):
        published(m, "Again.")
    assert loads() == [70, 90, 100]
    published(m, "Again.", overwrite=True)
    assert loads() == [70, 100, 100]


def test_publishing_names_an_analyst_s_prices_before_it_replaces_them(m):
    m.analyst = make_user("settlement_analyst")
    load(m, demand=demand(70))
    published(m)
    head = "location,market,interval_start,minutes,energy,congestion,loss"
    energy.load(m, prices=f"{head}\nZONE,rt,2019-01-09T17:05,5,99,0,0")
    load(m, demand=demand(120, 120))
    form = {"publish": live.dispatched(m).pk, "sure": "on", "reason": "More hours."}
    client = client_of(m.staff)
    page = client.post(f"/real-time/{DAY}/", form).content.decode()
    assert re.search(r"real-time prices that an analyst loaded: ZONE at [^,<]*17:05[^,<]*<", page)
    assert 'name="overwrite"' in page
    assert stored("rt_energy", "ZONE")[:2] == [17_770, 99_000]
    client.post(f"/real-time/{DAY}/", form | {"overwrite": "on"})
    assert stored("rt_energy", "ZONE") == [30_000] * 24


def test_an_upload_of_shutdowns_keeps_a_published_trip_and_says_so(m):
    m.analyst = make_user("settlement_analyst")
    load(m, demand=demand(100), redeclarations="asset,start,eco_max_mw\nG1,2019-01-09T17:30,0")
    published(m)
    loaded = energy.load(m, shutdowns="asset,at,cause\nG1,2019-01-20T08:00,trip")
    assert "leaves out 1 of the rows that real time published" in str(loaded.warnings)
    assert len(held_rows("energy", [BY_NAME["shutdowns"]], JANUARY)["shutdowns"]) == 2


def test_a_unit_starts_the_day_where_the_day_before_left_it(m):
    def first_mw():
        return Decimal(
            result_record(live.dispatched(m).outcome)["intervals"][0]["dispatch"]["G1"][
                "desired_mw"
            ]
        )

    offers = {
        "unit_offers": "asset,market,eco_min_mw,eco_max_mw,ramp_mw_per_min,initial_mw\n"
        "G1,rt,0,200,1,100",
        "energy_offers": "asset,market,mw,price\nG1,rt,200,30",
    }
    load(m, demand=demand(150, first=0), **offers)
    assert first_mw() == 105

    eve = DAY - timedelta(days=1)
    before = SimpleNamespace(staff=m.staff, day=SimpleNamespace(day=eve))
    needs = "hour_start,first_contingency_mw,second_contingency_mw\n2019-01-08T23:00,0,0"
    load(before, demand=demand(130, day=eve, first=23), requirements=needs, **offers)
    published(before)
    assert first_mw() == 135
    load(m, initial_state="asset,online,mw\nG1,yes,80")
    assert first_mw() == 85
    submitting.clear_table(actor=m.staff, day=DAY, table="initial_state")
    load(m, demand=demand(150, first=1))
    assert first_mw() == 105, "an hour lies between them"


def test_a_replay_makes_a_settled_month_stale(m):
    m.analyst = make_user("settlement_analyst")
    energy.load(m, meters=energy.hourly([DAY])["meters"])
    load(m, demand=demand(*[100] * 24, first=0))
    published(m)
    run = run_now(actor=m.analyst, market="ancillary", month=JANUARY)
    assert not stale_inputs(run)
    load(m, demand=demand(70, *[100] * 23, first=0))
    published(m, "The demand was corrected.")
    assert stale_inputs(run)


def test_a_replay_starts_from_the_offer_that_was_made_and_not_the_mitigated_one(m):
    submit(m, m.alpha, THAT_MORNING, **reoffer(400))
    day_ahead.keep_levels(m, reference_levels="asset,mw,price\nG1,200,20")
    load(m, demand=demand(100))
    published(m)
    assert stored("rt_energy", "ZONE") == [20_000] * 12
    for rows, price in (
        (unit_rows(ENERGY_OFFERS, DAY, DAY), 20_000),
        (case_rows(DAY)["energy_offers"], 400_000),
    ):
        assert [row["price"] for row in rows if row["market"] == "rt"] == [price]


@pytest.mark.parametrize("day", [date(2019, 3, 10), date(2019, 11, 3)])
def test_a_day_of_23_or_25_hours_is_published_to_its_last_interval(day):
    m, hours = live.market(day), len(day_hours(day))
    load(m, demand=demand(70, day=day, first=hours - 1))
    assert published(m).outcome.run.end == day_hours(day + timedelta(days=1))[0]
    assert stored("rt_energy", "ZONE", day=day) == [17_770] * 12


def test_what_a_participant_may_send_and_until_when(m):
    limits = "asset,hour_start,eco_min_mw,eco_max_mw,{}\nG1," + AT_FIVE + ",0,{}"
    last_moment = FIVE_PM - timedelta(minutes=30)
    for user, when, tables, words in (
        (m.alpha, last_moment + timedelta(seconds=1), reoffer(45), "closed at"),
        (m.alpha, THAT_MORNING, {"energy_offers": "asset,mw,price\nG1,200,45"}, "closed at"),
        (m.alpha, FIVE_PM + 8 * HOUR, reoffer(45), "is over"),
        (m.alpha, THAT_MORNING, reoffer(45, "2019-01-10T17:00"), "not in the Operating Day"),
        (m.beta, THAT_MORNING, reoffer(45), "no such asset"),
        (m.alpha, THAT_MORNING, {"demand": demand(1)}, "only the ISO"),
        (m.alpha, THAT_MORNING, {"unit_offers": limits.format("no_load_fee", "150,9")}, "Redecl"),
        (
            m.alpha,
            IN_THE_PERIOD,
            {"unit_offers": limits.format("reference_level", "200,2000")},
            "market monitor",
        ),
        (
            m.alpha,
            FIVE_PM + timedelta(minutes=5),
            {"redeclarations": f"asset,start,eco_max_mw\nG1,{AT_FIVE},0"},
            "interval is over",
        ),
    ):
        with pytest.raises(Refusal, match=words):
            submit(m, user, when, **tables)
    assert not RealTimeReceipt.objects.exists()

    submit(m, m.alpha, IN_THE_PERIOD, unit_offers=limits.format("start_fee", "150,70"))
    submit(m, m.alpha, IN_THE_PERIOD, unit_offers=limits.format("no_load_fee", "150,10"))
    submit(m, m.alpha, last_moment, unit_offers=limits.format("no_load_fee", "150,9"))
    (row,) = (row for row in case_rows(DAY)["unit_offers"] if row["market"] == "rt")
    kept = (row["eco_max_mw"], row["start_fee"], row["no_load_fee"], row["initial_mw"])
    assert kept == (150_000_000, 7_000, 900, 100_000_000)


@pytest.mark.parametrize("by_staff", [False, True])
def test_a_new_lead_s_re_offer_takes_nothing_from_the_former_lead_s_offer(m, monkeypatch, by_staff):
    if by_staff:  # Staff loaded the day-ahead offer, and the former lead only re-offered.
        monkeypatch.setattr(submitting, "submitters", lambda day: {})
    limits = f"asset,hour_start,eco_min_mw,eco_max_mw,no_load_fee\nG1,{AT_FIVE},0,200,"
    submit(m, m.alpha, IN_THE_PERIOD, unit_offers=f"{limits}9")
    monkeypatch.setattr(submitting, "leads_on", lambda day: {"G1": "Beta"})
    with pytest.raises(Refusal, match="you have no offer"):
        submit(m, m.beta, THAT_MORNING, unit_offers=limits)
    (row,) = submit(m, m.beta, IN_THE_PERIOD, unit_offers=limits).rows["unit_offers"]
    assert "no_load_fee" not in row


def test_only_the_current_case_in_whole_hours_is_published(m):
    with pytest.raises(Refusal, match="demand first"):
        live.dispatched(m)
    with pytest.raises(Refusal, match="ZONE is missing from"):
        load(m, demand=demand(70).replace("\nZONE,2019-01-09T17:20:00-05:00,70", ""))
    load(m, demand=demand(70).rpartition("\n")[0])
    with pytest.raises(Refusal, match="whole hours"):
        published(m)

    load(m, demand=demand(70, 70))
    run = live.dispatched(m)
    submit(m, m.alpha, THAT_MORNING, **reoffer(45))
    with pytest.raises(Refusal, match="have changed"):
        publishing.publish(actor=m.staff, run=run)
    with pytest.raises(PermissionDenied):
        running.start_run(actor=m.alpha, day=DAY)
    published(m)
    load(m, demand=demand(70))
    with pytest.raises(Refusal, match="every hour that has been published"):
        published(m, "A shorter day.")


def test_verify_finds_a_changed_case(m):
    load(m, demand=demand(70))
    run = live.dispatched(m)
    changed = run.files | {"demand.csv": demand(71)}
    RealTimeRun.objects.update(files=changed)
    assert [*real_time_findings()] == [f"{run} does not match {run.entry}"]


def test_an_exported_day_gives_the_published_prices_and_can_be_imported(m, tmp_path):
    submit(m, m.alpha, THAT_MORNING, **reoffer(45))
    load(m, demand=demand(100))
    record = result_record(published(m).outcome)
    assert run_again(tmp_path, "real-time", "--day", DAY) == record | {"warnings": []}

    fcm("import_case", tmp_path / "real-time", "--kind", "real-time")
    assert result_record(live.dispatched(m).outcome) == record
