"""New resources: a complete package, the deposit and the renewable exemption (III.13.1.1)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from market.allocation import largest_remainder
from market.faults import Fault
from market.parameters import qualification as parameters
from market.reasons import Reason
from market.resources import Resource, ResourceType
from market.units import Cents, Kilowatts, round_half_away, show_money, show_mw
from qualification.rules.existing import auction_figure
from qualification.rules.inputs import (
    Backing,
    Milestone,
    Project,
    ProjectCosts,
    Settings,
    SiteControl,
)
from qualification.rules.results import Figure

_CRITICAL_PATH = (Milestone.PERMITS, Milestone.FINANCING, Milestone.SITE_CONSTRUCTION)
_RENEWABLE_TYPES = (ResourceType.GENERATOR, ResourceType.INTERMITTENT, ResourceType.ON_PEAK_DEMAND)


def is_ordinary_import(resource: Resource, project: Project | None) -> bool:
    """Whether a resource is an import that builds nothing (III.A.21.4(a)).

    Such an import faces the pivotal supplier test.
    """
    ordinary = project is None or project.backing is Backing.ORDINARY
    return resource.type is ResourceType.IMPORT and ordinary


def package_gaps(resource: Resource, project: Project, settings: Settings) -> Iterator[Fault]:
    """Yield each fault that keeps a package from being accepted, naming its field (III.13.1.1)."""

    def gap(table: str, column: str, message: str, rule: str) -> Fault:
        return Fault(message, table, column=column, rule=f"III.13.1.1.{rule}")

    if project.backing is not Backing.ORDINARY and resource.type is not ResourceType.IMPORT:
        yield gap("projects", "backing", "only an import has a backing", "2")
    if project.renewable_exemption and resource.type not in _RENEWABLE_TYPES:
        message = "only a generating or on-peak demand resource can be renewable"
        yield gap("projects", "renewable_exemption", message, "1.7")
    if is_ordinary_import(resource, project):
        return
    needed = [Milestone.COMMERCIAL_OPERATION]
    if resource.type.is_generating:
        if not settings.is_prompt:
            needed = [*_CRITICAL_PATH, *needed]
        if project.site_control is SiteControl.NONE:
            yield gap("projects", "site_control", "the sponsor must control the site", "2.2.1")
        if project.queue_position is None:
            message = "the project needs a position in the interconnection queue"
            yield gap("projects", "queue_position", message, "2.3")
    if absent := [each.replace("_", " ") for each in needed if each not in project.milestones]:
        yield gap("milestones", "milestone", f"the schedule lacks {', '.join(absent)}", "2.2.2")
    if operation := project.milestones.get(Milestone.COMMERCIAL_OPERATION):
        if operation > settings.operating_by:
            message = f"commercial operation must be due by {settings.operating_by}"
            yield gap("milestones", "due", message, "2.2.2")
        for milestone, due in project.milestones.items():
            if due > operation:
                message = f"{milestone.replace('_', ' ')} is due after commercial operation"
                yield gap("milestones", "due", message, "2.2.2")


def queue_fault(position: int | None, ahead: int | None) -> Fault | None:
    """Return a fault if a conditional resource is not later in the queue than the one ahead."""
    if position is None or ahead is None or ahead < position:
        return None
    message = "this must be later in the queue than the project that it yields to"
    return Fault(message, "projects", column="queue_position", rule="III.13.1.1.2.3(f)")


def project_figure(resource: Resource, project: Project, settings: Settings) -> Figure:
    """Return a project's Qualified Capacity: what it claims, up to what the ISO accepts.

    A demand resource's is raised for avoided losses. See III.13.1.1.2.5 and III.13.1.1.2.8.
    """
    summer, winter = project.summer_mw, project.winter_mw
    text = f"The sponsor claims {show_mw(summer)} in summer and {show_mw(winter)} in winter"
    reasons = [Reason(text, "III.13.1.1.2.5")]
    if project.accepted_mw is not None and project.accepted_mw < max(summer, winter):
        summer, winter = min(summer, project.accepted_mw), min(winter, project.accepted_mw)
        text = f"The ISO accepts at most {show_mw(project.accepted_mw)}"
        reasons.append(Reason(text, "III.13.1.1.2.8"))
    if resource.type.is_demand:
        summer, winter = (
            round_half_away(each * settings.avoided_loss_factor) for each in (summer, winter)
        )
        text = f"Avoided losses raise that to {show_mw(summer)} and {show_mw(winter)}"
        reasons.append(Reason(text, parameters.AVOIDED_LOSS_FACTOR.section))
    figure = auction_figure(resource, summer, winter)
    return replace(figure, reasons=(*reasons, *figure.reasons))


def costed_figure(
    resource: Resource, project: Project, costs: ProjectCosts | None, settings: Settings
) -> Figure:
    """The capacity that a project's costs are for: all that it claims, unless they are a part's."""
    return project_figure(
        resource, replace(project, accepted_mw=costs.costs_for_mw if costs else None), settings
    )


def cost_size_fault(costs_for_mw: Kilowatts | None, claimed: Kilowatts) -> Fault | None:
    """Return a fault if a project's costs are said to be for more MW than it claims."""
    if costs_for_mw is None or costs_for_mw <= claimed:
        return None
    return Fault(f"this is more than the {show_mw(claimed)} filed", "terms", column="costs_for_mw")


