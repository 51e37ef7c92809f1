"""The Qualified Capacity of resources that have a record (III.13.1.2 to III.13.1.4)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import mean, median

from market.calendar import DAY, Season, period_months, season_of
from market.faults import Fault, Refusal
from market.parameters import qualification as parameters
from market.reasons import Reason
from market.resources import Resource, ResourceType
from market.units import Kilowatts, round_half_away, show_mw
from qualification.rules.audits import ratings_from
from qualification.rules.inputs import (
    Adjustment,
    Contract,
    Qualification,
    RatedBy,
    Rating,
    Settings,
)
from qualification.rules.intermittent import Medians, counted_gaps, yearly_medians
from qualification.rules.results import Figure

_NET_METERED = {
    RatedBy.OUTPUT: (
        "A year's rating is its median output in the reliability hours",
        "III.1.7.11(c)(ii)",
    ),
    RatedBy.AVAILABILITY: (
        "A year's rating is the lesser of its audits and its median availability",
        "III.1.7.11(c)(iii)",
    ),
}


def existing_figures(case: Qualification) -> dict[str, Figure]:
    """Return the Qualified Capacity of each resource but the projects (III.13.1.2 to III.13.1.4).

    A resource with no data is refused, not taken as zero.
    """
    medians = yearly_medians(case)
    figures: dict[str, Figure] = {}
    faults: list[Fault] = []
    for name, resource in case.resources.items():
        if name in case.projects:
            continue
        if name in case.given:
            figure = _given(resource)
        elif name in case.contracts:
            figure = _contracted(case.contracts[name], case.settings)
        else:
            ratings = _ratings(case, resource, medians)
            if gaps := list(counted_gaps(medians, name, ratings, case.settings.first_day)):
                faults += gaps
                continue
            if lacking := [s for s in Season if all(each.season is not s for each in ratings)]:
                faults.append(_unrated(resource, lacking, case.rated_by(name)))
                continue
            figure = _rated(resource, ratings, case.settings)
            if basis := case.rated_by(name):
                figure = figure.noting(*_NET_METERED[basis])
            if seasons := medians.partial.get(name):
                text = f"Its output covers only part of {' and '.join(seasons)}, which is left out"
                figure = figure.noting(text, parameters.RELIABILITY_HOURS.section)
        adjustment = case.adjustments.get(name)
        figures[name] = adjusted(resource, figure, adjustment) if adjustment else figure
    if faults:
        raise Refusal(faults)
    return figures


def auction_figure(resource: Resource, summer: Kilowatts, winter: Kilowatts) -> Figure:
    """Return the figure that enters: summer's if intermittent, else the lesser (III.13.1)."""
    if resource.type is ResourceType.INTERMITTENT:
        qualified = summer
        text = f"An intermittent resource enters at its summer figure, {show_mw(summer)}"
    else:
        qualified = min(summer, winter)
        text = f"It enters at its lesser season, {show_mw(qualified)}"
    return Figure(summer, winter, qualified, (Reason(text, "III.13.1"),))


def _given(resource: Resource) -> Figure:
    summer, winter = resource.qualified, resource.winter_qualified
    reason = Reason(f"Its figure is given as {show_mw(summer)}", "III.13.1")
    return Figure(summer, summer if winter is None else winter, summer, (reason,))


def _ratings(case: Qualification, resource: Resource, medians: Medians) -> list[Rating]:
    """Return a resource's ratings, oldest first. A given one replaces that year's computed one."""
    audits = case.audits.get(resource.name)
    audited = ratings_from(audits, resource.type, case.settings) if audits else []
    measured = medians.ratings.get(resource.name, [])
    if case.rated_by(resource.name) is RatedBy.AVAILABILITY:
        limits = {(season, year): mw for season, year, mw in audited}
        audited, measured = (
            [],
            [
                Rating(season, year, min(mw, limits[season, year]))
                for season, year, mw in measured
                if (season, year) in limits
            ],
        )
    found = (*measured, *audited, *case.ratings.get(resource.name, ()))
    return sorted({(each.season, each.year): each for each in found}.values())


def _unrated(resource: Resource, seasons: Iterable[Season], basis: RatedBy | None) -> Fault:
    source = {
        ResourceType.INTERMITTENT: "a whole season of hourly_output",
        ResourceType.IMPORT: "import_contracts",
    }.get(resource.type, "audits")
    if basis:
        source = "a whole season of hourly_output"
        source += ", with audits" if basis is RatedBy.AVAILABILITY else ""
    source = "a row in projects" if resource.is_new else source
    message = (
        f"{resource.name} has no {' or '.join(seasons)} rating: "
        f"give its qualified_mw, its ratings or {source}"
    )
    return Fault(message, "resources", None, "qualified_mw", resource.name, "III.13.1.2.2")


