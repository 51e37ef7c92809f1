"""The monitor's review of new resources' offers (III.A.21)."""

from dataclasses import replace

from market.auction_inputs.inputs import Settings as AuctionSettings
from market.faults import Fault, Refusal
from market.parameters import qualification as parameters
from market.reasons import Reason
from market.resources import Resource, ResourceType
from market.units import Kilowatts, Price, show_mw, show_price
from qualification.rules.cash_flow import break_even
from qualification.rules.inputs import Certification, Project, ProjectCosts, Settings
from qualification.rules.projects import renewable_allowance
from qualification.rules.results import CashFlow, Figure, Finding, OfferReview

_PASSIVE = (ResourceType.ON_PEAK_DEMAND, ResourceType.SEASONAL_PEAK_DEMAND)
_CERTIFIED = {
    Certification.NO_LOAD_SIDE_RELATIONSHIP: ("It has no load-side relationship", "(a)"),
    Certification.SPONSORED_POLICY: ("It is a Sponsored Policy Resource", "(b)"),
}
_UNPRICED = "It names no price at or above the dynamic threshold, so its offer price is $0"
UNPRICED_IMPORT = OfferReview(Finding.EXEMPT, (Reason(_UNPRICED, "III.A.21.4(b)"),), cap=0)


def exemption(
    resource: Resource, project: Project, qualified: Kilowatts, settings: Settings
) -> Reason | None:
    """Return why a project's offer is exempt from review (III.A.21.1), or None if it is not.

    An exempt project uses none of the renewable allowance.
    """
    if qualified <= (small := parameters.UNREVIEWED_SIZE.on(settings.first_day)):
        return Reason(f"It does not exceed {show_mw(small)}, so is not reviewed", "III.A.21.1.1")
    if resource.type in _PASSIVE:
        return Reason("It is passive demand response, so is not reviewed", "III.A.21.1.2")
    unrelated = project.certification is Certification.NO_LOAD_SIDE_RELATIONSHIP
    if project.certification in _CERTIFIED and not (unrelated and project.state_revenue):
        text, part = _CERTIFIED[project.certification]
        return Reason(f"{text}, so is not reviewed", f"III.A.21.1.3{part}")
    return None


def elects_renewable(project: Project, settings: Settings) -> bool:
    """Whether a project elects the renewable exemption, in a period that has an allowance."""
    return project.renewable_exemption and renewable_allowance(settings) > 0


def review_offer(
    resource: Resource,
    project: Project,
    costs: ProjectCosts | None,
    figure: Figure,
    costed: Figure,
    settings: Settings,
) -> OfferReview:
    """Return the monitor's finding on a project's offer, with its offer floor (III.A.21).

    An ordinary import goes to `review_import`. `costed` is the capacity that the costs are for.
    """
    if reason := exemption(resource, project, figure.qualified, settings):
        return OfferReview(Finding.EXEMPT, (reason,))
    if elects_renewable(project, settings):
        reason = Reason("It has the renewable exemption, so has no floor", "III.13.2.3.2(a)(v)")
        return OfferReview(Finding.EXEMPT, (reason,))

    asked, start = project.requested_price, _prices(resource, settings).starting_price
    estimate, flow, reasons = _estimate(resource, project, costs, figure, costed, settings)
    requested = f"The requested {show_price(asked)}"
    if estimate <= asked:
        finding, floor = Finding.PASSED, asked
        reason = Reason(
            f"{requested} passes the conduct test, and is its floor", "III.A.21.3(b)(v)"
        )
    elif project.no_incentive and not project.state_revenue:
        finding, floor = Finding.NO_INCENTIVE, asked
        text = f"{requested} fails the conduct test, but stands, since no load would gain from it"
        reason = Reason(text, "III.A.21.2.2")
    else:
        finding, floor = Finding.MITIGATED, estimate
        text = f"{requested} fails the conduct test, so its floor is {show_price(floor)}"
        reason = Reason(text, "III.A.21.2.3")
        if project.no_incentive:
            text = "With revenue from a state, it cannot plead a lack of incentive"
            reasons += (Reason(text, "III.A.21.2.2"),)
    reasons += (reason,)
    if floor > start:
        finding = Finding.EXCLUDED
        text = f"That is above the starting price of {show_price(start)}, so it is left out"
        reasons += (Reason(text, "III.A.21.3"),)
    return OfferReview(finding, reasons, floor, None, flow)


def review_import(
    resource: Resource,
    project: Project,
    costs: ProjectCosts | None,
    figure: Figure,
    costed: Figure,
    settings: Settings,
    *,
    pivotal: bool,
) -> OfferReview:
    """Return the finding on an ordinary import, with its offer price (III.A.21.4).

    It is in the auction at that price, and out below it.
    """
    asked = project.requested_price
    if not asked or asked < _prices(resource, settings).dynamic_delist_threshold:
        return UNPRICED_IMPORT
    estimate, flow, reasons = _estimate(resource, project, costs, figure, costed, settings)
    if not pivotal:
        text = f"Its supplier is not pivotal, so it is offered at the requested {show_price(asked)}"
        reasons += (Reason(text, "III.A.21.4(d)"),)
        return OfferReview(Finding.PRICED_IMPORT, reasons, asked, asked, flow)
    held = min(asked, estimate)
    text = (
        f"Its supplier is pivotal, so it is held to the lower of the requested "
        f"{show_price(asked)} and the monitor's {show_price(estimate)}"
    )
    finding = Finding.MITIGATED if held < asked else Finding.PRICED_IMPORT
    return OfferReview(finding, (*reasons, Reason(text, "III.A.21.4(d)")), held, held, flow)


def _estimate(
    resource: Resource,
    project: Project,
    costs: ProjectCosts | None,
    figure: Figure,
    costed: Figure,
    settings: Settings,
) -> tuple[Price, CashFlow | None, tuple[Reason, ...]]:
    if costs is None or not project.documented:
        start = _prices(resource, settings).starting_price
        text = f"Its costs are not documented, so the starting price of {show_price(start)} is used"
        return start, None, (Reason(text, "III.A.21.3(b)(iv)"),)
    reasons = []
    if costs.avoided_customer_cost and not resource.type.is_demand:
        costs = replace(costs, avoided_customer_cost=0)
        text = "It is not a demand resource, so its customers' avoided costs are left out"
        reasons.append(Reason(text, "III.A.21.3(b)(ii)"))
    if costed.qualified != figure.qualified:
        text = (
            f"Its costs are for {show_mw(costed.qualified)}, and the {show_mw(figure.qualified)} "
            "that qualify keep that cost for each kW"
        )
        reasons.append(Reason(text, "III.A.21.3(a)"))
    flow = break_even(costs, _paid_months(resource, costed), settings.first_day)
    return flow.price, flow, (*reasons, *flow.reasons)


def _paid_months(resource: Resource, figure: Figure) -> int:
    """A year's kW-months. Winter capacity that it borrows is paid to the lender."""
    winter = figure.winter
    if resource.type is not ResourceType.INTERMITTENT:
        winter = min(winter, figure.qualified)
    return 4 * figure.qualified + 8 * winter


def _prices(resource: Resource, settings: Settings) -> AuctionSettings:
    if settings.auction is None:
        message = "its review needs the settings cone, net_cone and dynamic_delist_threshold"
        raise Refusal([Fault(message, "projects", None, "resource", resource.name, "III.A.21.3")])
    return settings.auction
