"""Checks of a project's show of interest, package and progress reports."""

from collections.abc import Iterator
from dataclasses import replace

from market.areas import AreaKind
from market.auction_inputs import admission
from market.auction_inputs.sites import rival_groups
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.faults import Fault
from market.parameters import qualification as parameters
from market.resources import Resource, ResourceType
from market.tables.spelling import Speller
from market.units import show_mw
from qualification.rules import offer_review, projects
from qualification.rules.de_listing import admission_settings
from qualification.rules.inputs import Certification, Milestone
from qualification.tables import values
from qualification.tables.filings.checks.subject import FiledResource, SubmissionContext
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind


def interest_faults(filed: Filed, context: SubmissionContext) -> Iterator[Fault]:
    row, first_day = filed.first("interest"), context.settings.first_day
    if row["zone"] not in context.areas:
        message = f"there is no such zone{Speller(context.areas).hint(row['zone'])}"
        yield Fault(message, "interest", 1, "zone")
    elif (context.areas[row["zone"]].kind is AreaKind.INTERFACE) != (
        row["type"] is ResourceType.IMPORT
    ):
        yield Fault("an import, and only an import, has an interface", "interest", 1, "zone")
    if row["summer_mw"] < (least := parameters.SMALLEST_RESOURCE.on(first_day)):
        message = f"the minimum is {show_mw(least)}"
        yield Fault(message, "interest", 1, "summer_mw", rule="III.13.1")
    if row["commercial_operation"] > (day := context.settings.operating_by):
        when = "the auction" if context.settings.is_prompt else "the start of the period"
        message = f"this must be by {when}, {day}"
        yield Fault(message, "interest", 1, "commercial_operation", rule="III.13.1.1.2.1")


def package_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    resource, project, settings = known.resource, known.project, context.settings
    assert project
    if project.summer_mw > (
        most := known.filed[Kind.SHOW_OF_INTEREST].first("interest")["summer_mw"]
    ):
        message = f"the show of interest was for {show_mw(most)}"
        yield Fault(message, "project", 1, "summer_mw", rule="III.13.1.1.2.1")
    for gap in projects.package_gaps(resource, project, settings):
        yield replace(gap, table="project", line=1) if gap.table == "projects" else gap
    for _, field, message, rule in admission.resource_breaches(resource, settings.period):
        yield Fault(message, "elections", 1, RESOURCE_COLUMNS[field], rule=rule)
    yield from _site(known, context)
    began = project.milestones.get(Milestone.COMMERCIAL_OPERATION)
    if settings.is_prompt and began and began > context.today:
        message = "only what already operates takes part, so give the day on which it began"
        yield Fault(message, "milestones", column="due", rule="III.15")

    if projects.is_ordinary_import(resource, project):
        threshold = admission_settings(settings).dynamic_delist_threshold
        reviewed = project.requested_price >= threshold
    else:
        exempt = offer_review.exemption(resource, project, known.summer, settings)
        reviewed = not (exempt or offer_review.elects_renewable(project, settings))
    if project.state_revenue and project.certification is Certification.NO_LOAD_SIDE_RELATIONSHIP:
        message = "a project that expects revenue from a state cannot certify this"
        yield Fault(message, "project", 1, "certification", rule="III.A.21.1.3(a)")
    if reviewed and not filed.content["project_costs"]:
        message = "the monitor reviews this offer, so its costs must be filled in"
        yield Fault(message, "project_costs", rule="III.A.21.3(b)(iv)")
    if resource.type.is_generating and "site_control" not in context.documents:
        yield Fault("attach the proof of site control", "attachments", rule="III.13.1.1.2.2.1")
    if project.certification is not Certification.NONE and "affidavit" not in context.documents:
        yield Fault("attach the certification's affidavit", "attachments", rule="III.A.21.1.3")


def _site(known: FiledResource, context: SubmissionContext) -> Iterator[Fault]:
    resource = known.resource
    site = {**context.rivals(), resource.name: resource}
    for column, name in (("replaces", resource.replaces), ("yields_to", resource.yields_to)):
        if not name:
            continue
        rival = context.find(name)
        if not (rival and _may_name(resource, rival.resource, column)):
            wanted = "resource of yours" if column == "replaces" else "generating project"
            yield Fault(f"there is no such {wanted} in this zone", "elections", 1, column)
            return
        site[name] = rival.resource
        if column == "replaces":
            bids = [values.bid_of(row, context.settings) for row in rival.bid_rows]
            for breach in admission.export_breaches(
                rival.resource, bids, context.areas, has_rivals=True
            ):
                yield Fault(breach.message, "elections", 1, column, rule=breach.rule)
        elif fault := projects.queue_fault(_position(known, resource), _position(rival, resource)):
            yield replace(fault, table="project", line=1)
    behind = [name for name, each in site.items() if each.yields_to == resource.name]
    own = _position(known, resource)
    if any(projects.queue_fault(_position(context.find(name), resource), own) for name in behind):
        message = "this must stay ahead of the project that yields to it"
        yield Fault(message, "project", 1, "queue_position", rule="III.13.1.1.2.3(f)")
    here = next((group for group in rival_groups(site.values()) if resource.name in group), ())
    for subject, field, message, rule in admission.site_breaches(
        {name: each for name, each in site.items() if name in here}
    ):
        if subject.name != resource.name:
            # The breach is another sponsor's to know about, so it is not quoted.
            message = "this conflicts with the order of the other projects at the site"
        elif "order" in message or "cycle" in message:
            message = "the projects at this site must form one queue, each yielding to the last"
        yield Fault(message, "elections", 1, RESOURCE_COLUMNS[field], rule=rule)


def _may_name(resource: Resource, rival: Resource, column: str) -> bool:
    """Whether a project may name a resource as its rival.

    Another's resource that could be no rival looks like one that does not exist.
    """
    could = rival.is_new and rival.type.is_generating and rival.zone == resource.zone
    return rival.participant == resource.participant or (column == "yields_to" and could)


def _position(known: FiledResource | None, asker: Resource) -> int | None:
    """Return a project's queue position, only if it is the asker's own.

    Otherwise a few refusals would give away another sponsor's.

    The order between sponsors is checked when the reviewer accepts a package.
    """
    is_own = known and known.resource.participant == asker.participant
    return known.queue_position if known and is_own else None


def progress_faults(
    filed: Filed, known: FiledResource, context: SubmissionContext
) -> Iterator[Fault]:
    planned = known.project.milestones if known.project else {}
    for row in filed.content["progress"]:
        if row["milestone"] not in {*planned, Milestone.COMMERCIAL_OPERATION}:
            yield Fault("this is not in the schedule", "progress", row["line"], "milestone")
        if (row["expected"] is None) == (row["achieved"] is None):
            yield Fault("give one of the two days", "progress", row["line"], "achieved")
        elif row["achieved"] and row["achieved"] > context.today:
            yield Fault("this is in the future", "progress", row["line"], "achieved")
