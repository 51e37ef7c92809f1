"""The same MW are sold once, whatever the order of the sales."""

import json
from dataclasses import replace
from datetime import date, timedelta
from io import StringIO
from itertools import product

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from bilaterals import queries
from bilaterals.operations import designating, reviewing, trading, windows
from bilaterals.rules.review import review_bilaterals
from bilaterals.tables.terms import Kind
from bilaterals.verification import bilateral_findings
from fca.queries import reconfiguration as auctions
from fca.verification.reconfiguration import reconfiguration_findings
from market import resources
from market.faults import Conflict, Refusal
from market.positions.holders import ConfirmedTrade
from market.positions.limits import Room
from market.resources import ResourceType, Status
from market.units import mw
from registry import audit, operations
from registry.loaders.capacity import open_period, store_qualified
from registry.loaders.positions import load_positions
from registry.models import Resource
from tests.bilaterals import markets
from tests.bilaterals.live import (
    AREAS,
    FLEET,
    JULY,
    PERIOD,
    confirm,
    held,
    ledger,
    open_window,
    review,
    submit,
    supply,
    terms,
)
from tests.fca import live as forward
from tests.fca.builders import base
from tests.fca.reconfiguration.live import announce, bid, close, commit
from tests.fcm.commands import call_command

AUGUST = date(PERIOD, 8, 1)
SMALL = (
    ("X", "Beta", "ROP", 20, 10),
    ("FULL", "Alpha", "ROP", 100, 100),
    ("EMPTY", "Alpha", "ROP", 100, 0),
)
"""X has 10 MW to take on, and 10 MW to shed."""


def term(month):
    return f"{month:%Y-%m}" if month else "annual"


def trade(m, source, sink, megawatts, month=None):
    return confirm(m.alpha, submit(m.beta, supply(source, sink, megawatts, term(month))))


def designate(m, megawatts, name="X", day=JULY):
    days = {"resource": name, "first_day": day, "last_day": day, "mw": mw(megawatts)}
    return designating.designate(actor=m.beta, terms=days)


def supplement(m, megawatts):
    hours = {"start": f"{JULY}T14:00", "end": f"{JULY}T18:00"}
    cells = terms("supplemental", supplemental="X", supplemented="FULL", mw=megawatts, **hours)
    return confirm(m.alpha, submit(m.beta, cells, "supplemental"))


def set_cnr(m, megawatts):
    operations.set_profile(
        actor=m.reviewer,
        resource=Resource.objects.get(code="X"),
        cnr_capability=mw(megawatts),
        reserve_zone="",
        settlement_only=False,
        poorly_performing=False,
    )


def run(command, folder):
    out = StringIO()
    call_command(command, str(folder), "--json", stdout=out)
    return json.loads(out.getvalue())


@pytest.mark.one_database
@pytest.mark.parametrize("side", ["supply", "demand"])
def test_of_any_two_sales_the_second_gets_only_what_the_first_left(db, side):
    """A step is a sale only once it clears, so it is bid first and cleared last."""
    m = ledger(SMALL)
    opened = {month: open_window(m, month) for month in (None, JULY)}
    sales = {month: announce(m, month=month) for month in (None, JULY)}
    pair, sign = (("FULL", "X"), 1) if side == "supply" else (("X", "EMPTY"), -1)
    own, other = ("supply 2", "demand 5") if side == "supply" else ("demand 5", "supply 2")

    def offer(month, megawatts):
        bid(m.beta, sales[month], "X", f"{own} {megawatts}")
        bid(m.alpha, sales[month], "FULL" if side == "supply" else "EMPTY", f"{other} 50")

    def clear(month):
        commit(m, sales[month], close(m, sales[month]))

    def sell(kind, month, megawatts):
        if kind == "designation":
            return designate(m, megawatts)
        return trade(m, *pair, megawatts, month) if kind == "trade" else offer(month, megawatts)

    kinds = [*product(("trade", "auction"), (None, JULY))]
    if side == "supply":
        kinds.append(("designation", None))
    for first, second in product(kinds, repeat=2):
        if first == second and first[0] == "auction":
            continue
        with transaction.atomic():
            sell(*first, 9)
            if first[0] == "auction":
                clear(first[1])
            with pytest.raises(Refusal, match=" 1 MW"):
                sell(*second, "1.001")
            sell(*second, 1)
            if second[0] == "auction":
                clear(second[1])
            for kind, month in dict.fromkeys((second, first)):
                if kind == "trade":
                    assert not review(m, opened[month]).rejected
            sold = 9 * (first[0] != "designation") + (second[0] != "designation")
            assert held("X") == mw(10 + sign * sold), (first, second)
            transaction.set_rollback(True)


