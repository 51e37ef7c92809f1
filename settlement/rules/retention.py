"""Resources that are held for reliability: their own terms of pay, and their release.

III.13.2.5.2.5.1 has the pay and its end, and III.13.2.5.2.5.2 the capital costs.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from fractions import Fraction

from market.allocation import largest_remainder
from market.calendar import DAY, period_of, period_start
from market.parameters import settlement as parameters
from market.positions.holders import Source
from market.units import Cents, Kilowatts
from settlement.rules.inputs import Basis, Capacity, Obligation, Retention
from settlement.rules.month import Month, dollars

RULE = "III.13.2.5.2.5.1"
Cost = tuple[Cents, dict[str, str]]
"""A whole month's pay, and its workings."""


def terms_in(case: Capacity, month: date) -> dict[str, Retention]:
    """Return each resource's terms in a month."""
    return {each.resource: each for each in case.retentions if each.month in (None, month)}


def is_retained(row: Obligation, terms: Retention | None) -> bool:
    """Whether an obligation is held for reliability. A retirement's has the auction's price."""
    whole = terms is not None and terms.retirement
    return row.basis is Basis.RELIABILITY or (whole and row.source is Source.FCA)


def released_on(terms: Retention, month: date) -> date:
    """Return the first day without pay or obligation, by the ISO's notice (III.13.2.5.2.5.1).

    A notice that comes more than a year before the first period cancels it. A later one leaves
    that period whole, and ends a following one after 120 days.
    """
    if terms.notified_on is None:
        return date.max
    first = terms.first_period or period_of(month)
    if terms.notified_on < period_start(first - 1):
        return period_start(first)
    notice = parameters.RELEASE_NOTICE_DAYS.on(month) * DAY
    return max(period_start(first + 1), terms.notified_on + notice)


def is_released(row: Obligation, terms: Retention | None, month: date) -> bool:
    """Whether an obligation has ended before a month begins (III.13.2.5.2.5(d))."""
    return terms is not None and is_retained(row, terms) and released_on(terms, month) <= month


def paid_share(month: Month, terms: Retention | None) -> Fraction:
    """Return the share of a month's days that come before a resource's release."""
    days = (released_on(terms, month.start) - month.start).days if terms else month.days
    return Fraction(max(0, min(days, month.days)), month.days)


def _held(month: Month, terms: Retention) -> list[Obligation]:
    """Return a resource's obligations, even if it is a neighbour at one participant's station."""
    if month.case.settles(terms.resource):
        return month.obligations.get(terms.resource, [])
    rows = (row for row in month.current(month.case.obligations) if row.resource == terms.resource)
    return [row for row in rows if not is_released(row, terms, month.start)]


def agreed_costs(month: Month, terms: Mapping[str, Retention]) -> dict[str, Cost]:
    """Return the pay of each retained resource that is not paid at a price."""
    costs: dict[str, Cost] = {}
    sharing: dict[str, dict[str, Kilowatts]] = defaultdict(dict)
    cleared: Counter[str | None] = Counter()
    for name, each in terms.items():
        rows = [r for r in _held(month, each) if r.source in (Source.FCA, Source.SELF_SUPPLY)]
        retained = sum(row.mw for row in rows if is_retained(row, each))
        listed = sum(row.mw for row in rows) - retained
        cleared[each.station] += listed
        if (each.cost_of_service, each.going_forward_cost, each.capital_cost) == (None, None, 0):
            continue
        if not retained:
            if paid_share(month, each):
                message = f"{name} has no retained obligation in {month.start:%Y-%m}"
                month.report_missing("retention_terms", message, RULE)
        elif each.cost_of_service is not None:
            if listed:
                message = f"only part of {name} is retained, so it cannot have its cost of service"
                month.report_missing("retention_terms", message, RULE)
            label = f"Cost of service ({RULE}(b), (c))"
            costs[name] = each.cost_of_service, {label: dollars(each.cost_of_service)}
        elif each.going_forward_cost is not None:
            label = f"Its assets' going forward costs ({RULE}(e))"
            costs[name] = each.going_forward_cost, {label: dollars(each.going_forward_cost)}
            sharing[each.station or ""][name] = retained
    common = {each.station: each.common_cost for each in month.current(month.case.station_costs)}
    for station, sizes in sharing.items():
        if cleared[station]:
            continue
        if station not in common:
            message = f"nothing at {station} cleared, so {month.start:%Y-%m} needs its common cost"
            month.report_missing("station_costs", message, f"{RULE}(e)")
            continue
        for name, part in largest_remainder(common[station], sizes).items():
            own, facts = costs[name]
            costs[name] = own + part, {**facts, "Its part of the common costs": dollars(part)}
    return costs
