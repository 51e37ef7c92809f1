"""A whole qualification: the figures, the monitor's reviews, and what the auction opens with."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from market.parameters import qualification as parameters
from market.reasons import Reason
from market.resources import Composite, Resource, by_resource
from market.units import show_mw
from qualification.rules import offer_review, projects
from qualification.rules.composites import pair_seasons
from qualification.rules.de_listing import review_bids
from qualification.rules.eligibility import eligible
from qualification.rules.entrants import entrant
from qualification.rules.existing import existing_figures
from qualification.rules.inputs import Qualification, Settings
from qualification.rules.pivotal import pivotal_tests
from qualification.rules.results import Figure, Finding, OfferReview, QualificationResult
from qualification.rules.retired import unless_retired
from qualification.rules.retirement import LEAVING, retirement_tests


def qualify(case: Qualification) -> QualificationResult:
    """Return each resource's qualified capacity, the monitor's findings and the auction's case."""
    figures, composites, offers = _figures_and_offers(case)
    tests = pivotal_tests(case, figures)
    pivotal: set[str] = set()
    for supplier in (each for test in tests.values() for each in test.suppliers):
        pivotal.update(supplier.pivotal_resources)
        for name, reason in supplier.reasons.items():
            figures[name] = figures[name].noting(*reason)

    offers = dict(sorted((offers | _review_imports(case, figures, pivotal)).items()))

    entering = {name for name, figure in figures.items() if figure.qualified}
    composites = _still_needed(composites, figures)
    entering |= {each.winter_resource for each in composites}
    entrants = {}
    for name in sorted(entering):
        entrants[name], figures[name] = entrant(
            case, case.resources[name], figures[name], offers.get(name), entering
        )
    reviews = {
        name: review_bids(
            curve,
            entrants[name].qualified,
            case.bid_costs.get(name),
            case.settings,
            pivotal=name in pivotal,
            offer_cap=entrants[name].offer_cap,
        )
        for name, curve in sorted(by_resource(case.bids).items())
        if name in entrants and figures[name].qualified
    }
    bids = tuple(bid for review in reviews.values() for bid in review.accepted)
    warnings = tuple(
        Reason(f"{name} has no limit_mw, so no supplier can be pivotal there", "III.A.23.1")
        for name in tests
        if not case.areas[name].has_limit
    )
    result = QualificationResult(
        case, figures, entrants, bids, tuple(composites), offers, tests, reviews, {}, warnings
    )
    if auction := result.auction:
        return replace(result, retirements=retirement_tests(case, auction))
    if any(bid.kind in LEAVING for bid in bids):
        text = "The retirement portfolio test was not run: it needs the auction's prices and curve"
        return replace(result, warnings=(*warnings, Reason(text, "III.A.24")))
    return result


def _figures_and_offers(
    case: Qualification,
) -> tuple[dict[str, Figure], list[Composite], dict[str, OfferReview]]:
    """The figures and loans once offer floors have kept projects out, and those floors' reviews.

    A project that is kept out gives up its claim on any lender, so the rest are paired again.
    """
    existing, lenders = existing_figures(case), {each.winter_resource for each in case.composites}
    released: dict[str, tuple[Figure, OfferReview]] = {}
    while True:
        figures, composites = _with_projects(case, existing, released.keys())
        offers = _review_offers(case, figures)
        for name, (figure, review) in released.items():
            figures[name], offers[name] = figure, review
        excluded = [name for name, each in offers.items() if each.finding is Finding.EXCLUDED]
        borrowers = {each.resource for each in composites}
        claiming = [
            name
            for name in excluded
            if name not in released
            and (name in borrowers or case.resources[name].replaces in lenders)
        ]
        if not claiming:
            break
        released[claiming[0]] = figures[claiming[0]], offers[claiming[0]]
    for name in excluded:
        figures[name] = figures[name].noting("Its offer floor keeps it out", "III.A.21.3", 0)
    return figures, composites, offers


def qualified_figures(case: Qualification) -> tuple[dict[str, Figure], list[Composite]]:
    """Each resource's figure before the monitor's reviews."""
    return _with_projects(case, existing_figures(case), ())


