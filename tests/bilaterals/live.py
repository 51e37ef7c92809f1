"""A market whose auction is final, for a period that is still ahead, with an annual window open."""

from datetime import date, timedelta
from types import SimpleNamespace

from django.utils import timezone

from bilaterals import queries
from bilaterals.operations import reviewing, trading, transactions, windows
from bilaterals.tables.terms import Kind
from billing.operations.storing import TableChanges
from market.areas import Area, AreaKind, Areas
from market.calendar import period_months
from market.positions.cleared import Cleared, ZoneRates
from market.positions.holders import LedgerLine
from market.resources import Condition, Resource, ResourceType, Status
from market.tables.cells import typed_cells
from market.units import mw, price
from registry import audit
from registry.loaders.capacity import open_period, store_qualified
from registry.loaders.cleared import store_cleared
from registry.loaders.ledger import write_lines
from registry.loaders.positions import load_positions
from registry.models import StartingPrice
from settlement.loaders.held import BY_NAME
from tests.billing.live import load
from tests.registry.builders import make_user
from tests.settlement.live import at, event

PERIOD = date.today().year + 2  # noqa: DTZ011
JULY = date(PERIOD, 7, 1)
AREAS = Areas(
    [
        Area("ROP", AreaKind.REST_OF_POOL),
        Area("IMP", AreaKind.IMPORT_CONSTRAINED, "ROP", mw(400)),
    ]
)
FLEET = (
    # resource, participant, zone, qualified MW, obligation
    ("I1", "Alpha", "IMP", 310, 310),
    ("I2", "Gamma", "IMP", 160, 100),
    ("R1", "Beta", "ROP", 300, 200),
    ("R2", "Beta", "ROP", 300, 200),
    ("R3", "Alpha", "ROP", 300, 250),
)
"""IMP holds 410 MW against 400."""


def ledger(fleet=FLEET, cleared_bids=(), **terms):
    """`terms` gives a resource other fields, as in R1={"status": Status.NEW}."""
    usual = {"type": ResourceType.GENERATOR, "status": Status.EXISTING}
    resources = {
        name: Resource(name, owner, zone, qualified=mw(most), **usual | terms.get(name, {}))
        for name, owner, zone, most, _ in fleet
    }
    with audit.operation() as now:
        store_qualified(open_period(PERIOD, "2014"), AREAS, resources, ())
        store_cleared(PERIOD, Cleared({}, {}, cleared_bids))
        entry = audit.record(now, None, "test.cleared", "the market")
        settle_under("2014", entry)
        write_lines(
            entry,
            (
                LedgerLine(name, month, "fca", "auction", mw(held), price(6))
                for name, *_, held in fleet
                for month in period_months(PERIOD)
                if held
            ),
        )
    people = {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma")}
    return SimpleNamespace(**people, **{r: make_user(r) for r in ("reviewer", "auctioneer")})


def settle_under(rules, entry):
    june = date(PERIOD, 6, 1)
    settings = {june: [{"month": june, "rules": rules}]}
    TableChanges("capacity", {BY_NAME["settings"]: settings}).store(entry)


def load_scarcity(month):
    """From this month the period is under pay for performance, and every score is positive."""
    rates = ZoneRates(price(6), price(6), Condition.COMPETITIVE, price(6), price(6), price(6), 0)
    with audit.operation():
        store_cleared(PERIOD, Cleared(dict.fromkeys(AREAS, rates), {}, ()))
        StartingPrice.objects.create(period_id=PERIOD, price=price(15))
    scarcity = event(month, 1)["scarcity"]
    rows = (f"{name},{at(month)},{most},0" for name, _, _, most, _ in FLEET)
    performance = "\n".join(["resource,interval_start,energy_mw,reserve_mw", *rows])
    given = {"settings": "name,value\nrules,2019", "scarcity": scarcity, "performance": performance}
    load(SimpleNamespace(analyst=None), month, **given)


def market(*args, **kwargs):
    m = ledger(*args, **kwargs)
    m.window = open_window(m)
    return m


def take_transactions(period):
    """Give another period the same resources, and a first annual auction that is open."""
    resources = {
        name: Resource(name, owner, zone, ResourceType.GENERATOR, Status.EXISTING, mw(most))
        for name, owner, zone, most, _ in FLEET
    }
    with audit.operation() as now:
        store_qualified(stored := open_period(period, "2022"), AREAS, resources, ())
        line = LedgerLine("R1", date(period, 6, 1), "fca", "cleared", mw(1), price(6))
        write_lines(audit.record(now, None, "test.cleared", "the market"), [line])
        transactions.schedule(stored, 1, "auction 1", now + timedelta(days=2))


def open_window(m, month=None, opens_in=timedelta(hours=-1)):
    opens_at = timezone.now() + opens_in
    return windows.announce_window(
        actor=m.reviewer,
        period=PERIOD,
        month=month,
        opens_at=opens_at,
        closes_at=opens_at + timedelta(days=2),
    )


def terms(kind, **cells):
    return typed_cells(Kind(kind).table, {name: str(cell) for name, cell in cells.items()})


def supply(source, sink, megawatts, term="annual", **more):
    cells = {"transferring": source, "acquiring": sink, "mw": megawatts, "term": term}
    return terms("supply", period=PERIOD, **cells, **more)


def submit(user, given, kind="supply"):
    return trading.submit(actor=user, trades=[(Kind(kind), given)])[0]


def confirm(user, trade):
    return trading.confirm(actor=user, trade_id=trade.pk, version=trade.version)


def review(m, window=None):
    window = windows.move_close(actor=m.reviewer, window=window or m.window)
    digest = queries.preview(m.reviewer, window).digest
    return reviewing.commit_review(actor=m.reviewer, window=window, digest=digest)


def held(name, month=JULY):
    positions = load_positions(PERIOD, month)
    return positions.holders[name].held[positions.places(month)[0]]
