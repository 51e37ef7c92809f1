"""A synthetic window on the synthetic fleet. Every company and trade is fictional."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from random import Random

from bilaterals import tables
from bilaterals.rules.trades import Bilateral
from market.areas import Areas
from market.positions import tables as position_tables
from market.positions.holders import MONTHS, Holder, Positions, Source
from market.resources import Resource
from market.samples import forward_auction
from market.tables import Table, table_files
from market.units import mw, price

TRADES = 1_000
DESCRIPTION = "A synthetic window. Every company, resource and trade is fictional."
_OPEN = timedelta(days=5)
_HEADROOM = mw(5)
_SMALLEST = mw(5)


def sample_files(
    scale: int, seed: int, trades: int = TRADES, *, zonal_limits: bool = False
) -> dict[str, str]:
    """Return a sample case of about 1,500 resources and `trades` trades, both times `scale`.

    They are for one month. With `zonal_limits` they are annual, which the 2014 rules allow.
    """
    auction, random = forward_auction(scale, seed, zonal_limits=zonal_limits), Random(seed)
    period = auction.settings.period
    month = None if zonal_limits else date(period, 7, 1)
    holders = {name: _holder(each, random) for name, each in auction.resources.items()}
    totals = Positions(period, auction.areas, holders).totals
    # Limits this close to the totals make some trades fail for adequacy.
    areas = Areas(
        replace(area, limit=totals[name][0] + _HEADROOM * (-1 if area.has_floor else 1))
        for name, area in auction.areas.items()
    )
    closes_at = datetime(period, 5 if month else 1, 12, 22, tzinfo=UTC)
    rows: dict[Table, Iterator[dict[str, object]]] = {
        position_tables.ZONES: (
            {"zone": name, "kind": a.kind, "parent": a.parent, "limit_mw": a.given_limit}
            for name, a in areas.items()
        ),
        position_tables.RESOURCES: (
            {
                "resource": name,
                "participant": each.participant,
                "zone": each.zone,
                "type": each.type,
                "status": auction.resources[name].status,
                "qualified_mw": each.summer,
                "exported_mw": each.exported,
                "poorly_performing": each.poorly_performing,
            }
            for name, each in holders.items()
        ),
        position_tables.OBLIGATIONS: (
            {"resource": name, "source": Source.FCA, "mw": each.held[0], "price": price("9.55")}
            for name, each in holders.items()
            if each.held[0]
        ),
    }
    settings = {"period": period, "closes_at": closes_at, "description": DESCRIPTION}
    made = _trades(list(holders.values()), trades * scale, month, closes_at, random)
    records = {table.name: each for table, each in rows.items()}
    return table_files(
        {"settings": [settings], **records, "bilaterals": map(position_tables.trade_row, made)},
        tables.TABLES,
    )


def _holder(resource: Resource, random: Random) -> Holder:
    size, percent = resource.qualified, random.choice((0, 60, 80, 90, 95, 100, 100, 100))
    return Holder(
        *(resource.name, resource.participant, resource.zone, resource.type, size, size),
        held=(size * percent // 100,) * MONTHS,
        exported=size if not percent and random.random() < 0.05 else 0,
        poorly_performing=random.random() < 0.005,
    )


def _trades(
    holders: Sequence[Holder], count: int, month: date | None, closes_at: datetime, random: Random
) -> Iterator[Bilateral]:
    """Yield random trades.

    Most stay in their zone. A few repeat a pair, ask too much or are never confirmed.
    """
    holders = [each for each in holders if each.summer >= _SMALLEST]
    sellers = [each for each in holders if each.held[0]]
    buyers = [each for each in holders if each.held[0] < each.summer]
    local = defaultdict(list)
    for each in buyers:
        local[each.zone].append(each)
    parts = 2 + 2 * count // len(buyers)
    seconds = sorted(random.sample(range(1, _OPEN.days * 86_400), count), reverse=True)
    pairs: list[tuple[Holder, Holder]] = []
    for number, before_close in enumerate(seconds, start=1):
        source = sink = random.choice(sellers)
        if pairs and random.random() < 0.05:
            source, sink = random.choice(pairs)
        near = local[source.zone]
        while sink is source:
            sink = random.choice(near if near and random.random() < 0.6 else buyers)
        pairs.append((source, sink))
        most, draw = min(source.held[0], sink.summer - sink.held[0]), random.random()
        yield Bilateral(
            f"T{number:06}",
            source.name,
            sink.name,
            month,
            2 * most if draw < 0.04 else random.randint(1, max(1, most // parts)),
            None if draw > 0.97 else closes_at - timedelta(seconds=before_close),
            random.randrange(0, price(12), price("0.05")),
        )