def _with_projects(
    case: Qualification, existing: Mapping[str, Figure], excluded: Collection[str]
) -> tuple[dict[str, Figure], list[Composite]]:
    settings, figures, barred = case.settings, dict(existing), set()
    for name, project in case.projects.items():
        figure = projects.project_figure(case.resources[name], project, settings)
        reasons = projects.disqualifications(case.resources[name], project, settings)
        if reasons or name in excluded:
            figure = replace(figure, qualified=0, reasons=(*figure.reasons, *reasons))
            barred.add(name)
        figures[name] = figure
    figures = {
        name: unless_retired(eligible(case, name, figure), case.operation.get(name), settings)
        for name, figure in figures.items()
    }
    figures, composites = pair_seasons(case, figures, barred)

    figures = {n: within_limits(case.resources[n], each, settings) for n, each in figures.items()}

    electing = {
        name: figures[name]
        for name, project in case.projects.items()
        if offer_review.elects_renewable(project, settings)
        and not offer_review.exemption(
            case.resources[name], project, figures[name].qualified, settings
        )
    }
    figures |= projects.prorate_renewables(electing, settings)
    return dict(sorted(figures.items())), composites


def within_limits(resource: Resource, figure: Figure, settings: Settings) -> Figure:
    """Return a figure raised to any price-locked MW (III.13.2.3.2(d)), or zeroed if too small."""
    if figure.qualified < (locked := resource.locked):
        text = f"It still holds {show_mw(locked)} from an earlier auction, and enters at that"
        return figure.noting(text, "III.13.2.3.2(d)", locked)
    smallest = parameters.SMALLEST_RESOURCE.on(settings.first_day)
    if 0 < figure.qualified < smallest and not locked:
        text = f"That is below the minimum of {show_mw(smallest)}, so it does not qualify"
        return figure.noting(text, parameters.SMALLEST_RESOURCE.section, 0)
    return figure


def _review_offers(case: Qualification, figures: Mapping[str, Figure]) -> dict[str, OfferReview]:
    """Return the offer review of each project that qualifies, apart from ordinary imports."""
    reviews, costed = {}, _costed_figures(case, figures)
    for name, project in sorted(case.projects.items()):
        resource, costs = case.resources[name], case.project_costs.get(name)
        if figures[name].qualified and not projects.is_ordinary_import(resource, project):
            reviews[name] = offer_review.review_offer(
                resource, project, costs, figures[name], costed[name], case.settings
            )
    return reviews


def _review_imports(
    case: Qualification, figures: Mapping[str, Figure], pivotal: Collection[str]
) -> dict[str, OfferReview]:
    """Return the review of each ordinary new import that qualifies and has no given offer price."""
    reviews, costed = {}, _costed_figures(case, figures)
    for name, resource in case.resources.items():
        project, costs = case.projects.get(name), case.project_costs.get(name)
        is_ordinary = resource.is_new and projects.is_ordinary_import(resource, project)
        if not (is_ordinary and figures[name].qualified):
            continue
        if project:
            facts = (resource, project, costs, figures[name], costed[name], case.settings)
            reviews[name] = offer_review.review_import(*facts, pivotal=name in pivotal)
        elif not resource.offer_floor and resource.offer_cap is None:
            reviews[name] = offer_review.UNPRICED_IMPORT
    return reviews


def _costed_figures(case: Qualification, figures: Mapping[str, Figure]) -> dict[str, Figure]:
    """The figures, with each project at the size that its costs are for, and borrowing as such."""
    resized = {}
    for name, costs in case.project_costs.items():
        project, qualified = case.projects[name], figures[name].qualified
        if qualified and costs.costs_for_mw != project.accepted_mw:
            figure = projects.costed_figure(case.resources[name], project, costs, case.settings)
            # It keeps at least what it has already borrowed.
            lifted = max(figure.qualified, min(qualified, figure.summer))
            resized[name] = replace(figure, qualified=lifted)
    barred = {name for name in case.projects if not figures[name].qualified}
    paired, _ = pair_seasons(case, {**figures, **resized}, barred)
    return {name: paired[name] if name in resized else each for name, each in figures.items()}


def _still_needed(composites: list[Composite], figures: Mapping[str, Figure]) -> list[Composite]:
    """Return the composite offers, cut to what each borrower needs after proration or exclusion."""
    needed = {name: figure.qualified - figure.winter for name, figure in figures.items()}
    kept = []
    for each in composites:
        if (mw := min(each.mw, needed[each.resource])) > 0:
            needed[each.resource] -= mw
            kept.append(replace(each, mw=mw))
    return kept
