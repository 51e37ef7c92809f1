"""What a result from 0.2.0 or before hands on, read from its stored record.

Those releases kept the floor's proration and each bid's fate only in an award's reasons. The
wording that is matched here is theirs, and the audit log's hashes keep it from changing. Nothing is
replayed, since a corrected rule could give another result than the one that was approved.
"""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from fca.models import Auction
from market.positions.cleared import LASTING_KINDS, Cleared, ClearedBid, Lock, ZoneRates
from market.resources import BidKind, Condition, ResourceType
from market.units import Kilowatts, mw, price, round_half_away

Record = Mapping[str, Any]
_MW = r"([\d,.]+) MW"
_PRORATED = re.compile(rf"At the price floor, {_MW} share the payment for {_MW}")
_LEFT_AT_START = re.compile(rf"{_MW} left at the starting price, by its (.+)")
_LEFT_IN_ROUND = re.compile(
    rf"{_MW} left at \$([\d,]+\.\d+)(?:, where .* its bid of \$([\d,]+\.\d+))?(.*)"
)
_RATIONED = re.compile(rf", and was rationed from {_MW} to {_MW}")


def is_early(auction: Auction) -> bool:
    """Whether a concluded auction's result is from 0.2.0 or before, and so names no release."""
    return "release" not in auction.result.record


def early_cleared(auction: Auction) -> Cleared:
    """Return the rates, locks and cleared bids of a result from 0.2.0 or before.

    `auction` may also be a migration's model.
    """
    record, awards = (
        auction.result.record,
        dict(auction.awards.values_list("resource__code", "record")),
    )
    period, proration, locks = int(record["period"]), Fraction(1), {}
    emergency: Counter[str] = Counter()
    for name, award in awards.items():
        if award["type"] == ResourceType.EMERGENCY_GENERATION:
            emergency[award["zone"]] += mw(award["cso_mw"])
        for reason in award["reasons"]:
            if found := _PRORATED.fullmatch(reason["text"]):
                proration = Fraction(_mw(found[2]), _mw(found[1]))
        for portion in award["portions"]:
            if int(award["periods"]) > 1 and portion["kind"] == "auction":
                last = period + int(award["periods"]) - 1
                locks[name] = Lock(period, last, mw(portion["mw"]), price(portion["rate"]))
    zones = {
        name: _rates(zone, proration, emergency[name]) for name, zone in record["zones"].items()
    }

    curves = defaultdict(list)
    for row in csv.DictReader(io.StringIO(auction.opening_case.files["bids.csv"])):
        if row["kind"] in LASTING_KINDS:
            curves[row["resource"]].append(row)
    left: Counter[tuple[str, BidKind, str]] = Counter()
    for name, curve in curves.items():
        for bid, size in _departures(awards[name], curve, price(record["starting_price"])):
            left[name, BidKind(bid["kind"]), bid.get("interface") or ""] += size
    return Cleared(zones, locks, sorted(ClearedBid(*key, size) for key, size in left.items()))


def _rates(zone: Record, proration: Fraction, emergency: Kilowatts) -> ZoneRates:
    """Return a zone's rates. Those releases applied the floor's proration to every zone."""
    cleared, existing = price(zone["price"]), price(zone["existing_rate"])
    prorated = round_half_away(cleared * proration)
    # What III.13.2.8 leaves at the clearing price is prorated with it.
    penalty = price(zone["penalty_rate"] or zone["price"])
    return ZoneRates(
        cleared,
        existing,
        Condition(zone["condition"]),
        prorated,
        round_half_away(existing * proration),
        prorated if penalty == cleared else penalty,
        emergency,
    )


def _departures(
    award: Record, curve: Sequence[Record], starting_price: int
) -> Iterator[tuple[Record, Kilowatts]]:
    """Yield each of some bids that an award's reasons say left, and how much left by it."""
    bids = sorted(curve, key=lambda bid: -mw(bid["mw"]))
    at_start = [bid for bid in bids if price(bid["price"]) >= starting_price]
    by_price = {price(bid["price"]): bid for bid in bids}
    for reason in award["reasons"]:
        if found := _LEFT_AT_START.fullmatch(reason["text"]):
            if bid := next((b for b in at_start if BidKind(b["kind"]).label == found[2]), None):
                at_start.remove(bid)
                yield bid, _mw(found[1])
        elif found := _LEFT_IN_ROUND.fullmatch(reason["text"]):
            bid = by_price.get(price((found[3] or found[2]).replace(",", "")))
            if bid and not found[4].startswith(", but cleared"):
                kept = _RATIONED.match(found[4])
                yield bid, _mw(found[1]) - (_mw(kept[2]) if kept else 0)


def _mw(text: str) -> Kilowatts:
    return mw(text.replace(",", ""))
