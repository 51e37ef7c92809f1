"""What an auction decides reaches the bill, the trades and the next auction, on the server."""

import json
import lzma
import subprocess
import sys
from datetime import date
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.db.models import F

from benchmarks.site import running_site
from fca.models import Auction
from fca.operations import preparing
from fcm.verification import verify
from market.faults import Conflict, Refusal
from market.positions.cleared import Lock
from market.units import money_text, mw, price
from qualification.operations import figures
from registry.loaders.cleared import earlier_locks
from registry.loaders.positions import load_positions
from registry.models import ClearedBid, PriceLock, QualifiedCapacity, ZonePrice
from tests.fca import live
from tests.fca.builders import base
from tests.fcm import recipes
from tests.fcm.commands import call_command
from tests.fcm.recipes import (
    CARRIED,
    ELECTING,
    EXPORTING,
    IMP,
    LOCKED,
    at_the_floor,
    borrowing,
    finalise,
    paid,
    settle,
    shortage,
)
from tests.qualification import live as filing
from tests.registry.builders import make_user, triggers_off

one_database = pytest.mark.one_database


@pytest.fixture
def m(db):
    return recipes.staff()


def fcm(*arguments):
    call_command(*map(str, arguments), stdout=(out := StringIO()), stderr=StringIO())
    return out.getvalue()


def check_reruns(run, folder):
    """The month's export settles from files to the stored totals, and the store verifies."""
    fcm("export_case", folder, "--kind", "capacity", "--month", f"{run.month:%Y-%m}")
    totals = json.loads(fcm("settle_capacity", folder, "--json"))["totals"]
    assert {(name, code): each for name in totals for code, each in totals[name].items()} == {
        (each.participant.name, each.code): money_text(each.cents) for each in run.totals.all()
    }
    fcm("verify")


def index(*values):
    return "\n".join(["year,index", *(f"{2017 + n},{each}" for n, each in enumerate(values))])


def holder(name, period=2018):
    return load_positions(period, date(period, 6, 1)).holders[name]


def with_n(terms):
    return LOCKED | {"resources": [base(1080), f"N Alpha ROP generator {terms}"]}


@pytest.mark.parametrize(
    ("typed", "december", "dollars"),
    [
        ("", 100, 600_000),
        pytest.param("locked_mw=60 locked_rate=10", 110, 660_000, marks=one_database),
    ],
)
def test_a_price_lock_lasts_and_is_indexed(m, tmp_path, typed, december, dollars):
    finalise(m, **ELECTING)
    finalise(m, **with_n(f"existing 60 {typed}"))
    assert live.awards(m) == {"BASE": (mw(1080), price(2)), "N": (mw(60), price(10))}
    run = settle(m, 2019, price_index=index(100, december))
    assert paid(run, "FCA_PAYMENT") == {"Alpha": dollars, "BIGCO": 2_160_000}
    check_reruns(run, tmp_path)


@one_database
def test_locked_capacity_cannot_de_list_though_its_case_came_before_the_lock(m):
    later = recipes.imported(**LOCKED).auction
    recipes.start(m, **ELECTING)
    with pytest.raises(Conflict, match="must be final first: N may lock its price"):
        preparing.start_auction(actor=m.auctioneer, auction=later)
    live.finalise(m)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=later)
    for _ in range(3):
        live.announce(m)
        live.close(m)
        live.publish(m)
    live.announce(m)
    with pytest.raises(Refusal, match="60 MW of N is self-supplied or price-locked"):
        live.bid(m, m.alpha, N=[("3.5", 0)])
    live.finalise(m)
    assert live.awards(m)["N"] == (mw(60), price(10))
    with pytest.raises(Refusal, match="needs the index at December 31, 2018"):
        settle(m, 2019)


@one_database
def test_a_later_case_is_held_to_the_lock_for_as_long_as_it_lasts(m):
    finalise(m, **ELECTING)
    lock = {"N": Lock(2018, 2022, mw(60), price(10))}
    assert [earlier_locks(period) for period in (2018, 2019, 2022, 2023)] == [{}, lock, lock, {}]
    for case, words in (
        (LOCKED | {"resources": [base(1080)]}, "N must be listed, since it locked 60 MW at"),
        (with_n("new 60"), "is existing, not new"),
        (with_n("existing 50"), "above the qualified 50 MW"),
        (LOCKED | {"bids": ["N static 9 0"]}, "cannot leave"),
    ):
        with pytest.raises(Refusal, match=words):
            recipes.imported(**case)
    recipes.imported(**LOCKED | {"bids": ["N static 9 0"], "period": 2023, "rules": 2014})