def test_a_designation_trims_an_earlier_offer_and_its_supplement_stands(db, tmp_path):
    m = ledger(SMALL)
    auction = announce(m, month=JULY)
    bid(m.beta, auction, "X", "supply 2 8")
    bid(m.alpha, auction, "FULL", "demand 5 8")
    designate(m, 9)
    designate(m, 10, day=AUGUST)
    (room,) = auctions.rooms(m.beta, auction)
    assert (room.may_take_on, room.held_from_supply, room.held_from_demand) == (mw(1), mw(9), 0)
    commit(m, auction, close(m, auction))
    assert held("X") == mw(11)
    assert supplement(m, 9).status == "approved"
    assert list(reconfiguration_findings()) == []

    call_command("export_case", tmp_path, kind="reconfiguration", stdout=StringIO())
    assert run("clear_reconfiguration", tmp_path)["awards"]["X"]["mw"] == "1.000"
    bids = tmp_path / "bids.csv"
    bids.write_text(bids.read_text().replace("2.000,1.000", "2.000,8.000"))
    with pytest.raises(Refusal, match="designated as supplemental"):
        run("clear_reconfiguration", tmp_path)


def test_a_confirmed_trade_trims_an_earlier_bid_and_is_approved(db):
    m = ledger(SMALL)
    window, auction = open_window(m, JULY), announce(m, month=JULY)
    bid(m.beta, auction, "X", "demand 5 10")
    bid(m.alpha, auction, "EMPTY", "supply 2 10")
    first, withdrawn = trade(m, "X", "EMPTY", 7, JULY), trade(m, "X", "EMPTY", 3, JULY)
    trading.withdraw(actor=m.beta, trade_id=withdrawn.pk, version=1)
    designate(m, 4)
    designate(m, 2)
    designate(m, 5, day=JULY + timedelta(days=1))
    july = f"July {PERIOD}"
    assert queries.holds_for(m.beta, JULY) == [
        ("X", july, mw(7), first.pk, True),
        ("X", july, mw(6), None, False),
    ]
    assert queries.holds_for(m.alpha, JULY) == [("EMPTY", july, mw(7), first.pk, False)]
    assert queries.holds_for(m.gamma, JULY) == []

    commit(m, auction, close(m, auction))
    (award,) = auctions.result_for(m.beta, auction)["awards"]
    assert "trimmed from 10 MW to 3 MW" in award["trimmed"]
    assert not review(m, window).rejected
    assert (held("X"), held("EMPTY")) == (0, mw(10))
    assert [*reconfiguration_findings(), *bilateral_findings()] == []


@pytest.mark.one_database
@pytest.mark.parametrize(("cnr", "room"), [(40, 10), (25, 6), (19, 0)])
def test_a_designation_is_held_against_cnr_capability(db, cnr, room):
    """X holds 10 MW of its 20 and designates 9, so it may take on CNR - 19 MW, up to 10."""
    m = ledger(SMALL)
    set_cnr(m, cnr)
    designate(m, 9)
    assert auctions.room_of(m.beta, announce(m), "X").may_take_on == mw(room)


@pytest.mark.one_database
def test_a_supplement_needs_the_capability_that_was_designated(db):
    m = ledger(SMALL)
    designate(m, 9)
    set_cnr(m, 12)
    with pytest.raises(Refusal, match="misses by 7 MW"):
        supplement(m, 9)
    assert supplement(m, 2).status == "approved"


@pytest.mark.one_database
def test_trades_for_different_months_do_not_add_up(db):
    m = ledger(SMALL)
    for month in (None, JULY, AUGUST):
        open_window(m, month)
    trade(m, "FULL", "X", 6, JULY)
    trade(m, "FULL", "X", 5, AUGUST)
    asked = supply("FULL", "X", 5)
    (breach,) = queries.check_trade(m.beta, Kind.SUPPLY, asked, timezone.now())
    assert breach.missed == mw(1)


