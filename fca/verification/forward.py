"""Replaying each stored auction from its submissions, and holding every record to the audit log.

Nothing here uses the remembered clocks of `fca.loaders.live`.
"""

import json
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial

from fca.loaders.live import (
    AuctionCase,
    LiveAuction,
    bid_rows,
    finish_clock,
    latest_bids,
    outcome_record,
    replay_round,
    unreached_proxies,
    with_decisions,
)
from fca.loaders.results import as_stored, result_changes, stored_record
from fca.loaders.setup import zone_curves_of
from fca.loaders.substitution import as_substitution, entries_from, latest_entries
from fca.models import (
    Auction,
    CorrectionWithdrawal,
    CountedBids,
    LateCorrection,
    OpeningCase,
    ReliabilityDecision,
    Result,
    Round,
    Submission,
)
from fca.models.substitution import REJECTED, SUBMITTED
from fca.rules.auction import conclude
from fca.rules.clock import Clock, enter_bids, open_clock
from fca.rules.obligations import ledger_lines
from fca.rules.results import AuctionResult
from market.auction_inputs.demand import DemandCurve
from market.faults import Refusal
from market.rulebook import AUCTIONS, Provenance
from market.units import money_text, mw_text, price_text
from registry.audit import canonical, digest
from registry.loaders.ledger import ledger_faults
from registry.models import AuditEntry, Obligation
from registry.verification import (
    Finding,
    bid_faults,
    logged,
    numbered_faults,
    record_changes,
    refusal_finding,
    replay_findings,
)

_STANDS = "The stored result stands, and so do any obligations that it wrote."


def auction_findings() -> Iterator[Finding]:
    """Yield a finding for each stored record that differs from the audit log or from a replay.

    They come in the order in which the records were made, so later ones may follow from the first.
    """
    yield from _amendment_faults()
    for started in AuditEntry.objects.filter(action="auction.started"):
        auction = Auction.objects.filter(pk=int(started.subject.split()[1])).first()
        case = OpeningCase.objects.filter(auction=auction).first()
        if not (auction and case):
            yield f"{started.subject} is missing, though {started} started it"
        elif not _is_sound(auction, case, started):
            yield f"{case} does not match {started}"
        else:
            yield from _submission_faults(auction)
            yield from _substitution_faults(auction)
            yield from _decision_faults(auction)
            yield from _replay_findings(auction, case)
    awarded = Obligation.objects.filter(
        source__in=(
            Obligation.Source.FCA,
            Obligation.Source.SELF_SUPPLY,
            Obligation.Source.SUBSTITUTION,
        )
    )
    for line in awarded.exclude(entry__action__in=("result.approved", "obligations.relieved"))[:1]:
        yield f"obligation {line.pk} ({line}) comes from no approved result"


def _is_sound(auction: Auction, opening: OpeningCase, started: AuditEntry) -> bool:
    logged_hash = json.loads(started.details)["case"]
    return bool(AuctionCase(opening.files).digest == auction.case_digest == logged_hash)


def _amendment_faults() -> Iterator[str]:
    for auction in Auction.objects.order_by("id"):
        entries = AuditEntry.objects.filter(subject=auction.subject).order_by("number")
        renamed = entries.filter(action="auction.renamed").last()
        if renamed and json.loads(renamed.details)["name"] != auction.name:
            yield f"the name of {auction.subject} does not match {renamed}"
        if auction.is_cancelled != entries.filter(action="auction.cancelled").exists():
            yield f"whether {auction.subject} is cancelled does not match the audit log"


def _submission_faults(auction: Auction) -> Iterator[str]:
    submissions = auction.submissions.select_related("participant", "user", "correction")
    yield from bid_faults(auction.subject, "bids.submitted", submissions)
    rounds = {each.number: each for each in auction.rounds.all()}
    for each in submissions:
        played = rounds.get(each.round_number)
        if each.kind == Submission.Kind.ROUND and not (played and _in_time(each, played)):
            yield f"{each} of {auction.subject} was received outside its round"


def _substitution_faults(auction: Auction) -> Iterator[str]:
    receipts = list(auction.substitution_receipts.select_related("participant", "user"))
    rejections = [r for r in receipts if any(e.rejection for e in entries_from(r.entries).values())]
    submitted = [each for each in receipts if each not in rejections]
    yield from bid_faults(auction.subject, REJECTED, rejections)
    yield from bid_faults(auction.subject, SUBMITTED, submitted)
    first = auction.rounds.filter(paused_at=None, number=1).first()
    for each in submitted:
        if first and each.received_at > first.closes_at:
            yield f"{each} of {auction.subject} was received after round 1 closed"


def _in_time(submission: Submission, played: Round) -> bool:
    deadline = submission.correction.expires_at if submission.correction else played.closes_at
    return played.opens_at <= submission.received_at <= deadline