@one_database
def test_qualification_enters_a_locked_resource_at_no_less_than_its_lock(db):
    m = filing.market()
    m.analyst = make_user("settlement_analyst")
    electing = [base(1000), "OLD Alpha ROP generator new 95 price_lock_periods=2"]
    finalise(m, resources=electing, period=2017)
    figures.notify_figures(actor=m.reviewer, period=2018)
    with pytest.raises(Refusal, match="price-locked"):
        filing.submit(m.alpha, "de_list", "OLD", filing.DE_LIST)
    filing.publish(m)
    # Its ratings give 90 MW. 1,095 MW cleared at $6.50.
    old = QualifiedCapacity.objects.get(period=2018, resource__code="OLD")
    assert (old.qualified, old.locked, old.locked_rate) == (mw(95), mw(95), price("6.5"))
    fcm("verify")


@one_database
def test_a_lender_is_paid_the_indexed_price_of_the_lock_that_it_helps_to_hold(m, tmp_path):
    finalise(m, **borrowing("price_lock_periods=2", "new"))
    finalise(m, **borrowing("", others=1020), period=2019)
    run = settle(m, 2019, 10, price_index=index(100, 110))
    # At $11: S's 60 MW, and the 40 MW that W lends. W's own 20 MW have $2.
    assert paid(run, "FCA_PAYMENT") == {"Alpha": 660_000, "Beta": 480_000, "BIGCO": 2_040_000}
    check_reruns(run, tmp_path)


def test_the_penalty_rate_under_carry_forward_with_insufficient_competition(m, tmp_path):
    finalise(m, **CARRIED)
    run = settle(m, 2018, **shortage(2018, I1=0, BASE=700, I3=20))
    # 380,000 kW × $7.025 × 12 × 5%.
    assert paid(run, "AVAILABILITY_PENALTY") == {"Alpha": -1_601_700}
    check_reruns(run, tmp_path)


@one_database
def test_an_availability_penalty_at_the_floor_is_prorated(m, tmp_path):
    finalise(m, **at_the_floor())
    run = settle(m, 2016, **shortage(2016, G=0, BASE=1150))
    assert paid(run, "FCA_PAYMENT")["Alpha"] == 252_000
    # 100,000 kW × $2.52 × 12 × 5%.
    assert paid(run, "AVAILABILITY_PENALTY") == {"Alpha": -151_200}
    check_reruns(run, tmp_path)


@one_database
def test_a_demand_penalty_at_the_floor_is_prorated(m, tmp_path):
    finalise(m, **at_the_floor("G Alpha ROP on_peak_demand existing 100"))
    run = settle(m, 2016, demand_reductions="resource,month,mw\nG,2016-06,0")
    assert paid(run, "DEMAND_PENALTY") == {"Alpha": -252_000}
    check_reruns(run, tmp_path)


@one_database
def test_emergency_generation_keeps_its_ratio_when_another_holds_part_in_winter(m):
    units = ["S Alpha ROP emergency_generation existing 800", "W Beta ROP generator existing 20"]
    finalise(m, resources=[base(440), *units], composite_offers=["S W 200"])
    run = settle(m, 2018, 12, demand_reductions="resource,month,mw\nS,2018-12,0")
    # 1,060 MW count, at $10. S holds 600,000 kW, at 600/800 of that.
    assert paid(run, "DEMAND_PENALTY") == {"Alpha": -4_500_000}


@pytest.mark.parametrize(
    ("room", "exported", "charges"),
    [
        pytest.param(0, 0, {}, marks=one_database),
        # 25 MW fit, and IMP keeps 5 MW of them at $13.001: 20,000 kW × ($13.001 − $6).
        (25, 20, {"Alpha": -140_020}),
    ],
)
def test_only_an_export_that_cleared_is_charged_or_kept_from_trades(
    m, tmp_path, room, exported, charges
):
    finalise(m, **EXPORTING | {"zones": [IMP, f"TIE interface IMP 100 export_limit_mw={room}"]})
    run = settle(m, 2018)
    assert paid(run, "EXPORT_CHARGE") == charges
    assert holder("E").exported == mw(exported)
    # What leaves through IMP was bought on top of its requirement, and trades must keep it there.
    assert load_positions(2018, date(2018, 6, 1)).areas["IMP"].limit == mw(400 + exported)
    check_reruns(run, tmp_path)


@one_database
def test_a_permanent_de_list_that_was_rejected_takes_nothing_from_qualified_capacity(m):
    units = [f"{name} Alpha ROP generator existing 100" for name in "PQ"]
    bids = ["P permanent 13 60 needed_for_reliability=yes", "P static 12 0", "Q permanent 13 70"]
    finalise(m, resources=[base(990), *units], bids=bids)
    assert [live.awards(m)[name][0] for name in "PQ"] == [mw(40), mw(70)]
    assert [holder(name).summer for name in "PQ"] == [mw(100), mw(70)]


