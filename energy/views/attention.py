"""Energy on the home page, for each role that has a part in it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from django.db.models import Count, Min, Sum
from django.urls import reverse

from billing.queries.runs import runs_for
from billing.queries.staff import loaded_since, months_read, months_with_new_tables
from billing.views.attention import month_item
from energy.loaders import MARKET
from energy.loaders.series import READINGS, REQUIRED, latest_day
from energy.loaders.tables import MONTHLY_TABLES
from energy.operations.claim_audits import AUDITING_ROLES
from energy.operations.leads import DESIGNATING_ROLES
from energy.queries.claim_audits import audits_for
from energy.queries.leads import joint_assets
from energy.queries.readings import State, asset_days
from energy.queries.trades import awaiting
from energy.rules.deadlines import reading_due
from energy.rules.inputs import STEPS
from energy.rules.ncpc_codes import CREDITS
from energy.tables.claim_audits import AuditStatus
from market.calendar import DAY, add_months, day_bounds, days_of_month, operating_day
from market.units import show_money
from registry.models import IntervalDay, Role, UnitDay, User
from registry.pages.attention import Item

NEW_FOR = timedelta(days=31)


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.role in DESIGNATING_ROLES:
        yield from _leads(user, operating_day(now))
    if user.role in AUDITING_ROLES:
        yield from _claim_audits(user)
    if user.role == Role.SETTLEMENT_ANALYST:
        yield from _inputs(user, operating_day(now))
    elif user.role == Role.MONITOR:
        yield from _uplift(user, now)
    elif user.reads_meters:
        yield from _readings(user, now)
    elif user.may_bid:
        yield from _trades(user, now)


def _leads(user: User, today: date) -> Iterator[Item]:
    if count := sum(each.none_from is not None for each in joint_assets(user, today)):
        assets = "asset needs" if count == 1 else "assets need"
        text = f"{count:,} jointly owned {assets} a lead participant"
        yield Item(text, reverse("energy-leads"), "Until you designate one, no owner can offer it")


def _claim_audits(user: User) -> Iterator[Item]:
    waiting = audits_for(user).filter(status=AuditStatus.OPEN)  # type: ignore[misc]
    if days := list(waiting.values_list("due", flat=True)):
        text = f"{len(days):,} claim {'audit is' if len(days) == 1 else 'audits are'} requested"
        address = reverse("claim-audits", query={"status": AuditStatus.OPEN})
        yield Item(text, address, "CLAIM10 and CLAIM30", day_bounds(min(days))[1])


def _inputs(user: User, today: date) -> Iterator[Item]:
    read = months_read(user, MARKET)
    later = loaded_since(read, "day")
    series = set(IntervalDay.objects.filter(later, kind__in=STEPS).dates("day", "month"))
    offers = UnitDay.objects.filter(later).dates("day", "month")
    tables = months_with_new_tables(MARKET, read, [held.table.name for held in MONTHLY_TABLES])
    for month in sorted(series.union(offers, tables)):
        what = "interval data" if month in series else "inputs"
        yield month_item(MARKET, month, f"has new {what} since its last run")
    if last := max(filter(None, map(latest_day, REQUIRED)), default=None):
        # A month is settled while the next one's data is coming in.
        latest = min(last, today).replace(day=1)
        for month in sorted({add_months(latest, -1), latest} - set(read)):
            yield from _unsettled(month, today, is_latest=month == latest)


def _unsettled(month: date, today: date, is_latest: bool) -> Iterator[Item]:
    days, loaded = days_of_month(month), defaultdict(set)
    stored = IntervalDay.objects.filter(kind__in=REQUIRED, day__in=days)
    for kind, day in stored.values_list("kind", "day").distinct():
        loaded[day].add("meters" if kind in READINGS else kind)
    if not (is_latest or loaded[month]):
        return  # its last days came as the history of the market's first month
    past = [day for day in days if day < today]
    if count := sum(len(loaded[day]) < 3 for day in past):
        text = f"lacks prices or readings for {count} day{'s' if count > 1 else ''}"
        yield month_item(MARKET, month, text)
    elif past == days:
        yield month_item(MARKET, month, "has inputs for every day, and no run yet")


def _uplift(user: User, now: datetime) -> Iterator[Item]:
    if run := runs_for(user).filter(market=MARKET, entry__at__gt=now - NEW_FOR).first():
        credits = run.totals.filter(code__in=[code.name for code in CREDITS.values()])
        if cents := credits.aggregate(all=Sum("cents"))["all"]:
            address = reverse("energy-uplift", query={"first": f"{run.month:%Y-%m}", "by": "unit"})
            text = f"Uplift in {run.month:%B %Y} came to {show_money(cents)}"
            yield Item(text, address, "NCPC credits, by unit", is_news=True)


def _readings(user: User, now: datetime) -> Iterator[Item]:
    """Days that are over, in this month and the last."""
    today = operating_day(now)
    days = asset_days(user, add_months(today, -1), today - DAY, now)
    for state in (State.MISSING, State.DUE):
        if own := sorted({each.day for each in days if each.state is state}):
            noun = "days" if len(own) > 2 else "day"
            more = f" and {len(own) - 1} more {noun}" if len(own) > 1 else ""
            count = len({each.asset.pk for each in days if each.state is state})
            yield Item(
                f"Readings are {state} for {own[0]}{more}",
                reverse("readings-day", query={"day": str(own[0]), "state": state}),
                f"Metering: {count:,} asset{'s' if count > 1 else ''}",
                reading_due(own[0]),
            )
    if any(each.state in (State.MISSING, State.DUE) for each in days):
        yield Item("Submit readings", reverse("readings-submit"), "Metering", is_optional=True)


def _trades(user: User, now: datetime) -> Iterator[Item]:
    waiting = awaiting(user, now).aggregate(count=Count("pk"), due=Min("deadline"))
    if count := waiting["count"]:
        trades = "trade awaits" if count == 1 else "trades await"
        text = f"{count:,} energy {trades} your confirmation"
        address = f"{reverse('internal-bilaterals')}?awaiting=me"
        yield Item(text, address, "Internal bilaterals", waiting["due"])
