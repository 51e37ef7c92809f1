"""Releases, prorated MW and merged zones, from settlement's inputs to what may be traded."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from fca.loaders.reconfiguration import counted
from fca.operations.reconfiguration.windows import announce
from market.faults import Conflict
from market.positions.holders import Holder, LedgerLine, Positions
from market.positions.limits import Room
from market.resources import ResourceType
from market.units import mw, price
from registry import audit
from registry.loaders.ledger import write_lines
from registry.loaders.positions import load_positions
from settlement.loaders.months import month_rows
from settlement.loaders.relief import relief_faults
from settlement.operations import clear_input
from tests.billing.live import load, run
from tests.registry.builders import make_user
from tests.settlement import live
from tests.settlement.live import AREAS, JUNE, market, paid

RELEASED = "resource,retirement,notified_on,first_period\nA1,yes,2019-05-19,2018"


def held(name, period=2019):
    return load_positions(period, date(period, 6, 1)).holders[name].held


def test_a_release_leaves_the_ledger_once_and_clearing_it_restores_the_award(db):
    m = market()
    for _ in "ab":
        load(m, JUNE, retention_terms=RELEASED)
    # 120 days on is September 16, so October is the first month with no obligation.
    assert held("A1") == (mw(100),) * 4 + (0,) * 8
    assert paid(run(m, live.OCTOBER), "FCA_PAYMENT") == {"Beta": 300_000, "Gamma": 100_000}
    clear_input(actor=m.analyst, table="retention_terms", month=JUNE)
    assert held("A1") == (mw(100),) * 12
    assert not list(relief_faults())


def test_mw_that_were_traded_away_cannot_be_released(db):
    m = market()
    with audit.operation() as now:
        sold = LedgerLine("A1", live.OCTOBER, "bilateral", "T1", -mw(10), price(1))
        write_lines(audit.record(now, None, "test.traded", "the market"), [sold])
    with pytest.raises(Conflict, match="-10 MW in 2019-10"):
        load(m, JUNE, retention_terms=RELEASED)
    assert not month_rows(JUNE)["retention_terms"]


def test_an_early_period_has_prorated_mw_and_merged_zones(db):
    """The floor is $1.25 and the prorated price $1, so 100 MW become 80."""
    m, june = market(2015, full_price=price("1.25")), date(2015, 6, 1)
    load(m, june, proration_elections="resource\nA1", zones=live.NO_RENT)
    assert held("A1", 2015) == (mw(80),) * 12
    positions = load_positions(2015, june)
    assert (list(positions.areas), positions.holders["C1"].zone) == (["ROP"], "ROP")
    assert month_rows(june)["settings"][0]["merge_zones"]
    assert paid(run(m, june), "FCA_PAYMENT")["Alpha"] == 100_000


def test_released_capacity_that_asked_to_leave_for_good_cannot_come_back():
    obliged = (50,) * 4 + (30,) * 8
    unit = Holder(
        "A", "P", "ROP", ResourceType.GENERATOR, 50, 50, obliged, retained=20, released_from=4
    )
    positions = Positions(2019, AREAS, {"A": unit})
    for term in (None, JUNE, live.OCTOBER):
        room = Room.of(positions, "A", term)
        assert (room.most_shed(), room.most_acquired()) == (30, 0)


def test_the_iso_bids_at_the_cap_to_replace_what_it_released_until_it_has(db, time_machine):
    time_machine.move_to("2018-05-01T12:00Z")
    m, closes = market(), timezone.now() + timedelta(days=5)
    load(m, JUNE, retention_terms="resource,retirement,notified_on\nC1,yes,2018-04-30")
    auction = announce(
        actor=make_user("auctioneer"), period=2019, closes_at=closes, price_cap=price(10)
    )

    def steps():
        return counted(auction, load_positions(2019, JUNE)).iso_steps

    assert steps() == (("IMP", "demand", price(10), mw(100)),)
    with audit.operation() as now:
        bought = LedgerLine("B1", JUNE, "reconfiguration", "annual 1", mw(60), price(1))
        write_lines(audit.record(now, None, "test.cleared", "the market"), [bought])
    assert steps() == (("IMP", "demand", price(10), mw(40)),)