@one_database
@pytest.mark.parametrize(
    ("named", "charges"),
    [("", {"Alpha": 1_000_000, "Load": -10_600_000}), ("load_entity=Load", {"Load": -9_600_000})],
)
def test_self_supply_serves_one_load_entity_whoever_holds_it_in_winter(m, tmp_path, named, charges):
    finalise(m, **borrowing(f"self_supply_mw=100 {named}"))
    run = settle(m, 2018, 10)
    # Load needs all 1,060 MW, at $10.
    assert paid(run, "LOAD_CHARGE") == charges
    check_reruns(run, tmp_path)


def test_a_designation_s_load_entity_reaches_the_bill(db, tmp_path):
    m = filing.market()
    m.analyst = make_user("settlement_analyst")

    def designate(name):
        content = {"self_supply": [{"mw": "20", "load_entity": name}]}
        return filing.submit(m.alpha, "self_supply", "SPARE", content)

    with pytest.raises(Refusal, match="there is no such participant"):
        designate("Betta")
    filing.decide(m, designate("Beta"))
    filing.publish(m)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=Auction.objects.get())
    live.finalise(m)
    peaks = "participant,zone,two_years_prior_mw,prior_year_mw\nAlpha,ROP,1,1\nBeta,ROP,1,1"
    run = settle(m, 2018, peak_contributions=peaks)
    # 1,050 MW clear at $11, and each needs 525 MW.
    assert paid(run, "LOAD_CHARGE") == {"Alpha": -5_775_000, "Beta": -5_555_000}
    check_reruns(run, tmp_path)


@pytest.mark.django_db(transaction=True)
@one_database
def test_verify_catches_a_changed_rate_lock_or_cleared_bid():
    resources = [*ELECTING["resources"], "R Beta ROP generator existing 5"]
    finalise(recipes.staff(), resources=resources, bids=["R retirement - 0"])
    for model, field in ((ZonePrice, "penalty_rate"), (PriceLock, "rate"), (ClearedBid, "mw")):
        for step, verifies in ((1, False), (-1, True)):
            with triggers_off():
                assert model.objects.update(**{field: F(field) + step}) == 1
            assert (verify().first_difference is None) == verifies


RESETTLE = """
import json
from datetime import date
from types import SimpleNamespace
from registry.models import User
from tests.billing import live
from tests.fcm.recipes import paid

m = SimpleNamespace(analyst=User.objects.get(role="settlement_analyst"))
found = {}
for year, month, code in json.loads(input()):
    found[year] = int(paid(live.run(m, date(year, month, 1)), code).get("Alpha", 0))
print(json.dumps(found))
"""


@pytest.mark.slow
def test_a_market_that_0_2_0_billed_migrates_and_resettles_to_the_right_amounts():
    """That release ran the recipes, each in a period of its own, and issued these months."""
    expected = {
        (2016, 6, "AVAILABILITY_PENALTY"): -151_200,
        (2017, 6, "AVAILABILITY_PENALTY"): -1_601_700,
        # It cleared this auction without N's lock. The index went from 100 to 110.
        (2019, 6, "FCA_PAYMENT"): 660_000,
        (2020, 6, "EXPORT_CHARGE"): 0,
        (2021, 6, "EXPORT_CHARGE"): -140_020,
        # S self-supplies 100 MW, of which Beta's W holds 40 MW.
        (2022, 10, "LOAD_CHARGE"): 1_000_000,
    }
    stored = Path(__file__).with_name("recipes-0.2.0.sqlite3.xz").read_bytes()
    with running_site() as site:
        (site.home / "fcm.sqlite3").write_bytes(lzma.decompress(stored))
        site.fcm("migrate")
        corrected = json.loads(site.fcm("verify", "--json"))["corrections"]
        run = subprocess.run(
            [sys.executable, "manage.py", "shell", "--no-imports", "-c", RESETTLE],
            input=json.dumps(list(expected)),
            cwd=Path(__file__).parents[2],
            env=site.environment,
            capture_output=True,
            text=True,
        )
    assert run.returncode == 0, run.stderr[-3000:]
    assert json.loads(run.stdout) == {str(key[0]): each for key, each in expected.items()}
    listed = [{c["figure"]: c["corrected"] for c in each["changes"]} for each in corrected]
    assert [
        Decimal(figures[f"{code} of Alpha"])
        for figures, (_, _, code) in zip(listed, expected, strict=True)
    ] == list(expected.values())
