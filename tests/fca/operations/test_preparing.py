"""Importing, exporting and starting an auction, real or mock."""

from pathlib import Path

import pytest

from fca.cases.forward import export_case, import_case
from fca.loaders.live import LiveAuction
from fca.loaders.setup import checklist
from fca.models import Auction
from fca.operations import preparing
from fca.output.records import result_record
from fca.queries import auctions, bidder
from fca.rules.auction import clear_auction
from fca.samples import sample_files
from fca.tables import TABLES, auction_from
from fca.verification.forward import auction_findings
from market.faults import Conflict, Refusal
from market.tables import read_case
from market.units import mw
from registry.models import AuditEntry, Obligation, Participant
from tests.fca import builders
from tests.fca.live import (
    FLEET,
    announce,
    awards,
    bid,
    finalise,
    market,
    play_out,
    supplies,
    uploaded,
)

pytestmark = pytest.mark.django_db
REAL_FLEET = Path(__file__).parents[4] / "shared" / "data" / "fca9"


def mock_of(m):
    mock = preparing.create_auction(actor=m.auctioneer, name="Practice", period=2018, is_mock=True)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=mock)


def test_a_mock_auction_uses_no_real_bid_and_writes_no_obligation():
    m = market(
        [*FLEET, "F Beta ROP generator new 5 offer_floor=9"],
        ["OLD static 13 0", "SOLAR offer 15 0"],
        start=False,
    )
    mock_of(m)
    case = LiveAuction(m.auction).case
    assert (case.bids, case.resources["F"].offer_floor) == ((), None)
    finalise(m)
    assert supplies(m)[-1] < "1215"
    assert (m.auction.status, Obligation.objects.count(), auctions.public_auctions().count()) == (
        "final",
        0,
        0,
    )
    assert list(auction_findings()) == []


def test_a_person_takes_a_participant_over_from_its_simulated_bidder_for_good():
    m = market(start=False)
    mock_of(m)
    assert bidder.position(m.alpha, LiveAuction(m.auction), "SOLAR").proxy
    announce(m)
    bid(m, m.alpha)
    play_out(m)
    assert (awards(m)["SOLAR"][0], awards(m)["OLD"][0]) == (mw(80), mw(60))


def test_the_checklist_names_what_is_missing():
    auction = preparing.create_auction(actor=None, name="Bare", period=2019, is_mock=False)
    assert not any(check.ok for check in checklist(auction) if check.required)
    with pytest.raises(Conflict):
        preparing.start_auction(actor=None, auction=auction)
    assert all(check.ok for check in checklist(market(start=False).auction) if check.required)


def test_an_import_is_all_or_nothing_and_a_preview_stores_nothing():
    assert import_case(actor=None, case=builders.read(FLEET), preview=True).summary
    with pytest.raises(Refusal, match="reviewed in its round"):
        import_case(
            actor=None, case=builders.read(FLEET, ["OLD dynamic 3 0 needed_for_reliability=yes"])
        )
    assert (Participant.objects.count(), Auction.objects.count(), AuditEntry.objects.count()) == (
        0,
        0,
        0,
    )


def test_a_period_can_be_imported_again_until_its_auction_starts():
    import_case(
        actor=None,
        case=builders.read([builders.base(5, "IMP")], zones=["IMP import_constrained ROP 1"]),
    )
    m = market()
    assert set(LiveAuction(m.auction).case.areas) == {"ROP"}
    with pytest.raises(Conflict, match="has started"):
        import_case(actor=None, case=builders.read(FLEET))
    with pytest.raises(Refusal, match="the registry has this as a generator of Alpha"):
        import_case(
            actor=None, case=builders.read(["OLD Beta ROP generator existing 60"], period=2019)
        )


def test_an_export_is_the_case_that_was_imported():
    files = sample_files(1, 1)
    auction = import_case(actor=None, case=uploaded(files)).auction
    assert auction_from(uploaded(export_case(auction))) == auction_from(uploaded(files))


@pytest.mark.parametrize("source", ["sample", "real fleet"])
def test_a_case_run_live_by_proxy_gives_the_awards_of_the_command_line(source):
    if source == "real fleet" and not REAL_FLEET.is_dir():
        pytest.skip("the real data is not beside this checkout")
    case = read_case(REAL_FLEET, TABLES) if source == "real fleet" else uploaded(sample_files(1, 2))
    m = market(start=False)
    m.auction = preparing.start_auction(
        actor=None, auction=import_case(actor=None, case=case).auction
    )
    finalise(m)
    expected = result_record(clear_auction(auction_from(case)))
    assert {
        a.resource.code: a.record for a in m.auction.awards.select_related("resource")
    } == expected["awards"]
    assert result_record(clear_auction(auction_from(uploaded(export_case(m.auction))))) == expected
    assert list(auction_findings()) == []
