"""What changed between two auctions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fca.output.records import Record, keyed, records_text
from fca.rules.results import AuctionResult
from market import VERSION
from market.rulebook import Provenance
from market.tables.editions import edition_file
from market.units import money_text, mw_text, price_text

T = TypeVar("T")


class Change(NamedTuple):
    """A figure in each auction. It is None in one that lacks the area or resource."""

    before: int | None
    after: int | None

    @property
    def difference(self) -> int:
        return (self.after or 0) - (self.before or 0)


class Row(NamedTuple):
    price: Change
    """An area's price, or a resource's rate."""
    mw: Change
    payment: Change
    notes: tuple[str | None, str | None]
    """An area's condition, or the reasons for an award."""


@dataclass(frozen=True)
class Comparison:
    mw: Change
    monthly_payment: Change
    annual_payment: Change
    areas: dict[str, Row]
    awards: dict[str, Row]
    """Those whose obligation or rate differs, the largest change in MW first."""
    rules: tuple[str, str]
    """Each auction's edition."""


def compare(before: AuctionResult, after: AuctionResult) -> Comparison:
    def change(pair: tuple[T | None, T | None], figure: Callable[[T], int]) -> Change:
        return Change(*(None if each is None else figure(each) for each in pair))

    areas, awards = {}, {}
    for name in {**before.areas, **after.areas}:
        zones = (before.areas.get(name), after.areas.get(name))
        first, second = (str(zone.terms.condition) if zone else None for zone in zones)
        areas[name] = Row(
            change(zones, lambda area: area.price),
            change(zones, lambda area: area.cleared),
            change(zones, lambda area: area.monthly_payment),
            (first, second),
        )
    for name in sorted({*before.awards, *after.awards}):
        pair = (before.awards.get(name), after.awards.get(name))
        rate, cso = change(pair, lambda award: award.rate), change(pair, lambda award: award.cso)
        if rate.before != rate.after or cso.before != cso.after:
            first, second = (award.explanation if award else None for award in pair)
            awards[name] = Row(
                rate, cso, change(pair, lambda a: a.monthly_payment), (first, second)
            )
    return Comparison(
        Change(before.total_cso, after.total_cso),
        Change(before.monthly_payment, after.monthly_payment),
        Change(before.annual_payment, after.annual_payment),
        areas,
        dict(sorted(awards.items(), key=lambda item: -abs(item[1].mw.difference))),
        (before.auction.settings.rules, after.auction.settings.rules),
    )


def comparison_record(comparison: Comparison) -> Record:
    return {
        "rules": dict(zip("ab", comparison.rules, strict=True)),
        "release": VERSION,
        "cleared_mw": _record(comparison.mw, mw_text),
        "monthly_payment": _record(comparison.monthly_payment, money_text),
        "annual_payment": _record(comparison.annual_payment, money_text),
        "zones": {
            n: _row(row, "price", "cleared_mw", "condition") for n, row in comparison.areas.items()
        },
        "awards": {
            n: _row(row, "rate", "cso_mw", "explanation") for n, row in comparison.awards.items()
        },
    }


def comparison_files(comparison: Comparison) -> dict[str, str]:
    record = comparison_record(comparison)
    return {
        **edition_file(Provenance(" and ".join(dict.fromkeys(comparison.rules)))),
        "zone_changes.csv": records_text(keyed("zone", record["zones"])),
        "award_changes.csv": records_text(keyed("resource", record["awards"]), ["resource"]),
    }


def _row(row: Row, price: str, mw: str, note: str) -> Record:
    return {
        price: _record(row.price, price_text),
        mw: _record(row.mw, mw_text),
        "monthly_payment": _record(row.payment, money_text),
        note: dict(zip("ab", row.notes, strict=True)),
    }


def _record(change: Change, text: Callable[[int], str]) -> Record:
    a, b = (None if figure is None else text(figure) for figure in change)
    return {"a": a, "b": b, "change": text(change.difference)}
