"""What a day that the server published gives to NCPC, to an export and to `fcm verify`."""

import json
import re
from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

import pytest

from billing.loaders.runs import stale_inputs
from billing.operations.running import run_now
from dasi.loaders.published import published_with_offers
from dasi.operations import clearing, publishing, running, submitting
from dasi.queries import day_named, own_awards
from dasi.verification import day_ahead_findings
from energy.calculator import gather
from energy.loaders.cases import settled_day
from energy.rules.ncpc.amounts import to_cents
from market.calendar import day_hours
from market.faults import Refusal
from market.grid.offers import PUMP_BIDS
from registry.loaders.offers import unit_rows
from tests.dasi import live
from tests.dasi.live import DAY, bids, hourly, offers, submit
from tests.energy import live as energy
from tests.fcm.commands import fcm, settled_again, stored_totals
from tests.registry.builders import make_user

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
HOURS = day_hours(DAY)


def publish(m):
    publishing.publish(actor=m.staff, run=live.cleared(m))


def test_a_published_award_s_margin_comes_off_ncpc(tmp_path):
    """G1's 24 hours cost $72,518.40, with $24,000 of No-Load Fees, and are worth $72,000."""
    m = live.market()
    m.analyst, month = make_user("settlement_analyst"), energy.JANUARY
    energy.load(m, **energy.hourly(month + timedelta(n) for n in range(31)))
    live.load_real_time(m)
    unit = "asset,eco_min_mw,eco_max_mw,initial_mw,no_load_fee\nG1,0,200,100,1000"
    submit(m, m.alpha, **offers() | {"unit_offers": unit})
    submit(m, m.beta, **bids())
    publish(m)

    def credit():
        day = settled_day(replace(gather(month), as_of=10**6), DAY)
        return sum(row[-1] for row in day.memo["uplift"] if row[0] == "da")

    # Its reserve clears at its own offer, so has no margin. The close-out does not count.
    assert credit() == 518_40
    run = energy.run(m)
    assert stored_totals(run)["Alpha"]["DA_NCPC_CREDIT"] == "518.40"
    assert settled_again(tmp_path, "energy", month) == stored_totals(run)

    # Uploaded prices and awards stand in place of the day's publication.
    first = HOURS[0].isoformat()
    energy.load(
        m,
        ancillary_prices=hourly("tmsr,tmnsr,tmor,fer", "5,0,0,0.1"),
        ancillary_awards=f"asset,hour_start,product,mwh,offer_price\nG1,{first},tmsr,10,3.16",
    )
    assert credit() == 518_40 - 2_400 * 10 - 18_40
    assert stale_inputs(run) == ["ancillary_awards", "ancillary_prices"]
    run = energy.run(m)
    assert settled_again(tmp_path / "again", "energy", month) == stored_totals(run)


def test_the_server_reads_a_mitigated_offer_at_its_benchmark_and_shows_no_owner_the_price():
    m = live.market()
    submit(m, m.alpha, **offers() | {"ancillary_offers": hourly("asset,mw,tmsr", "G1,50,40")})
    submit(m, m.beta, **bids())
    publish(m)
    assert published_with_offers(DAY, 10**6).offer_prices[HOURS[0]] == {("G1", "tmsr"): 3_000}
    award = own_awards(m.alpha, day_named(str(DAY)))["ancillary"][0]
    assert set(award) == {"asset", "hour_start", "product", "mwh", "share", "price"}


def test_the_server_pays_the_fer_price_once_whatever_setting_was_stored():
    """The unit offers at $30, and the LMP is $25. Its EIR at $5 sets the FER price."""
    m = live.market()
    m.analyst, month = make_user("settlement_analyst"), energy.JANUARY
    energy.load(m, **energy.hourly(month + timedelta(n) for n in range(31)))
    live.load_real_time(m)
    reserves = "spinning_mw,ten_minute_mw,minimum_total_mw,total_mw"
    live.load(
        m,
        requirements=hourly(f"forecast_mw,{reserves}", "120,0,0,0,0"),
        unit_offers="asset,eco_min_mw,eco_max_mw,initial_mw\nG1,0,200,100",
        energy_offers="asset,mw,price\nG1,200,30",
        ancillary_offers=hourly("asset,mw,eir", "G1,50,5"),
        energy_bids=hourly(*_homes()),
    )
    publish(m)
    inputs = replace(gather(month), as_of=10**6)
    for setting in ("", "net_ancillary_revenues,no\n", "net_ancillary_revenues,yes\n"):
        files = {**inputs.files, "settings.csv": inputs.files["settings.csv"] + setting}
        uplift = settled_day(replace(inputs, files=files), DAY).uplift
        workings = uplift.workings["da"]
        assert to_cents(workings.netted.sum()) == 24 * 500_00
        assert to_cents(workings.value.sum()) == to_cents(workings.offered(0)) == 24 * 3_000_00