@pytest.mark.one_database
def test_a_trade_that_loses_its_cover_does_not_take_an_earlier_trade_s_mw(db, tmp_path):
    m = ledger(SMALL)
    annual, monthly = open_window(m), open_window(m, JULY)
    trade(m, "X", "EMPTY", 6)
    cover, later = trade(m, "FULL", "X", 5, JULY), trade(m, "X", "EMPTY", 9, JULY)
    trading.withdraw(actor=m.alpha, trade_id=cover.pk, version=1)
    assert review(m, monthly).rejected[str(later.pk)][0].missed == mw(5)
    assert not review(m, annual).rejected
    call_command("export_case", tmp_path, kind="bilaterals", window=monthly.pk, stdout=StringIO())
    assert run("review_bilaterals", tmp_path)["bilaterals"][str(later.pk)]["status"] == "rejected"


@pytest.mark.one_database
def test_an_auction_waits_for_a_trade_whose_room_in_a_zone_it_would_use(db):
    """IMP has 10 MW to spare. The trade takes 8, which leaves the auction 2 of its 5."""
    m = ledger()
    window, auction = open_window(m, JULY), announce(m, month=JULY)
    trade(m, "I1", "R1", 8, JULY)
    bid(m.gamma, auction, "I2", "demand 5 5")
    bid(m.beta, auction, "R2", "supply 2 5")
    with pytest.raises(Conflict, match="must be reviewed first"):
        commit(m, auction, close(m, auction))
    assert not review(m, window).rejected
    commit(m, auction, auctions.preview(m.reviewer, auction)["digest"])
    assert (held("I1"), held("I2")) == (mw(302), mw(98))


@pytest.mark.one_database
def test_a_review_waits_for_an_earlier_window_whose_room_in_a_zone_it_would_use(db):
    m = ledger()
    annual, monthly = open_window(m), open_window(m, JULY)
    trade(m, "I1", "R1", 8)
    later = trade(m, "I1", "R2", 5, JULY)
    windows.move_close(actor=m.reviewer, window=annual)
    with pytest.raises(Conflict, match="must be reviewed first"):
        review(m, monthly)
    results = [
        reviewing.commit_review(
            actor=m.reviewer, window=each, digest=queries.preview(m.reviewer, each).digest
        )
        for each in (annual, monthly)
    ]
    assert [list(each.rejected) for each in results] == [[], [str(later.pk)]]


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("link", "old", "cleared", "qualified"),
    [
        ("replaces", Status.EXISTING, (80, 0), (100, 0)),
        ("replaces", Status.EXISTING, (0, 0), (100, 0)),
        ("replaces", Status.EXISTING, (0, 90), (0, 120)),
        ("yields_to", Status.NEW, (80, 0), (100, 0)),
        ("yields_to", Status.NEW, (0, 0), (100, 0)),
        ("yields_to", Status.NEW, (0, 90), (0, 120)),
    ],
)
def test_a_site_s_capacity_belongs_to_one_of_its_rivals(db, link, old, cleared, qualified):
    rivals = [("A", "Beta", "ROP", 100, cleared[0]), ("B", "Beta", "ROP", 120, cleared[1])]
    ledger([*FLEET, *rivals], A={"status": old}, B={"status": Status.NEW, link: "A"})
    holders = load_positions(PERIOD, JULY).holders
    assert (holders["A"].summer, holders["B"].summer) == tuple(map(mw, qualified))


@pytest.mark.one_database
def test_a_recorded_day_of_commercial_operation_counts_for_an_existing_resource(db):
    m = ledger(SMALL)
    late = Resource.objects.get(code="X")
    operations.set_commercial_operation(actor=m.reviewer, resource=late, day=AUGUST)
    found = [load_positions(PERIOD, day).holders["X"].commercial for day in (JULY, AUGUST)]
    assert found == [False, True]


