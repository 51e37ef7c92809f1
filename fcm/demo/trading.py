"""Trades of every kind that today's rules have, and the reconfiguration auctions that are open."""

from datetime import date, datetime
from typing import NamedTuple

from django.utils import timezone

from bilaterals.models import Trade
from bilaterals.operations import trading, windows
from bilaterals.tables.terms import Kind
from fca.operations.reconfiguration.windows import announce
from fcm.demo.fleet import Cast, Fleet
from fcm.demo.months import OPEN_FOR, today, traded_month
from fcm.demo.people import PLAYERS, People
from fcm.demo.scarcity import intervals_of, unbilled_event
from market.calendar import period_months, period_of, period_start
from market.resources import Resource
from market.samples import ZONAL_PERIOD
from market.tables.cells import typed_cells


def load(fleet: Fleet, people: People) -> None:
    now, month = timezone.now().replace(minute=0, second=0, microsecond=0), traded_month()
    own, near, far, farther = fleet.cast
    desk, period, closes_at = _Desk(people, month), period_of(month), now + OPEN_FOR
    windows.announce_window(
        actor=people["reviewer"], period=period, month=month, opens_at=now, closes_at=closes_at
    )
    # The zone has 5 MW of room. The first trade leaves 2 MW, so the third will be rejected.
    desk.confirm(desk.offer(own, far, "3", "4.25"))
    desk.confirm(desk.offer(near, own, "2", "5.10"))
    desk.confirm(desk.offer(own, farther, "8", "4.40"))
    desk.offer(own, near, "1.5", "4.75")
    desk.offer(far, own, "1", "3.90")
    # A month's bilaterals are reviewed just before its auction (III.13.5.1.1.3(b)).
    announce(actor=people["auctioneer"], period=period, month=month, closes_at=closes_at + OPEN_FOR)

    served = desk.submit(
        PLAYERS[0],
        Kind.LOAD,
        transferring=PLAYERS[0],
        acquiring=PLAYERS[1],
        zone=own.zone,
        first_month=f"{today():%Y-%m}",
        last_month=f"{period_months(period_of(today()))[-1]:%Y-%m}",
        mw="10",
    )
    desk.confirm(served)
    start, *_, end = (each.isoformat() for each in intervals_of(unbilled_event())[-7:])
    sale = {
        "seller": near.name,
        "buyer": fleet.tripping.name,
        "start": start,
        "end": end,
        "mw": "5",
    }
    desk.submit(near.participant, Kind.SCORE, **sale)
    # No later period has annual reconfiguration auctions.
    if month <= period_start(ZONAL_PERIOD):
        _annual_auction(desk, fleet.cast, closes_at + OPEN_FOR)


def _annual_auction(desk: "_Desk", cast: Cast, closes_at: datetime) -> None:
    """Announce it, with a transaction that waits for the bidder."""
    announce(actor=desk.people["auctioneer"], period=ZONAL_PERIOD, closes_at=closes_at)
    desk.submit(
        cast.far.participant,
        Kind.RECONFIGURATION,
        period=str(ZONAL_PERIOD),
        auction="1",
        transferring=cast.far.name,
        acquiring=cast.own.name,
        mw="4",
        price="6.00",
    )


class _Desk(NamedTuple):
    people: People
    month: date

    def offer(self, source: Resource, sink: Resource, megawatts: str, price: str) -> Trade:
        return self.submit(
            source.participant,
            Kind.SUPPLY,
            period=str(period_of(self.month)),
            term=f"{self.month:%Y-%m}",
            transferring=source.name,
            acquiring=sink.name,
            mw=megawatts,
            price=price,
        )

    def submit(self, participant: str, kind: Kind, **cells: str) -> Trade:
        user = self.people["bidder" if participant == PLAYERS[0] else "rival"]
        return trading.submit(actor=user, trades=[(kind, typed_cells(kind.table, cells))])[0]

    def confirm(self, trade: Trade) -> None:
        user = self.people["rival" if trade.proposer == self.people["bidder"] else "bidder"]
        trading.confirm(actor=user, trade_id=trade.pk, version=trade.version)
