"""An auction's case, into the database and back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from fca.forms.staff import terms_in_words
from fca.loaders.live import LiveAuction
from fca.loaders.setup import planned_case
from fca.models import Auction
from fca.operations import preparing
from fca.tables import TABLES, auction_from, case_files
from fca.verification.cleared import cleared_faults
from fca.verification.forward import auction_findings
from market.auction_inputs.inputs import Auction as AuctionInputs
from market.calendar import period_label
from market.faults import Conflict, Fault
from market.tables import Case, Row
from market.units import show_mw
from registry import audit
from registry.access import require
from registry.cases import Export, OnServer, Report, the_one
from registry.loaders.capacity import participants_of
from registry.loaders.cleared import fill_in_locks
from registry.models import CommitmentPeriod, Participant, QualifiedCapacity, Role, User


class Imported(NamedTuple):
    auction: Auction
    """After a preview, this is not stored."""
    summary: list[tuple[str, str]]
    warnings: list[Fault]


def import_case(
    *,
    actor: User | None,
    case: Case,
    preview: bool = False,
    previewed: list[list[str]] | None = None,
) -> Imported:
    """Import a case as a period's auction, all or nothing.

    A preview makes the same checks, and stores nothing. Given a preview's summary, it imports only
    if that still holds.
    """
    require(actor, Role.AUCTIONEER)
    if case.settings.ok:
        fill_in_locks(case.settings["period"], case)
    inputs = auction_from(case)
    check = partial(_checked, inputs, case.rows("resources"))
    if preview:
        with audit.snapshot():
            return Imported(*check(), case.warnings)
    digest = audit.digest(case_files(inputs))
    with audit.prepared(check, audit.last_change) as (now, (auction, summary)):
        if previewed not in (None, list(map(list, summary))):
            raise Conflict("The stored records have changed since the preview. Upload it again.")
        auction = preparing.store_case(inputs, auction)
        audit.record(now, actor, "case.imported", auction.subject, case=digest)
    return Imported(auction, summary, case.warnings)


def _checked(inputs: AuctionInputs, rows: Sequence[Row]) -> tuple[Auction, list[tuple[str, str]]]:
    """Return the auction that an import would set up, and a summary of it, or refuse it."""
    year, resources = inputs.settings.period, inputs.resources
    preparing.check_importable(year)
    if CommitmentPeriod.objects.filter(pk=year, qualification__isnull=False).exists():
        raise Conflict(f"{period_label(year)} has a qualification, which sets up its auction.")
    auction = preparing.checked_auction(inputs, rows)

    accepted = [bid for bid in inputs.bids if not bid.kind.made_in_rounds]
    replaced = QualifiedCapacity.objects.filter(period=year).count()
    statuses = Counter(resource.status for resource in resources.values())
    owners = len({resource.participant for resource in resources.values()})
    new = participants_of(resources) - set(Participant.objects.values_list("name", flat=True))
    summary = [
        ("Period", period_label(year)),
        ("Zones and interfaces", ", ".join(inputs.areas)),
        (
            "Resources",
            ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
            or "None",
        ),
        ("Qualified capacity", show_mw(sum(each.qualified for each in resources.values()))),
        ("Participants", f"{owners:,}, of which {len(new):,} are new"),
        ("Pairs accepted in qualification", f"{len(accepted):,}"),
        ("Pairs that become proxy bids", f"{len(inputs.bids) - len(accepted):,}"),
        ("Resources of the period that it replaces", f"{replaced:,}"),
    ]
    if inputs.zone_curves:
        summary.append(("Zones with a demand curve", ", ".join(inputs.zone_curves)))
    if (entered := inputs.substitution).has_entries:
        counts = f"{len(entered.bids):,} and {len(entered.offers):,}"
        summary.append(("Substitution bids and offers", counts))
    if inputs.deactivations:
        left_out = f"{len(inputs.deactivated):,} of {len(inputs.deactivations):,}"
        summary.append(("Deactivation notices that keep a resource out", left_out))
    if earlier := Auction.objects.filter(period=year, is_mock=False).first():
        summary += _replaced_terms(earlier, auction)
    return auction, summary


def _replaced_terms(before: Auction, after: Auction) -> Iterator[tuple[str, str]]:
    """Yield each saved term that the import overwrites, as one set in the console may be."""
    new = terms_in_words(after)
    for label, old in terms_in_words(before).items():
        if old and old != new.get(label):
            change = f"{old} becomes {new.get(label) or 'blank'}".replace("\n", "; ")
            yield f"Replaces the saved {label}", change


def export_case(auction: Auction) -> dict[str, str]:
    """Return an auction's case files, with the bids of any rounds that it has published."""
    return case_files(
        LiveAuction(auction).whole_case() if auction.has_started else planned_case(auction)
    )


def _load(case: Case, preview: bool) -> Report:
    auction, summary, _ = import_case(actor=None, case=case, preview=preview)
    if preview:
        return Report(summary, {"auction": None}, "")
    done = f"Imported as auction {auction.pk}, {auction}, ready to start."
    return Report(summary, {"auction": str(auction.pk)}, done)


def _export(auction: int | None, period: int | None) -> Export:
    every = Auction.objects.order_by("id")
    found = the_one(
        "auction",
        "--auction",
        every if auction else every.exclude(status=Auction.Status.CANCELLED),
        lambda each: auction in (None, each.pk) and period in (None, each.period_id),
        lambda each: f"{each}, {each.period}",
    )
    return Export(str(found), export_case(found))


ON_SERVER = OnServer(
    TABLES, _load, _export, ("auction", "period"), checks=[auction_findings, cleared_faults]
)
