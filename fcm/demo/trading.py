"""Periods whose auctions are final, with a monthly and an annual window open for trades."""

from datetime import date, timedelta
from typing import NamedTuple

from django.utils import timezone

from bilaterals.models import Trade
from bilaterals.operations import trading, windows
from bilaterals.tables.terms import Kind
from fca.operations.reconfiguration.windows import announce
from fcm.demo.cleared import choose_cast, reduced, run_auction
from fcm.demo.months import settled_months
from fcm.demo.people import People, players_of
from market.auction_inputs.inputs import Auction
from market.calendar import next_month, operating_day, period_months, period_of
from market.resources import Resource
from market.tables.cells import typed_cells

OPEN_FOR = timedelta(days=7)


def load(sample: Auction, people: People) -> None:
    now, players = timezone.now().replace(minute=0, second=0, microsecond=0), players_of(people)
    today, closes_at = operating_day(now), now + OPEN_FOR
    month = next_month(operating_day(closes_at + OPEN_FOR))
    current, ahead = period_of(today), period_of(month) + 1
    cast = own, near, far, farther = choose_cast(sample, players)
    case = reduced(sample, players, cast)
    for period in range(period_of(settled_months()[0]), ahead + 1):
        run_auction(case, period, people)

    monthly, annual = _Desk(people, period_of(month), month), _Desk(people, ahead, None)
    for desk in (monthly, annual):
        windows.announce_window(
            actor=people["reviewer"],
            period=desk.period,
            month=desk.month,
            opens_at=now,
            closes_at=closes_at,
        )
    # The zone has 5 MW of room. The first trade leaves 2 MW, so the third will be rejected.
    monthly.confirm(monthly.offer(own, far, "3", "4.25"))
    monthly.confirm(monthly.offer(near, own, "2", "5.10"))
    monthly.confirm(monthly.offer(own, farther, "8", "4.40"))
    monthly.offer(own, near, "1.5", "4.75")
    monthly.offer(far, own, "1", "3.90")
    # The first would be rejected in its turn, but net of the second it fits.
    annual.confirm(annual.offer(own, far, "8", "6.00"))
    annual.confirm(annual.offer(farther, own, "4", "6.50"))

    served = monthly.submit(
        players[0],
        Kind.LOAD,
        transferring=players[0],
        acquiring=players[1],
        zone=own.zone,
        first_month=f"{today:%Y-%m}",
        last_month=f"{period_months(current)[-1]:%Y-%m}",
        mw="10",
    )
    monthly.confirm(served)
    # A month's bilaterals are reviewed just before its auction (III.13.5.1.1.3(b)).
    announce(
        actor=people["auctioneer"],
        period=monthly.period,
        month=month,
        closes_at=closes_at + OPEN_FOR,
    )


class _Desk(NamedTuple):
    people: People
    period: int
    month: date | None

    def offer(self, source: Resource, sink: Resource, megawatts: str, price: str) -> Trade:
        return self.submit(
            source.participant,
            Kind.SUPPLY,
            period=str(self.period),
            term=f"{self.month:%Y-%m}" if self.month else "annual",
            transferring=source.name,
            acquiring=sink.name,
            mw=megawatts,
            price=price,
        )

    def submit(self, participant: str, kind: Kind, **cells: str) -> Trade:
        user = self.people["bidder" if participant == players_of(self.people)[0] else "rival"]
        return trading.submit(actor=user, trades=[(kind, typed_cells(kind.table, cells))])[0]

    def confirm(self, trade: Trade) -> None:
        user = self.people["rival" if trade.proposer == self.people["bidder"] else "bidder"]
        trading.confirm(actor=user, trade_id=trade.pk, version=trade.version)
