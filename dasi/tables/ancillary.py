"""The tables that an ancillary settlement adds to an energy case, and how they are read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from dasi.rules.ancillary.inputs import Published
from dasi.rules.products import PRICE_NAMES, Product
from dasi.tables.declarations import ANCILLARY_OFFERS
from dasi.tables.published import ANCILLARY_AWARDS, ANCILLARY_PRICES, STRIKES
from market.calendar import is_on_the_hour
from market.faults import MOST_FAULTS, Fault
from market.grid.transactions import CAPACITY_EXPORTS, IMPORT_OFFERS
from market.series import MISSING
from market.tables import Case, LongTable, Row, Table

_OFF_THE_HOUR = "this must be the start of an hour"

MARKET = "ancillary"
TABLES = (STRIKES, ANCILLARY_AWARDS, ANCILLARY_PRICES)
AWARD_ROWS = Table(
    ANCILLARY_AWARDS.name,
    ANCILLARY_AWARDS.doc,
    ANCILLARY_AWARDS.columns,
    key=["asset", "hour_start", "product"],
    optional=True,
)
"""The awards as rows, which energy settlement stores as it does its other dated tables."""
_ByAward = dict[datetime, dict[tuple[str, Product], int]]


def published_from(case: Case) -> Published:
    """Return a case's strikes, prices, awards and transactions. Faults are added to the case."""
    strikes = {hour: row["strike"] for hour, row in _hourly(case, STRIKES)}
    return with_transactions(prices_and_awards(case)._replace(strikes=strikes), case)


def prices_and_awards(case: Case) -> Published:
    """Return the prices, the awards and their offer prices. Faults are added to the case."""
    awards: _ByAward = defaultdict(dict)
    offers: _ByAward = defaultdict(dict)
    adders: _ByAward = defaultdict(dict)
    for hour, row in _hourly(case, ANCILLARY_OFFERS):
        offers[hour] |= {(row["asset"], p): row[p] for p in Product if row[p] is not None}
    faults, table = [], ANCILLARY_AWARDS.name
    for line, mwh, offer, adder, asset, start, product in _award_rows(case):
        hour = start.astimezone(UTC)
        if not is_on_the_hour(hour):
            faults.append(Fault(_OFF_THE_HOUR, table, line, "hour_start"))
        elif (asset, product) in awards[hour]:
            message = f"an earlier line gives its {product} for the same hour"
            faults.append(Fault(message, table, line, "asset", asset))
        awards[hour][asset, product] = mwh
        if offer not in (None, MISSING):
            offers[hour][asset, product] = offer
        if adder:
            adders[hour][asset, product] = adder
    case.faults += faults[:MOST_FAULTS]
    prices = {h: {n: row[n] for n in PRICE_NAMES} for h, row in _hourly(case, ANCILLARY_PRICES)}
    return Published({}, prices, dict(awards), offer_prices=dict(offers), zonal_adders=dict(adders))


def price_and_award_rows(days: Iterable[Published]) -> dict[str, list[dict[str, Any]]]:
    """Return the rows of `ancillary_prices` and `ancillary_awards`, by table."""
    prices: list[dict[str, Any]] = []
    awards: list[dict[str, Any]] = []
    for published in days:
        prices += ({"hour_start": hour, **own} for hour, own in published.prices.items())
        awards += (
            {"asset": asset, "hour_start": hour, "product": product, "mwh": mwh}
            | {"offer_price": published.offer_prices.get(hour, {}).get((asset, product))}
            | {"zonal_adder": published.zonal_adders.get(hour, {}).get((asset, product), 0)}
            for hour, own in published.awards.items()
            for (asset, product), mwh in own.items()
            if mwh
        )
    return {ANCILLARY_PRICES.name: prices, ANCILLARY_AWARDS.name: awards}


def with_transactions(published: Published, case: Case) -> Published:
    """Return `published` with a case's import offers and capacity exports.

    Energy's reader checks those rows.
    """
    offers: dict[datetime, dict[tuple[str, str], int]] = defaultdict(dict)
    exports: dict[datetime, dict[str, int]] = defaultdict(dict)
    for row in (row for row in case.rows(IMPORT_OFFERS) if row.ok):
        hour = row["hour_start"].astimezone(UTC)
        offers[hour][row["participant"], row["location"]] = row["mwh"] if row["submitted"] else 0
    for row in (row for row in case.rows(CAPACITY_EXPORTS) if row.ok):
        exports[row["hour_start"].astimezone(UTC)][row["participant"]] = -row["mwh"]
    return published._replace(import_offers=dict(offers), capacity_exports=dict(exports))


def _hourly(case: Case, table: Table) -> list[tuple[datetime, Row]]:
    rows = [(row["hour_start"].astimezone(UTC), row) for row in case.rows(table) if row.ok]
    case.faults += [r.fault("hour_start", _OFF_THE_HOUR) for h, r in rows if not is_on_the_hour(h)]
    return rows


def _award_rows(case: Case) -> Iterator[tuple[Any, ...]]:
    """Yield each award's line, MWh, offer price, zonal adder, asset, hour and product."""
    numbers, keys = ("mwh", "offer_price", "zonal_adder"), ("asset", "hour_start", "product")
    if not isinstance(case.tables[ANCILLARY_AWARDS.name], LongTable):
        rows = (row for row in case.rows(AWARD_ROWS) if row.ok)
        yield from ((row.line, *(row[name] for name in (*numbers, *keys))) for row in rows)
        return
    frame = case.frame(ANCILLARY_AWARDS)
    for batch in frame.batches:
        yield from zip(
            map(int, batch.lines),
            *(batch.cells[name].tolist() for name in numbers),
            *([frame.vocabularies[n][code] for code in batch.cells[n].tolist()] for n in keys),
            strict=True,
        )
