"""Sealed submissions as steps, and an auction as a case."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from django.db.models import QuerySet

from bilaterals.loaders.holds import confirmed_trades, unreviewed_windows
from fca.loaders.replacement import to_replace
from fca.models import ReconfigurationAuction, ReconfigurationResult, SealedSubmission
from fca.output.reconfiguration import result_record
from fca.rules.reconfiguration.admission import trimmed
from fca.rules.reconfiguration.auction import clear_reconfiguration
from fca.rules.reconfiguration.inputs import IsoStep, Side, Step
from fca.rules.reconfiguration.results import ClearedReconfiguration, ledger_lines
from fca.tables.reconfiguration import TABLES, reconfiguration_from
from market.positions.holders import LedgerLine, Positions
from market.positions.tables import ANNUAL, trade_row
from market.rulebook import AUCTIONS
from market.tables import Records
from market.units import Kilowatts, Price, show_mw
from registry.frozen import FrozenCase
from registry.loaders.positions import load_positions, position_records


class Offer(NamedTuple):
    """A step on either side, without the resource or zone that it is for."""

    side: Side
    price: Price
    mw: Kilowatts


class Counted(NamedTuple):
    """The steps that enter the clearing, and a note for each resource whose steps were cut."""

    steps: tuple[Step, ...]
    iso_steps: tuple[IsoStep, ...]
    trims: dict[str, str]


@dataclass(frozen=True)
class TrimmedCase(FrozenCase):
    """The case to clear, and a note for each resource whose steps were cut."""

    tables, rulebook = TABLES, AUCTIONS

    trims: dict[str, str]


class ClearedCase(NamedTuple):
    case: TrimmedCase
    result: ClearedReconfiguration
    record: dict[str, Any]

    def lines(self, auction: ReconfigurationAuction) -> Iterator[LedgerLine]:
        return ledger_lines(self.result, auction.basis)


def positions_of(auction: ReconfigurationAuction) -> Positions:
    return load_positions(auction.period_id, auction.closing_day, auction.month)


def positions_with_holds(auction: ReconfigurationAuction, resources: Collection[str]) -> Positions:
    """Return the positions, with the confirmed bilaterals that hold some resources' MW."""
    windows = unreviewed_windows(auction.period_id, auction.month)
    return replace(positions_of(auction), confirmed=confirmed_trades(windows, resources))


def offers_in(steps: Mapping[str, Sequence[Sequence[Any]]]) -> dict[str, list[Offer]]:
    return {
        name: [Offer(Side(side), price, mw) for side, price, mw in steps[name]]
        for name in sorted(steps)
    }


def latest_steps(submissions: QuerySet[SealedSubmission]) -> dict[str, list[Offer]]:
    """Return the latest steps for each resource or zone, without those withdrawn."""
    latest: dict[str, Any] = {}
    for steps in submissions.order_by("received_at", "id").values_list("steps", flat=True):
        latest |= steps
    return offers_in({name: steps for name, steps in latest.items() if steps})


def counted(auction: ReconfigurationAuction, positions: Positions) -> Counted:
    """Return the current steps, cut to what the positions allow. A former owner's do not count."""
    steps: list[Step] = []
    trims = {}
    for name, offers in _owners_steps(auction, positions).items():
        sent = [Step(name, *offer) for offer in offers]
        kept = trimmed(positions, auction.month, name, sent)
        steps += kept
        if kept != sent:
            trims[name] = _trim_text(sent, kept)
    own = replacing_offers(auction, positions)
    own |= latest_steps(auction.submissions.filter(participant=None))
    iso_steps = (IsoStep(zone, *offer) for zone, offers in own.items() for offer in offers)
    return Counted(tuple(steps), tuple(iso_steps), trims)


def replacing_offers(
    auction: ReconfigurationAuction, positions: Positions
) -> dict[str, list[Offer]]:
    """Return the ISO's bids to replace what it released, in each area where staff sent nothing."""
    if auction.month:
        return {}
    result = ReconfigurationResult.objects.filter(auction=auction)
    if not (due := to_replace(positions, result.values_list("entry", flat=True).first())):
        return {}
    sent = auction.submissions.filter(participant=None).values_list("steps", flat=True)
    named = {area for steps in sent for area in steps}
    return {
        area: [Offer(Side.DEMAND, auction.price_cap, mw)]
        for area, mw in due.items()
        if area not in named
    }


def _owners_steps(auction: ReconfigurationAuction, positions: Positions) -> dict[str, list[Offer]]:
    latest: dict[str, Any] = {}
    sent = auction.submissions.exclude(participant=None).order_by("received_at", "id")
    for sender, steps in sent.values_list("participant__name", "steps"):
        latest |= {n: s for n, s in steps.items() if positions.holders[n].participant == sender}
    return offers_in({name: steps for name, steps in latest.items() if steps})


def current_case(auction: ReconfigurationAuction) -> TrimmedCase:
    """Return the case that would be cleared now. Call it in a snapshot or an operation."""
    bidders = list(_owners_steps(auction, positions_of(auction)))
    positions = positions_with_holds(auction, bidders)
    bids = counted(auction, positions)
    settings = {
        "period": auction.period_id,
        "description": str(auction),
        "rules": auction.period.rules,
        "term": auction.month or ANNUAL,
        "price_cap": auction.price_cap,
    }
    records: Records = {
        "settings": [settings],
        **position_records(auction.period_id, auction.closing_day, auction.month),
        "confirmed_trades": map(trade_row, positions.confirmed),
        "bids": map(Step._asdict, bids.steps),
        "iso_bids": map(IsoStep._asdict, bids.iso_steps),
    }
    return TrimmedCase.of(records, bids.trims)


def final_case(result: ReconfigurationResult) -> TrimmedCase:
    return TrimmedCase(result.files, result.trims)


def outcome_of(case: TrimmedCase) -> ClearedCase:
    """Clear a case, and return it with its result and that result's record."""
    result = clear_reconfiguration(reconfiguration_from(case.read()))
    return ClearedCase(case, result, result_record(result))


def _trim_text(sent: Sequence[Step], kept: Sequence[Step]) -> str:
    cuts = []
    for side in Side:
        before, after = (sum(s.mw for s in steps if s.side is side) for steps in (sent, kept))
        if before != after:
            cuts.append(f"its {side} steps were trimmed from {show_mw(before)} to {show_mw(after)}")
    return (
        "Its position, designations or confirmed trades changed after it bid, "
        f"so {' and '.join(cuts)}."
    )