def _rated(resource: Resource, ratings: Sequence[Rating], settings: Settings) -> Figure:
    years = parameters.RATING_YEARS.on(settings.first_day)
    intermittent = resource.type is ResourceType.INTERMITTENT
    rule = (parameters.RELIABILITY_HOURS if intermittent else parameters.RATING_YEARS).section
    seasons, reasons, decreased = [], [], False
    for season in Season:
        latest = [each for each in ratings if each.season is season][-years:]
        values = [Fraction(each.mw) for each in latest]
        exact = max(Fraction(0), mean(values) if intermittent else median(values))
        listed = ", ".join(f"{show_mw(round_half_away(r.mw))} in {r.year}" for r in latest)
        what = "average of the yearly medians" if intermittent else "median of the ratings"
        text = f"In {season} the {what} is {show_mw(round_half_away(exact))}: {listed}"
        reasons.append(Reason(text, rule))
        if resource.type is ResourceType.GENERATOR and (
            flag := _decrease(round_half_away(exact), latest[-1], settings)
        ):
            reasons.append(flag)
            decreased = True
        if resource.type.is_demand:
            exact *= settings.avoided_loss_factor
            text = f"Avoided losses raise that to {show_mw(round_half_away(exact))}"
            reasons.append(Reason(text, parameters.AVOIDED_LOSS_FACTOR.section))
        seasons.append(round_half_away(exact))
    figure = auction_figure(resource, *seasons)
    return replace(figure, reasons=(*reasons, *figure.reasons), significant_decrease=decreased)


def _decrease(figure: Kilowatts, latest: Rating, settings: Settings) -> Reason | None:
    allowed = min(
        parameters.DECREASE_SHARE.on(settings.first_day) * figure,
        Fraction(parameters.DECREASE_MW.on(settings.first_day)),
    )
    if figure - latest.mw <= allowed:
        return None
    text = (
        f"Its latest {latest.season} rating is {show_mw(round_half_away(figure - latest.mw))} "
        f"lower, and more than {show_mw(int(allowed))} is a significant decrease"
    )
    return Reason(text, parameters.DECREASE_MW.section)


def _contracted(contracts: Sequence[Contract], settings: Settings) -> Figure:
    """Return an import's figure: in each season, the least that its contracts total on a day."""
    months = period_months(settings.period)
    end = period_months(settings.period + 1)[0]
    turns = {day for each in contracts for day in (each.start, each.end) if months[0] < day < end}
    least: dict[Season, Kilowatts] = {}
    for day in {*months, *turns}:
        total = sum(each.mw for each in contracts if each.start <= day < each.end)
        least[season_of(day)] = min(total, least.get(season_of(day), total))
    summer, winter = least[Season.SUMMER], least[Season.WINTER]
    listed = "; ".join(
        f"{each.contract}, {show_mw(each.mw)} from {each.start} to {each.end - DAY}"
        for each in contracts
    )
    text = (
        f"Its contracts give at least {show_mw(summer)} all summer and {show_mw(winter)} all "
        f"winter, and it enters at the lesser: {listed}"
    )
    return Figure(summer, winter, min(summer, winter), (Reason(text, "III.13.1.3.2"),))


def is_grandfathered(case: Qualification, resource: Resource) -> bool:
    """Whether an existing import has priority on its interface.

    It has if the case says so, or if every contract that runs in the period is grandfathered.
    """
    start, end = (period_months(case.settings.period + n)[0] for n in (0, 1))
    running = [c for c in case.contracts.get(resource.name, ()) if c.start < end and start < c.end]
    by_contract = bool(running) and all(each.grandfathered for each in running)
    return not resource.is_new and (resource.grandfathered or by_contract)


def adjusted(resource: Resource, figure: Figure, adjustment: Adjustment) -> Figure:
    """Return a figure with the summer or winter MW that the ISO has set (III.13.1.2.3)."""
    _, summer, winter, why = adjustment
    new = auction_figure(
        resource,
        figure.summer if summer is None else summer,
        figure.winter if winter is None else winter,
    )
    text = (
        f"The ISO has set {show_mw(new.summer)} for summer and {show_mw(new.winter)} for winter: "
        f"{why.rstrip('.')}"
    )
    reasons = (*figure.noting(text, "III.13.1.2.3").reasons, *new.reasons)
    return replace(new, reasons=reasons, significant_decrease=figure.significant_decrease)
