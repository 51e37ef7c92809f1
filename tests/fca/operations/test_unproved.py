"""A concluding round for which the solver runs out of work, or whose result is withheld."""

import csv
import json
from unittest.mock import patch

import pytest
from django.http import Http404
from django.urls import reverse

from fca.api.results import full_record
from fca.api.serializers.results import FullResultSerializer, ResultSerializer
from fca.loaders import live
from fca.operations import outcomes, preparing
from fca.operations.schedule import keep_schedule
from fca.output.records import keyed
from fca.queries import staff
from fca.queries.auctions import published_result
from fca.rules.auction import clear_auction
from fca.rules.solver import work
from fca.tables import case_files
from fca.verification.forward import auction_findings
from market.faults import CheckFailed, Refusal
from market.tables import write_files
from market.units import mw, price
from tests.fca.live import announce, bid, close, finalise, market, publish
from tests.fcm.commands import call_command
from tests.registry.builders import sign_in

pytestmark = pytest.mark.django_db

# 1,100 MW are firm, at $6 on the curve. It pays $3.501 for 24.99 MW more, so PEAKER's 70 MW
# lose money. If they could be divided, those 24.99 MW would add 24,990 kW × $2.499 ÷ 2.
LABEL = "The optimum&#x27;s surplus is at most $31,225.01 a month higher"
FLEET = [
    "BASE BIGCO ROP generator existing 1100",
    "PEAKER Beta ROP generator new 70",
    "SMALL Alpha ROP generator new 0.001",
]


@pytest.fixture(autouse=True)
def nothing_remembered():
    """A remembered result is not keyed by the solver's limit."""
    live._cache.clear()
    yield
    live._cache.clear()


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(work, "MOST_STEPS", 0)


def last_round_closed():
    m = market(FLEET)
    announce(m, end_price=price(3))
    bid(m, m.beta, PEAKER=[("3.5", 0)])
    bid(m, m.alpha, SMALL=[("15", 0)])
    close(m)
    m.auction = preparing.set_schedule(
        actor=None, auction=m.auction, automatic=True, round_minutes=5, recess_minutes=0
    )
    return m


def sweep_three_times(m):
    """Return how often the schedule tried to publish."""
    with patch("fca.operations.schedule.publish_round", wraps=outcomes.publish_round) as tried:
        for _ in range(3):
            keep_schedule()
    m.auction.refresh_from_db()
    assert not m.auction.automatic
    assert m.auction.rounds.get().published_at is None
    return tried.call_count


def test_two_people_can_approve_an_unproved_result_and_it_keeps_its_label(no_work, client):
    m = last_round_closed()
    assert sweep_three_times(m) == 1
    with pytest.raises(Refusal, match="not proved"):
        publish(m)
    sign_in(client, m.auctioneer)
    assert LABEL in client.get(reverse("console", args=[m.auction.pk])).text

    outcome = staff.preview(m.monitor, live.LiveAuction(m.auction))
    exported = staff.final_case(m.monitor, live.LiveAuction(m.auction))
    assert clear_auction(exported, accept_unproved=True).awards == outcome.result.awards
    record = full_record(outcome.result, m.auction.provenance)
    assert FullResultSerializer(record).data["monthly_gap"] == "31225.01"

    publish(m, previewed=outcome.digest)
    finalise(m)
    for page in ("console", "console-report", "awards", "result"):
        assert LABEL in client.get(reverse(page, args=[m.auction.pk])).getvalue().decode()
    awards = (
        client.get(reverse("awards", args=[m.auction.pk]), {"export": "csv"}).getvalue().decode()
    )
    assert [row["monthly_gap"] for row in csv.DictReader(awards.splitlines())] == ["31225.01"] * 3
    record = published_result(m.auction)
    public = ResultSerializer({**record, "zones": keyed("zone", record["zones"])}).data
    assert public["unproved"] == outcome.result.unproved.text
    assert not list(auction_findings())


def test_staff_can_read_and_export_the_bids_when_the_checker_withholds_the_result(client):
    m = last_round_closed()
    sign_in(client, m.monitor)
    with patch("fca.rules.auction.verify", side_effect=CheckFailed("a wrong price")):
        assert sweep_three_times(m) == 1
        assert "Download the case" in client.get(reverse("console", args=[m.auction.pk])).text
        assert "PEAKER" in client.get(reverse("console-bids", args=[m.auction.pk, 1])).text
        assert client.get(reverse("console-case", args=[m.auction.pk])).status_code == 200
        exported = staff.final_case(m.monitor, live.LiveAuction(m.auction))
    assert {(b.resource, b.price) for b in exported.bids} == {("PEAKER", 3_500), ("SMALL", 15_000)}
    assert clear_auction(exported).counted == mw(1_100)


def test_an_auction_can_finish_though_an_overflow_s_rationing_is_not_proved(no_work):
    imports = ["X Alpha TIE import existing 80 eco_min_mw=70", "Y Beta TIE import existing 60"]
    m = market([FLEET[0], *imports], zones=["TIE interface ROP 100"])
    announce(m, end_price=0)
    close(m)
    outcome = staff.preview(m.monitor, live.LiveAuction(m.auction))
    assert "The rationing of TIE" in outcome.result.unproved.text
    assert "X" in staff.final_case(m.monitor, live.LiveAuction(m.auction)).resources
    publish(m, previewed=outcome.digest)
    finalise(m)
    awards = dict(m.auction.awards.values_list("resource__code", "cso"))
    assert (awards["X"], awards["Y"]) == (mw(70), mw(30))
    assert not list(auction_findings())


def test_the_case_stays_sealed_while_a_proved_round_waits():
    m = last_round_closed()
    with pytest.raises(Http404):
        staff.final_case(m.monitor, live.LiveAuction(m.auction))


def test_the_command_gives_an_unproved_result_only_when_asked(no_work, tmp_path, capsys):
    m = last_round_closed()
    files = case_files(staff.final_case(m.monitor, live.LiveAuction(m.auction)))
    write_files({tmp_path / "case" / name: text for name, text in files.items()})
    command = ("clear_auction", str(tmp_path / "case"), "--out", str(tmp_path / "out"))
    with pytest.raises(Refusal, match=r"\$31,225.01"):
        call_command(*command)
    assert not (tmp_path / "out").exists()

    call_command(*command, "--accept-unproved", "--json")
    assert json.loads(capsys.readouterr().out)["monthly_gap"] == "31225.01"
    assert "monthly_gap,31225.01" in (tmp_path / "out" / "summary.csv").read_text()
    assert ",31225.01," in (tmp_path / "out" / "awards.csv").read_text()
    call_command(*command[:2], "--accept-unproved")
    assert "not proved" in capsys.readouterr().out
