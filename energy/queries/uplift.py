"""NCPC credits over time, from what each day of a run recorded. For the ISO's staff."""

from collections import Counter, defaultdict
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from billing.models import JobPart, Run
from billing.queries.runs import runs_for
from energy.loaders import MARKET
from market.calendar import days_of_month, months_from
from market.faults import Refusal
from market.units import Cents
from registry.access import require
from registry.models import User
from registry.models.people import ISO_ROLES

MOST_MONTHS = 24


class By(StrEnum):
    """What credits can be grouped by, in the order of a row of `Uplift.summary`."""

    MARKET = "market"
    CATEGORY = "category"
    KIND = "kind"
    REGION = "region"
    UNIT = "unit"


class Group(NamedTuple):
    """The credits of one market, category, kind, region or unit."""

    name: str
    amounts: list[Cents]
    """For each period."""
    total: Cents


class History(NamedTuple):
    """NCPC credits by group and period, and the runs that they come from."""

    runs: list[Run]
    by: By
    step: str
    """`day` within one month, and otherwise `month`."""
    periods: list[date]
    groups: list[Group]
    """The largest first."""
    amounts: list[Cents]
    total: Cents


def uplift_history(
    user: User, first: date, last: date | None = None, by: str = By.CATEGORY, **only: str
) -> History:
    """Return the credits of each month's latest run, issued or not, grouped `by`.

    `only` keeps one value of any of `By`.
    """
    require(user, *ISO_ROLES)
    last, by = last or first, By(by)
    months = months_from(first, last)
    if not 0 < len(months) <= MOST_MONTHS:
        raise Refusal(f"Choose from 1 to {MOST_MONTHS} months, with the earlier one first.")
    every = runs_for(user).filter(market=MARKET, month__range=(first, last)).reverse()
    runs = list({run.month: run for run in every}.values())
    daily = len(months) == 1
    periods = days_of_month(first) if daily else months
    parts = JobPart.objects.filter(job__in=[run.job_id for run in runs]).exclude(name="")
    sums: dict[str, Counter[date]] = defaultdict(Counter)
    for name, rows in parts.values_list("name", "memo__uplift"):
        day = date.fromisoformat(name)
        for *values, cents in rows or ():
            labels = dict(zip(map(str, By), values, strict=True))
            if all(labels[key] == wanted for key, wanted in only.items() if wanted):
                sums[labels[by]][day if daily else day.replace(day=1)] += cents
    groups = [Group(name, [own[p] for p in periods], own.total()) for name, own in sums.items()]
    groups.sort(key=lambda each: (-each.total, each.name))
    amounts = [sum(own[period] for own in sums.values()) for period in periods]
    return History(runs, by, "day" if daily else "month", periods, groups, amounts, sum(amounts))