def test_a_pump_s_bid_goes_to_ncpc_at_the_price_of_its_next_block():
    pump = {
        "assets": energy.GRID["assets"] + "\nPUMP,storage_load,GEN,Alpha",
        "ownership": energy.GRID["ownership"] + "\nPUMP,Alpha,1",
    }
    m, (first, second, third) = live.market(**pump), (hour.isoformat() for hour in HOURS[:3])
    blocks = f"""bid,location,kind,hour_start,mw,price,asset
        Fill,GEN,price_sensitive,{first},10,45,PUMP
        Fill,GEN,price_sensitive,{first},10,25,PUMP
        Fill,GEN,price_sensitive,{first},10,5,PUMP
        Fill,GEN,price_sensitive,{second},10,45,PUMP
        Must,GEN,fixed,{third},10,,PUMP"""
    submit(m, m.alpha, **offers(), energy_bids=blocks)
    submit(m, m.beta, **bids())
    publish(m)
    # At $30 only the blocks at $45 clear.
    rows = unit_rows(PUMP_BIDS, DAY, DAY)
    assert [(r["asset"], r["hour_start"], r["price"], r["self_scheduled"]) for r in rows] == [
        ("PUMP", HOURS[0], 25_000, False),
        ("PUMP", HOURS[1], 45_000, False),
        ("PUMP", HOURS[2], 0, True),
    ]

    m.analyst, month = make_user("settlement_analyst"), energy.JANUARY
    days = [month + timedelta(n) for n in range(31)]
    tables, pumped = energy.hourly(days), dict(zip(HOURS, (-15, -12, -20), strict=False))
    readings = "".join(
        f"\nPUMP,{hour.isoformat()},{pumped.get(hour, 0)}" for d in days for hour in day_hours(d)
    )
    del tables["day_ahead"]
    tables["prices"] = re.sub(r"\n *da,.*", "", tables["prices"])
    tables["meters"] += readings
    told = "".join(f"\nPUMP,{hour.isoformat()},{mwh}" for hour, mwh in pumped.items())
    energy.load(m, **tables, dispatch=f"asset,hour_start,desired_mw{told}")
    uplift = settled_day(replace(gather(month), as_of=10**6), DAY).memo["uplift"]
    # At $39: 5 MWh more, bid at $25, and 2 more, bid at $45. The fixed hour earns nothing.
    assert sum(row[-1] for row in uplift if "PUMP" in row) == 100 * (5 * 14 - 2 * 6)


def test_exports_take_the_days_that_were_published_and_the_run_s_own_limits(tmp_path):
    m, later = live.market(), DAY + timedelta(3)
    live.load_real_time(m)
    live.load(m, **offers(), energy_bids=hourly(*_homes()))
    kind = ("export_case", tmp_path / "day", "--kind", "day-ahead")
    assert "as it stands" in fcm(*kind, "--day", DAY)
    run = running.start_run(actor=m.staff, day=m.day, gap=2_500, seconds=60)
    assert fcm(*kind, "--day", DAY).endswith(" --gap 0.002500 --time-limit 60\n")
    for day, words in ((later, "no day-ahead market"), ("9 January", "YYYY-MM-DD")):
        with pytest.raises(Refusal, match=words):
            fcm(*kind, "--day", day)
    clearing.clear(run.pk)
    publishing.publish(actor=m.staff, run=type(run).objects.get(pk=run.pk))

    m.day = submitting.open_day(actor=m.staff, day=later)
    live.load(m, **offers(later), **live.required(later), energy_bids=hourly(*_homes(), day=later))
    live.load_real_time(m, later)
    publish(m)
    settled = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    # 48 hours of 10 MWh, at $5 and closed out at $2.
    expected = {"ANCILLARY_CREDIT": "2400.00", "ANCILLARY_CLOSE_OUT": "-960.00"}
    assert stored_totals(settled)["Alpha"] == expected
    assert settled_again(tmp_path, "ancillary", energy.JANUARY) == stored_totals(settled)


def _homes():
    return "bid,participant,location,kind,mw", "Homes,Beta,ZONE,fixed,100"


def _overstate_energy(record, _tables):
    record["hours"][3]["awards"]["G1"]["energy_mw"] = "101.000"


def _understate_a_price(record, _tables):
    record["hours"][0]["tmsr"] = "4.000"


def _hide_a_conduct_test(record, _tables):
    record["hours"][0]["conduct"] = []


def _hand_over_another_award(_record, tables):
    tables["ancillary_awards"][0]["mwh"] = "11.000000"


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (_overstate_energy, "supply and demand differ in hour 4"),
        (_understate_a_price, "G1 is paid less than its offer in hour 1"),
        (_hide_a_conduct_test, "conduct tests"),
        (_hand_over_another_award, "as ancillary_awards is not what cleared"),
    ],
)
def test_verify_finds_a_wrong_result_even_if_its_digest_is_in_the_log(spoil, words):
    m, honest = live.market(), clearing._outcome

    def spoilt(result, impacts):
        outcome = honest(result, impacts)
        record, tables = json.loads(outcome.record), json.loads(outcome.tables)
        spoil(record, tables)
        outcome.record, outcome.tables = json.dumps(record), json.dumps(tables)
        return outcome

    live.load(m, **offers(), energy_bids=hourly(*_homes()))
    with patch.object(clearing, "_outcome", spoilt):
        live.cleared(m)
    assert words in next(day_ahead_findings())
