"""Editions on the server, and what becomes of a result when a later release corrects its rule."""

import json
import lzma
from contextlib import contextmanager
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pytest
from django.apps import apps
from django.db.models import F
from django.test import Client
from django.urls import reverse

from benchmarks.site import running_site
from billing.models import Job, Replay, Total
from billing.operations.replaying import replay_next
from fca.loaders import live as stored
from fca.operations import finalising, preparing
from market import VERSION
from market.faults import Conflict, Refusal
from market.parameters import Dated
from market.parameters.auction import STARTING_PRICE_MULTIPLE
from market.parameters.settlement import PENALTY_FACTOR
from market.rulebook import Provenance
from market.units import mw, price
from registry.models import IntervalDay, Obligation
from tests.billing import live as billing
from tests.energy import live as energy
from tests.fca import live as auction
from tests.fcm.test_verify import erase, verify
from tests.registry.builders import make_user, sign_in, triggers_off

pytestmark = pytest.mark.django_db(transaction=True)
WRONG_PENALTY = patch.object(PENALTY_FACTOR, "values", [Dated(Fraction("0.06"))])


@contextmanager
def earlier_release(wrong_rule):
    """What is stored inside this block is 0.2.9's. Leaving it is the upgrade."""
    with patch.object(Provenance.__new__, "__defaults__", ("0.2.9",)), wrong_rule:
        yield
    stored._cache.clear()
    for step in import_module("registry.migrations.0013_seal_history").Migration.operations:
        step.code(apps, None)


def page(user, name, *args):
    return sign_in(Client(), user).get(reverse(name, args=args)).text


def changes():
    found = verify()
    assert found["ok"], found["first_difference"]
    return {
        each["record"]: {c["figure"]: (c["stored"], c["corrected"]) for c in each["changes"]}
        for each in found["corrections"]
    }


def test_a_period_keeps_the_edition_that_it_was_opened_under():
    new = {"actor": make_user("auctioneer"), "period": 2020, "is_mock": True}
    assert preparing.create_auction(**new, name="One", rules="2014").provenance.rules == "2014"
    assert preparing.create_auction(**new, name="Two").provenance.rules == "2014"


def test_a_month_after_may_2018_has_no_shortage_events():
    with pytest.raises(Refusal, match="event penalties, and is no part of the 2018 rules"):
        billing.market(settings="name,value\navoided_loss_factor,1.08")


def test_a_later_upload_of_settings_keeps_the_edition():
    m = billing.market()
    billing.load(m, settings="name,value\navoided_loss_factor,1.07")
    assert billing.run(m).provenance == ("2014", VERSION)


def billed_wrongly():
    """G1 misses 40% of an event. At 6% of $12,000,000 that is $288,000, and at 5% $240,000."""
    m = billing.market()
    with earlier_release(WRONG_PENALTY):
        m.run = billing.run(m)
        with patch.object(Provenance, "is_earlier", False):
            billing.issue(m, m.run)
    return m


def test_a_corrected_rule_is_reported_with_its_amounts_and_resettled():
    m = billed_wrongly()
    figures = changes()["Capacity for July 2018, version 1"]
    assert figures["AVAILABILITY_PENALTY of Alpha"] == ("-288000.00", "-240000.00")

    assert "to resettle under a corrected rule" not in page(m.analyst, "home")
    replay_next()
    replay_next()
    assert Replay.objects.count() == 1
    assert "1 month to resettle under a corrected rule" in page(m.analyst, "home")
    offer = page(m.analyst, "billing-run", m.run.pk)
    assert all(words in offer for words in ("Resettle the month", "-$288,000.00", "fcm 0.2.9"))
    assert "Alpha: Availability penalty" in offer
    assert "AVAILABILITY_PENALTY of" not in offer

    # The Correction Limit is long past. Alpha also gets a sixth of the penalty back.
    bills = billing.issue(m, billing.run(m), iso_error=False)
    assert {name: bill.cents for name, bill in bills.items()} == {
        "Alpha": 4_000_000,
        "Beta": -4_000_000,
    }
    assert "to resettle under a corrected rule" not in page(m.analyst, "home")
    assert verify()["corrections"][0]["advice"] == "Version 2 has replaced it."


def test_the_same_difference_in_this_release_s_run_is_a_fault():
    m = billing.market()
    with WRONG_PENALTY:
        billing.run(m)
    assert "when it is worked out again" in verify()["first_difference"]


def test_an_earlier_release_s_run_cannot_be_issued():
    m = billing.market()
    with earlier_release(WRONG_PENALTY):
        run = billing.run(m)
    with pytest.raises(Conflict, match=r"made by fcm 0\.2\.9, so run it again"):
        billing.issue(m, run)