def required_deposit(resource: Resource, project: Project, settings: Settings) -> Cents:
    """Return the FCM Deposit that a project must post. An ordinary import posts none.

    It is charged on the summer figure, since a composite offer could lift the project to that.
    Recalled: in the prompt auction a project is already built, so there is nothing to secure.
    """
    if settings.is_prompt or is_ordinary_import(resource, project):
        return 0
    summer = project_figure(resource, project, settings).summer
    return summer * parameters.DEPOSIT_CENTS_PER_KW.on(settings.first_day)


def disqualifications(resource: Resource, project: Project, settings: Settings) -> list[Reason]:
    """Return each reason why a project cannot enter: a gap in its package, or a short deposit."""
    found = [
        Reason(f"It does not qualify, since {gap.message}", gap.rule)
        for gap in package_gaps(resource, project, settings)
    ]
    if project.deposit < (required := required_deposit(resource, project, settings)):
        text = (
            f"It does not qualify, since {show_money(project.deposit)} of its "
            f"{show_money(required)} FCM Deposit is posted"
        )
        found.append(Reason(text, parameters.DEPOSIT_CENTS_PER_KW.section))
    return found


def renewable_allowance(settings: Settings) -> Kilowatts:
    """Return the MW that may take the renewable exemption, with what is carried forward."""
    allowance = parameters.RENEWABLE_ALLOWANCE.on(settings.first_day)
    cap = parameters.RENEWABLE_CAP.on(settings.first_day)
    return allowance and min(allowance + settings.renewable_carried, cap)


def prorate_renewables(electing: Mapping[str, Figure], settings: Settings) -> dict[str, Figure]:
    """Return the figures of projects that elect the renewable exemption, cut to its allowance.

    If they total more than it allows, each keeps the same share of its capacity.
    """
    asked = {name: figure.qualified for name, figure in electing.items()}
    total, allowance = sum(asked.values()), renewable_allowance(settings)
    if total <= allowance:
        return dict(electing)
    prorated = {}
    for name, share in largest_remainder(allowance, asked).items():
        figure = electing[name]
        text = (
            f"{show_mw(total)} elect a renewable exemption of {show_mw(allowance)}, "
            f"so it is prorated to {show_mw(share)}"
        )
        prorated[name] = replace(
            figure.noting(text, parameters.RENEWABLE_CAP.section, share),
            summer=round_half_away(figure.summer * share, asked[name]),
            winter=round_half_away(figure.winter * share, asked[name]),
        )
    return prorated
