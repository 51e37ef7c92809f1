"""What a filing comes to by the rules, before the whole qualification is run."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Sum

from market.faults import Refusal
from market.units import Cents
from qualification.loaders.de_list_bids import with_offered
from qualification.loaders.filings import by_resource, with_history
from qualification.loaders.resources import find_resource, resource_from
from qualification.loaders.tables import settings_and_areas
from qualification.models import (
    ACCEPTED,
    LIVE,
    Decision,
    Deposit,
    Determination,
    Filing,
    Qualification,
)
from qualification.output.records import bid_record, offer_record
from qualification.rules import de_listing, offer_review, projects
from qualification.rules.inputs import Milestone
from qualification.tables import values
from qualification.tables.filings.content import parse
from qualification.tables.filings.effects import effects_of
from qualification.tables.filings.kinds import Kind


class MilestoneProgress(NamedTuple):
    """A project's milestone: when it was due, is expected and was achieved."""

    milestone: Milestone
    due: date
    expected: date
    achieved: date | None

    def is_overdue(self, today: date) -> bool:
        return self.achieved is None and self.expected < today


class ProjectProgress(NamedTuple):
    """A project's package, its deposit and its progress on each milestone."""

    package: Filing
    required: Cents
    posted: Cents
    milestones: list[MilestoneProgress]

    @property
    def shortfall(self) -> Cents:
        return max(0, self.required - self.posted)

    def overdue(self, today: date) -> int:
        """Return how many of its milestones are overdue."""
        return sum(each.is_overdue(today) for each in self.milestones)


def workings(filing: Filing) -> dict[str, Any] | None:
    """Return the review of a package's offer or a de-list bid, as if its supplier were pivotal."""
    kind, qualification = Kind(filing.kind), filing.qualification
    if not kind.form.review or filing.status not in LIVE:
        return None
    settings, _ = settings_and_areas(qualification)
    known = find_resource(qualification, settings, filing.resource)
    if known is None or not known.resource.qualified:
        return None
    resource, project = known.resource, known.project
    filed = with_offered(qualification, {resource.name: known.filed})[resource.name]
    rows = effects_of(filed, resource.qualified).rows
    try:
        if project is None:
            bids = [values.bid_of(row, settings) for row in rows["bids"]]
            support = next(map(values.bid_costs_of, rows["bid_costs"]), None)
            return bid_record(
                de_listing.review_bids(bids, resource.qualified, support, settings, pivotal=True)
            )
        costs = next(map(values.project_costs_of, rows["project_costs"]), None)
        figure = projects.project_figure(resource, project, settings)
        costed = projects.costed_figure(resource, project, costs, settings)
        facts = (resource, project, costs, figure, costed)
        if projects.is_ordinary_import(resource, project):
            return offer_record(offer_review.review_import(*facts, settings, pivotal=True))
        return offer_record(offer_review.review_offer(*facts, settings))
    except Refusal:
        # The auction's prices are not loaded yet.
        return None


def project_progress(
    qualification: Qualification, participant_id: int | None = None
) -> list[ProjectProgress]:
    """Deposits and milestones of the live packages, or of one participant's."""
    live = with_history(qualification.filings.filter(status__in=LIVE))
    live = live.filter(kind__in=(Kind.SHOW_OF_INTEREST, Kind.PACKAGE)).order_by("resource")
    filings = list(live.filter(participant=participant_id) if participant_id else live)
    packages = [each for each in filings if each.kind == Kind.PACKAGE]
    if not packages:
        return []
    settings, _ = settings_and_areas(qualification)
    filed, reported = by_resource(filings), _reported(qualification, packages)
    deposits = Deposit.objects.filter(filing__in=packages).values("filing")
    posted = dict(deposits.annotate(total=Sum("amount")).values_list("filing", "total"))
    found = []
    for package in packages:
        known = resource_from(None, filed[package.resource], settings)
        if known and known.project:
            news = reported[package.resource]
            if settings.is_prompt:
                # The project is already built, so its schedule gives the days that it achieved.
                built = known.project.milestones.items()
                news = {step: {"achieved": day} for step, day in built} | news
            tracked = [
                MilestoneProgress(step, due, row.get("expected") or due, row.get("achieved"))
                for step, due in sorted(known.project.milestones.items(), key=lambda pair: pair[1])
                for row in [news.get(step, {})]
            ]
            required = projects.required_deposit(known.resource, known.project, settings)
            found.append(
                ProjectProgress(package, required, int(posted.get(package.pk, 0)), tracked)
            )
    return found


def _reported(
    qualification: Qualification, packages: Iterable[Filing]
) -> dict[str, dict[Milestone, dict[str, Any]]]:
    """Return the latest accepted report on each milestone of each project."""
    # An identifier that was given up may be another sponsor's now, but its reports are not.
    sponsors = {each.resource: each.participant_id for each in packages}
    reports = qualification.filings.filter(kind=Kind.PROGRESS, resource__in=list(sponsors))
    own = [
        pk
        for pk, code, sponsor in reports.values_list("pk", "resource", "participant")
        if sponsor == sponsors[code]
    ]
    made = Determination.objects.filter(revision__filing__in=own).exclude(
        decision=Decision.WITHDRAWN
    )
    fields = ("revision", "decision", "revision__filing__resource", "revision__content")
    last = {revision: rest for revision, *rest in made.order_by("id").values_list(*fields)}
    found: dict[str, dict[Milestone, dict[str, Any]]] = defaultdict(dict)
    for _, (decision, code, content) in sorted(last.items()):
        if decision in ACCEPTED:
            found[code] |= {r["milestone"]: r for r in parse(Kind.PROGRESS, content)["progress"]}
    return found