def _decision_faults(auction: Auction) -> Iterator[str]:
    faults = partial(numbered_faults, auction.subject)
    decisions = {
        each.pk: {"hash": digest(each.content())}
        for each in ReliabilityDecision.objects.filter(round__auction=auction)
    }
    yield from faults("reliability.decided", "decision", "reliability decision", decisions)
    corrections = LateCorrection.objects.filter(round__auction=auction)
    leaves = {
        c.pk: {"participant": c.participant.name, "reason": c.reason, "until": c.expires_at}
        for c in corrections.select_related("participant")
    }
    yield from faults("correction.authorised", "correction", "late correction", leaves)
    withdrawals = {
        each.correction_id: {"reason": each.reason}
        for each in CorrectionWithdrawal.objects.filter(correction__in=corrections)
    }
    noun = "the withdrawal of late correction"
    yield from faults("correction.withdrawn", "correction", noun, withdrawals)


def _replay_findings(auction: Auction, opening: OpeningCase) -> Iterator[Finding]:
    live = LiveAuction(auction)
    yield from _round_faults(live)
    if live.concluded:
        yield from _result_faults(auction)
    provenance = auction.provenance
    try:
        clock = yield from _replay_rounds(live, opening)
        replayed = _replay_result(live, clock) if live.concluded else None
    except Refusal as refusal:
        # The opening case is as old as the first round.
        first = live.published[0].outcome if live.published else None
        provenance = Provenance.of(first, AUCTIONS) if first else provenance
        yield refusal_finding(auction, provenance, refusal, _STANDS)
        return
    if replayed:
        record = stored_record(auction)
        yield from replay_findings(auction, provenance, result_changes(record, replayed), _STANDS)
        if approval := _approval(auction):
            yield from _ledger_faults(auction, as_stored(replayed, record), approval)


def _replay_result(live: LiveAuction, clock: Clock) -> AuctionResult:
    clock, retained = (
        finish_clock(live.auction, clock),
        {k: d.retained for k, d in live.decisions.items()},
    )
    entered = as_substitution(latest_entries(live.auction, clock.book.auction))
    return conclude(enter_bids(clock, unreached_proxies(live.auction, clock, retained)), entered)


def _approval(auction: Auction) -> AuditEntry | None:
    return AuditEntry.objects.filter(subject=auction.subject, action="result.approved").first()


def _round_faults(live: LiveAuction) -> Iterator[str]:
    auction = live.auction
    entries = AuditEntry.objects.filter(subject__startswith=f"{auction.subject} round ")
    terms = dict(entries.exclude(action="round.reminders_sent").values_list("subject", "details"))
    for each in live.rounds:
        if terms.pop(str(each), None) != canonical(each.terms()):
            yield f"{each} does not match the audit log"
        counted = CountedBids.objects.filter(round=each).first()
        if each.published_at and (not counted or digest(counted.bids) != each.bids_digest):
            yield f"the counted bids of {each} do not match the audit log"
    for subject in terms:
        yield f"{subject} is missing"
    expected = Auction.Status.CONCLUDED if live.concluded else Auction.Status.RUNNING
    expected = Auction.Status.FINAL if _approval(auction) else expected
    if auction.status != expected and not (auction.is_mock and auction.is_cancelled):
        yield f"the status of {auction.subject} does not follow from its rounds and approvals"


def _replay_rounds(live: LiveAuction, opening: OpeningCase) -> Generator[Finding, None, Clock]:
    """Play the published rounds again, and return the clock."""
    case = AuctionCase(opening.files).auction()
    shown = DemandCurve(map(tuple, live.auction.curve)), zone_curves_of(live.auction)
    if shown != (case.curve, case.zone_curves):
        yield f"the demand curves of {live.auction.subject} are not those that it opened with"
    retained = {key: each.retained for key, each in live.decisions.items()}
    clock = open_clock(replace(case, bids=with_decisions(case.bids, retained)))
    for each in live.published:
        provenance, bids = Provenance.of(each.outcome or {}, AUCTIONS), live.counted(each)
        if not provenance.is_earlier:
            submitted = latest_bids(live.auction, each.number).bids(clock, each.end_price)
            if bid_rows(submitted) != each.counted.bids:
                yield f"the counted bids of {each} are not those that were submitted"
        clock = replay_round(clock, each.end_price, bids)
        # A concluded auction's rounds are in its result, and are reported with it.
        if not (live.concluded and provenance.is_earlier and live.auction.provenance.is_earlier):
            changes = record_changes(each.outcome, outcome_record(clock))
            advice = "Its later rounds and its result follow the corrected rule."
            yield from replay_findings(each, provenance, changes, advice)
    return clock


def _result_faults(auction: Auction) -> Iterator[str]:
    if not Result.objects.filter(auction=auction).exists():
        yield f"the result of {auction.subject} is missing"
        return
    for award in auction.awards.select_related("participant"):
        columns = {
            "cso_mw": mw_text(award.cso),
            "rate": price_text(award.rate),
            "monthly_payment": money_text(award.monthly_payment),
            "participant": award.participant.name,
        }
        if any(record_changes(columns, award.record)):
            yield f"{award} does not match its record"
    whole = digest(stored_record(auction))
    concluded = [each["result"] for each in logged(auction.subject, "auction.concluded")]
    if auction.result.digest != whole or whole not in concluded:
        yield f"the result of {auction.subject} does not match the audit log"


def _ledger_faults(auction: Auction, result: AuctionResult, approval: AuditEntry) -> Iterator[str]:
    yield from ledger_faults(approval, () if auction.is_mock else ledger_lines(result))