@pytest.mark.one_database
def test_a_project_from_an_earlier_auction_is_not_commercial_until_it_is_built(db):
    ledger(SMALL)
    project = resources.Resource("X", "Beta", "ROP", ResourceType.GENERATOR, Status.NEW, mw(20))
    with audit.operation():
        store_qualified(open_period(PERIOD - 1, "2014"), AREAS, {"X": project}, ())
    holders = load_positions(PERIOD, JULY).holders
    assert (holders["X"].commercial, holders["EMPTY"].commercial) == (False, True)


@pytest.mark.one_database
def test_what_is_retained_against_leaving_for_good_is_not_traded(db):
    """Each unit has 100 MW. The auction's price is below $12, so each bid would clear."""
    needed = "needed_for_reliability=yes"
    bids = [
        f"P permanent 13 60 {needed}",
        f"R retirement - 70 {needed}",
        f"S static 13 60 {needed}",
    ]
    bids += ["Q permanent 13 60", "T retirement - 70", f"W retirement - 0 {needed}"]
    units = [f"{name} Alpha ROP generator existing 100 winter_mw=110" for name in "PQRSTW"]
    forward.finalise(forward.market([base(560), *units], bids))
    positions = load_positions(2018, markets.JULY)
    rooms = {name: Room.of(positions, name, markets.OCTOBER) for name in "PQRSTW"}
    may_shed = {name: room.most_shed() / mw(1) for name, room in rooms.items()}
    assert may_shed == {"P": 60, "Q": 60, "R": 70, "S": 100, "T": 70, "W": 0}
    assert [rooms[name].most_acquired() for name in "RW"] == [mw(10), 0]
    (breach,) = rooms["P"].shedding(mw(61))
    assert (breach.rule, breach.missed) == ("III.13.2.5.2.5(e)", mw(1))


def test_a_negative_obligation_is_covered_once():
    units = [markets.unit("N", -10, commercial=False), markets.unit("G", 50)]
    covering = ConfirmedTrade("9", "G", "N", markets.JULY, 7, markets.START)
    positions = replace(markets.window(units, []).positions, confirmed=[covering])
    assert Room.of(positions, "N", markets.JULY).most_acquired() == 3


def test_only_a_trade_that_was_confirmed_sooner_holds_mw_in_a_review():
    units = [markets.unit("A", 10), markets.unit("B", 0), markets.unit("C", 0)]
    window = markets.window(units, [("A", "B", 4), ("A", "C", 4)])
    between = ConfirmedTrade("9", "A", "B", markets.JULY, 8, markets.START + timedelta(seconds=1))
    window = replace(window, positions=replace(window.positions, confirmed=[between]))
    rejected = review_bilaterals(window).rejected
    assert {name: [each.missed for each in why] for name, why in rejected.items()} == {"2": [6]}


MONTH = st.sampled_from([None, markets.JULY, markets.OCTOBER])
SIZE = st.integers(0, 40)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.booleans(), MONTH, SIZE), max_size=4),
    st.tuples(*[SIZE] * 12),
    st.none() | st.integers(60, 140),
    SIZE,
    MONTH,
)
def test_the_room_is_the_most_that_fits_however_the_reviews_go(
    trades, designated, cnr, kept, month
):
    unit = markets.unit(
        "A", 50, winter=90, designated=designated, cnr_capability=cnr, retained=kept
    )
    confirmed = [
        ConfirmedTrade(str(n), *(("A", "B") if sheds else ("B", "A")), when, size, markets.START)
        for n, (sheds, when, size) in enumerate(trades)
    ]
    positions = replace(markets.window([unit], []).positions, confirmed=confirmed)
    above, below = [], []
    for approved in product((False, True), repeat=len(trades)):
        for n, each in enumerate(markets.MONTHS):
            if month in (None, each):
                obligation = 50
                for is_approved, (sheds, when, size) in zip(approved, trades, strict=True):
                    if is_approved and when in (None, each):
                        obligation += -size if sheds else size
                qualified = 100 if n < 4 else 90
                above.append(qualified - obligation)
                if designated[n]:
                    above.append((cnr or qualified) - obligation - designated[n])
                below.append(obligation - kept)
    room = Room.of(positions, "A", month)
    assert (room.most_acquired(), room.most_shed()) == (max(0, min(above)), max(0, min(below)))
