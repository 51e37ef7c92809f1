"""Clearing each committed auction again from its submissions, and checking its ledger lines."""

import json
from collections.abc import Iterator
from typing import Any

from fca.loaders import reconfiguration as stored
from fca.models import ReconfigurationAuction, ReconfigurationResult
from market.calendar import period_months
from market.faults import Refusal
from market.positions.holders import LedgerLine, Source
from market.units import MW_PLACES, price, to_fixed
from registry.audit import canonical, digest
from registry.loaders.ledger import ledger_faults
from registry.models import AnnualAuction, AuditEntry, Obligation
from registry.verification import Change, Finding, bid_faults, logged, record_changes, run_findings

SCHEDULING = ("announced", "moved", "closed")


def reconfiguration_findings() -> Iterator[Finding]:
    """Yield a finding for each stored record that differs. Later ones may follow from the first."""
    for announced in AuditEntry.objects.filter(action="reconfiguration.announced"):
        number = int(announced.subject.split()[1])
        if auction := ReconfigurationAuction.objects.filter(pk=number).first():
            yield from _auction_findings(auction)
        else:
            yield f"{announced.subject} is missing"
    yield from _handover_faults()
    lines = Obligation.objects.filter(source=Obligation.Source.RECONFIGURATION)
    for line in lines.exclude(entry__in=ReconfigurationResult.objects.values("entry"))[:1]:
        yield f"obligation {line.pk} ({line}) comes from no reconfiguration auction"


def _handover_faults() -> Iterator[str]:
    """Hold the terms and prices by which transactions settle to those of their auctions."""
    expected = {}
    for auction in ReconfigurationAuction.objects.filter(month=None, cancelled_at=None):
        if auction.takes_transactions:
            result = ReconfigurationResult.objects.filter(auction=auction).first()
            zones = result.record["zones"] if result else {}
            prices = {name: price(zone["price"]) for name, zone in zones.items()}
            expected[auction.basis] = auction.period_id, auction.number, auction.closes_at, prices
    held = {
        each.basis: (each.period_id, each.number, each.closes_at, each.prices)
        for each in AnnualAuction.objects.all()
    }
    for name in sorted(expected.keys() | held.keys()):
        if expected.get(name) != held.get(name):
            yield f"what the registry holds of reconfiguration {name} is not its terms and prices"


def _logged(auction: ReconfigurationAuction, *actions: str) -> list[dict[str, Any]]:
    return logged(auction.subject, *(f"reconfiguration.{action}" for action in actions))


def _auction_findings(auction: ReconfigurationAuction) -> Iterator[Finding]:
    if _logged(auction, *SCHEDULING)[-1] != json.loads(canonical(auction.terms())):
        yield f"{auction.subject} does not have the terms that were logged"
    if bool(_logged(auction, "cancelled")) != bool(auction.cancelled_at):
        yield f"{auction.subject} and the log differ on whether it is cancelled"
    submissions = auction.submissions.select_related("participant", "user")
    yield from bid_faults(auction.subject, "reconfiguration.submitted", submissions)
    result = ReconfigurationResult.objects.filter(auction=auction).first()
    if len({bool(_logged(auction, "approved")), bool(result), bool(auction.finalised_at)}) > 1:
        yield f"{auction.subject} and the log differ on whether its result is final"
    elif result:
        case = stored.final_case(result)
        hashes = {"case": case.digest, "result": digest([result.record, case.trims])}
        replay = _replay(auction, result)
        yield from run_findings(result, hashes, auction.provenance, replay, "Its awards stand.")


def _replay(auction: ReconfigurationAuction, kept: ReconfigurationResult) -> Iterator[Change | str]:
    if kept.entry.subject != auction.subject:
        yield f"{kept} is not the one that {kept.entry} approved"
    yield from ledger_faults(kept.entry, _awarded_lines(auction, kept.record))
    outcome = stored.outcome_of(stored.final_case(kept))
    case = outcome.result.case
    bids = stored.counted(auction, case.positions)
    if (bids.steps, bids.iso_steps) != (tuple(case.steps), tuple(case.iso_steps)):
        raise Refusal("it did not count the steps that were submitted, as they are trimmed")
    yield from record_changes(kept.record, outcome.record)


def _awarded_lines(auction: ReconfigurationAuction, record: dict[str, Any]) -> Iterator[LedgerLine]:
    """Yield the ledger lines of a stored result."""
    for name, award in record["awards"].items():
        if awarded := to_fixed(award["mw"], MW_PLACES):
            rate = price(award["price"])
            for month in [auction.month] if auction.month else period_months(auction.period_id):
                yield LedgerLine(name, month, Source.RECONFIGURATION, auction.basis, awarded, rate)