RUN_TAMPERING = {
    "the totals of": lambda: Total.objects.filter(code="FCA_PAYMENT").update(cents=F("cents") + 1),
    "is not for the market and month": lambda: Job.objects.update(month="2018-08-01"),
    "the replay of run": lambda: Replay.objects.update(changes=[]),
}


@pytest.mark.parametrize("words", RUN_TAMPERING)
def test_a_change_to_a_corrected_run_is_still_caught(words):
    billed_wrongly()
    replay_next()
    with triggers_off():
        RUN_TAMPERING[words]()
    found = verify()
    assert words in found["first_difference"]
    assert not found["corrections"]


@pytest.mark.one_database
def test_a_changed_meter_reading_does_not_pass_for_a_correction():
    m = energy.market()
    with earlier_release(WRONG_PENALTY):
        energy.run(m)
    assert changes() == {}
    readings = IntervalDay.objects.filter(kind="meters", day="2019-01-09")
    with triggers_off():
        readings.filter(name="LOAD1").update(packed=readings.get(name="LOAD2").packed)
    assert "registry_intervalday are not those that" in verify()["first_difference"]


def test_a_line_missing_from_a_corrected_auction_s_ledger_is_caught():
    """With 1.5 × Net CONE the clock would have started at $15, and not at $16."""
    m = auction.market()
    with earlier_release(patch.object(STARTING_PRICE_MULTIPLE, "values", [Dated(Fraction("1.5"))])):
        stored._cache.clear()
        auction.play_out(m)
    assert changes()[str(m.auction)]["starting_price"] == ("15.000", "16.000")
    console = page(m.auctioneer, "console", m.auction.pk)
    assert "A corrected rule would change" in console
    assert "starting_price" not in console
    assert "Round 1: Start-of-Round Price" in console
    assert "$16.000" in console
    finalising.propose_result(actor=m.auctioneer, auction=m.auction)
    finalising.approve_result(actor=m.reviewer, auction=m.auction)
    assert str(m.auction) in changes()
    with triggers_off():
        erase(Obligation.objects.filter(resource__code="OLD"))
    assert "the obligation of OLD in 2018-06 is missing" in verify()["first_difference"]


GO_ON = """
import json
from types import SimpleNamespace
import time_machine
from django.test import Client
from fca.models import Auction, Round
from registry.models import Obligation, User
from tests.fca import live
from tests.registry.builders import sign_in

time_machine.travel(Round.objects.get(published_at=None).opens_at).start()
staff = {role: User.objects.get(role=role) for role in ("auctioneer", "reviewer")}
for auction in Auction.objects.exclude(status="final").order_by("pk"):
    live.finalise(SimpleNamespace(auction=auction, **staff))
client = sign_in(Client(SERVER_NAME="localhost"), staff["reviewer"])
pages = [client.get(f"/auctions/{n}/console/").text for n in (1, 2, 3)]
june = Obligation.objects.filter(month__month=6, resource__code__in=("BASE", "J2"))
print(json.dumps({
    "flagged": ["A corrected rule would change" in each for each in pages],
    "ledger": sorted([e.month.year, e.resource.code, e.mw, e.price] for e in june),
}))
"""


@pytest.mark.one_database
@pytest.mark.slow
def test_auctions_that_0_2_0_cleared_wrongly_stand_or_finish():
    """It left one final, one awaiting approval, and one for 2024 in its third round.

    The first and the last are the case whole-zone-block-counts-in-pool, which it priced at $6 for
    $2. The second is delist-above-administrative-rate, where it obliged J2's 50 MW at $10.
    """
    packed = Path(__file__).with_name("auctions-0.2.0.sqlite3.xz").read_bytes()
    with running_site() as site:
        (site.home / "fcm.sqlite3").write_bytes(lzma.decompress(packed))
        site.fcm("migrate")
        went_on = json.loads(site.fcm("shell", "--no-imports", "-c", GO_ON))
        found = json.loads(site.fcm("verify", "--json"))["corrections"]
    assert went_on["flagged"] == [True, True, False]
    assert went_on["ledger"] == [
        [2018, "BASE", mw(700), price(6)],
        [2019, "BASE", mw(700), price(6)],
        [2019, "J2", mw(50), price(10)],
        [2024, "BASE", mw(700), price(2)],
    ]
    first, second, *rounds = ([tuple(c.values()) for c in each["changes"]] for each in found)
    assert {("zones ROP price", "6.000", "2.000"), ("number of rounds", "3", "4")} < set(first)
    assert ("awards J2 cso_mw", "50.000", "0.000") in second
    assert [each[-1] for each in rounds] == [("supply_mw", "1100.000", "1140.000")] * 2
