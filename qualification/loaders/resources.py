"""Each resource as its current figure and filings describe it, before publication."""

from collections.abc import Mapping
from dataclasses import replace

from django.db.models import QuerySet

from market.resources import Resource, ResourceType, Status
from qualification.loaders.filings import by_resource, with_history
from qualification.loaders.tables import settings_and_areas, stored_tables
from qualification.models import LIVE, Figure, Filing, Qualification
from qualification.rules.inputs import Settings
from qualification.rules.projects import project_figure, queue_fault
from qualification.tables import values
from qualification.tables.filings.checks.subject import FiledResource
from qualification.tables.filings.effects import Filed, Row, effects_of
from qualification.tables.filings.kinds import Kind


def resource_from(
    figure: Figure | None, filed: Mapping[Kind, Filed], settings: Settings
) -> FiledResource | None:
    """Return a resource from its figure and filings, or None with neither figure nor package."""
    effects = effects_of(filed, figure.qualified if figure else 0)
    if figure:
        terms = {**figure.terms, **effects.terms}
        terms |= {"type": ResourceType(terms["type"]), "status": Status(terms["status"])}
        resource = values.resource_of(terms, figure.qualified)
        return FiledResource(resource, figure.summer, figure.winter, filed)
    if not effects.rows["projects"]:
        return None
    resource = values.resource_of(effects.terms, 0)
    project = values.project_of(effects.rows["projects"][0], effects.rows["milestones"])
    claimed = project_figure(resource, project, settings)
    resource = replace(resource, qualified=claimed.qualified)
    return FiledResource(resource, claimed.summer, claimed.winter, filed, project)


def find_resource(
    qualification: Qualification, settings: Settings, code: str, *pending: Filed
) -> FiledResource | None:
    """Return a resource from its stored figure and live filings, as if `pending` were submitted."""
    live = with_history(qualification.filings.filter(resource=code, status__in=LIVE))
    filed = by_resource(live)[code] | {each.kind: each for each in pending}
    return resource_from(figure_of(qualification, code), filed, settings)


def figure_of(qualification: Qualification, code: str) -> Figure | None:
    """Return a resource's latest figure, or None if it has none or is no longer listed."""
    figure = qualification.figures.filter(resource=code).order_by("id").last()
    return figure if figure and figure.terms else None


def rivals(qualification: Qualification, settings: Settings) -> dict[str, Resource]:
    """The resources that name a rival for their site, and those that they name."""
    # Those behind a package that has gone now stand behind the project that it named.
    packages = qualification.filings.filter(kind=Kind.PACKAGE)
    names = set()
    for code, elections in packages.values_list("resource", "revision__content__elections"):
        for row in elections or ():
            if row["replaces"] or row["yields_to"]:
                names |= {code, row["replaces"], row["yields_to"]}
    found = {}
    listed = stored_tables(qualification, "resources")["resources"]
    for row in listed:
        if row["replaces"] or row["yields_to"]:
            found[row["resource"]] = values.resource_of(row, 0)
    for name in sorted(names - {""}):
        if known := find_resource(qualification, settings, name):
            found[name] = known.resource
    links: dict[str, Row] = {
        name: {"replaces": each.replaces, "yields_to": each.yields_to}
        for name, each in found.items()
    }
    # The ISO's own projects have no package to lose.
    links |= {row["resource"]: {} for row in listed if row["resource"] not in links}
    relink_queues(qualification, links)
    return {name: replace(each, **links[name]) for name, each in found.items()}


def out_of_order(qualification: Qualification, packages: QuerySet[Filing]) -> list[tuple[str, str]]:
    """Pairs of these packages in which the first yields to the second, but is not later."""
    settings, _ = settings_and_areas(qualification)
    site = rivals(qualification, settings)
    positions = {
        name: known.queue_position
        for name in packages.filter(resource__in=list(site)).values_list("resource", flat=True)
        if (known := find_resource(qualification, settings, name))
    }

    def ahead_of(name: str) -> list[str]:
        chain = [name]
        while (each := site.get(chain[-1])) and each.yields_to and each.yields_to not in chain:
            chain.append(each.yields_to)
        return chain[1:]

    return [
        (behind, ahead)
        for behind in sorted(positions)
        for ahead in ahead_of(behind)
        if queue_fault(positions[behind], positions.get(ahead))
    ]


def relink_queues(qualification: Qualification, present: dict[str, Row]) -> None:
    """Relink each site's queue in `present`, to skip the projects that have dropped out."""
    packages = qualification.filings.filter(kind=Kind.PACKAGE).order_by("revision")
    gone = {
        code: row
        for code, elections in packages.values_list("resource", "revision__content__elections")
        for row in elections or ()
        if code not in present
    }

    def ahead(name: str | None) -> str | None:
        for _ in gone:
            name = gone[name]["yields_to"] if name in gone else name
        return name if name in present else None

    for code, row in present.items():
        if row.get("yields_to") or row.get("replaces"):
            replaces = row["replaces"] if row.get("replaces") in present else None
            present[code] = {**row, "yields_to": ahead(row.get("yields_to")), "replaces": replaces}
    named = {row.get("replaces") for row in present.values()}
    followed = {row.get("yields_to") for row in present.values()}
    for row in gone.values():
        # The old unit waits for the whole queue, so whoever is now last must name it.
        last, old = ahead(row["yields_to"]), row["replaces"]
        if last and last not in followed and old and old in named:
            present[last] = {**present[last], "replaces": present[last].get("replaces") or old}
