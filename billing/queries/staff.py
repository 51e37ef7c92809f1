"""What the ISO's staff see of runs: the months, a preview and a comparison."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Subquery, Sum

from billing.calculator import calculators
from billing.loaders.changes import Change, input_changes
from billing.loaders.replay import corrections
from billing.loaders.runs import stale_inputs, totals_by_code
from billing.models import InputVersion, Issue, Job, Replay, Run
from billing.queries.runs import every_run_for, jobs_for, replaced_by, runs_for, totals_for
from billing.rules import Totals, difference
from market import VERSION
from market.calendar import next_month
from market.lines import Code
from market.units import Cents
from registry.access import require
from registry.models import Participant, User
from registry.models.people import ISO_ROLES

MONTHS_WATCHED = 24
_SAME_MONTH = {"market": OuterRef("market"), "month": OuterRef("month")}


class TotalChange(NamedTuple):
    name: str
    key: int | str
    """A participant's id, or a code."""
    before: Cents
    after: Cents

    @property
    def change(self) -> Cents:
        return self.after - self.before


class Comparison(NamedTuple):
    """What changed between two runs of a month.

    It lists a code or a participant if any of its totals moved, even by a net of nothing.
    """

    previous: Run
    codes: list[TotalChange]
    participants: list[TotalChange]
    inputs: list[Change]


def latest_runs(user: User) -> QuerySet[Run]:
    """Return each market's latest run of each month, with `billed`: the last version issued."""
    require(user, *ISO_ROLES)
    same = Run.objects.filter(**_SAME_MONTH, day=None)
    billed = same.filter(issue__isnull=False).order_by("-version").values("version")[:1]
    later = same.filter(version__gt=OuterRef("version"))
    return runs_for(user).exclude(Exists(later)).annotate(billed=Subquery(billed))


def waiting_runs(user: User) -> QuerySet[Run]:
    return latest_runs(user).filter(issue__isnull=True)


def unfinished_jobs(user: User) -> QuerySet[Job]:
    """Return the jobs that are running, or that stopped and have not been tried again."""
    later = Job.objects.filter(**_SAME_MONTH, pk__gt=OuterRef("pk"))
    # A day's job is also overtaken by its month's, and a month's never by a day's.
    later = later.filter(Q(day=None) | Q(day=OuterRef("day")))
    return jobs_for(user).exclude(state=Job.State.DONE).exclude(Exists(later))


def months_read(user: User, market: str) -> dict[date, int]:
    """Each recent month that has a run, and the audit entry as of which its latest read."""
    runs = runs_for(user).filter(market=market).order_by("-month").values_list("month")
    return dict(runs.annotate(read=Max("job__as_of"))[:MONTHS_WATCHED])


def loaded_since(read: Mapping[date, int], field: str) -> Q:
    """Return a filter for rows loaded after their month's latest run. `field` is their date."""
    later = (
        Q((f"{field}__gte", month), (f"{field}__lt", next_month(month)), entry__gt=entry)
        for month, entry in read.items()
    )
    return Q(Q(pk__in=[]), *later, _connector=Q.OR)


def months_with_new_tables(
    market: str, read: Mapping[date, int], tables: Collection[str] = ()
) -> set[date]:
    """Return the months in which any of a market's tables, or of `tables`, is newer than a run."""
    versions = InputVersion.objects.filter(loaded_since(read, "month"), market=market)
    versions = versions.filter(table__in=tables) if tables else versions
    return set(versions.dates("month", "month"))


def months_behind(user: User, market: str) -> list[date]:
    """Return the months that are out of date because an earlier one was billed after their run."""
    read = months_read(user, market)
    issues = Issue.objects.filter(run__market=market, entry__gt=min(read.values(), default=0))
    bills = list(issues.order_by("entry").values_list("run__month", "entry", "entry__hash"))
    later = {
        month: seal
        for month, earlier in calculators()[market].follows(read).items()
        for billed, entry, seal in bills
        if entry > read[month] and billed in earlier
    }
    return [
        run.month
        for run in latest_runs(user).filter(market=market, month__in=read).order_by("month")
        if run.month in later and _is_stale(run.pk, run.entry.hash, later[run.month])
    ]


@lru_cache(maxsize=4 * MONTHS_WATCHED)
def _is_stale(run_id: int, _run_hash: str, _issue_hash: str) -> bool:
    """Return whether a run's inputs are out of date.

    Gathering a month's inputs is slow, so it is done once for each bill of an earlier month.
    """
    return bool(stale_inputs(Run.objects.get(pk=run_id)))


def versions_of(user: User, run: Run) -> QuerySet[Run]:
    return every_run_for(user).filter(market=run.market, month=run.month, day=run.day)


def changed_since(user: User, run: Run) -> list[str]:
    """The inputs that are no longer as the run read them."""
    require(user, *ISO_ROLES)
    return stale_inputs(run)


def months_to_resettle(user: User) -> QuerySet[Run]:
    """Return the billed runs that a corrected rule changes, and that have not been run again."""
    return latest_runs(user).filter(pk__in=corrections().values("run"))


def replay_of(user: User, run: Run) -> Replay | None:
    """Return what this release gave for a run of an earlier one, once it has replayed it."""
    require(user, *ISO_ROLES)
    return run.replays.filter(release=VERSION).first()


def code_totals(user: User, run: Run) -> list[tuple[Code, Cents]]:
    sums = totals_for(user).filter(run=run).order_by().values_list("code").annotate(Sum("cents"))
    found = dict(sums)
    return [
        (c, found[name]) for name, c in calculators()[run.market].codes.items() if name in found
    ]


def net_totals(user: User, run: Run) -> QuerySet[Any, Any]:
    """The `participant`, `participant__name` and `net` of each statement that a user may see."""
    totals = totals_for(user).filter(run=run).values("participant", "participant__name")
    return totals.annotate(net=Sum("cents")).order_by("participant__name")


def comparison(user: User, run: Run) -> Comparison | None:
    """Compare a run with the issued run that it replaced, or would. None if there is none."""
    require(user, *ISO_ROLES)
    if (previous := replaced_by(run)) is None:
        return None
    before, after = totals_by_code(previous), totals_by_code(run)
    names = dict(Participant.objects.values_list("pk", "name"))
    labels = {name: code.label for name, code in calculators()[run.market].codes.items()}
    return Comparison(
        previous,
        _total_changes(before, after, 1, labels),
        _total_changes(before, after, 0, names),
        input_changes(previous.job, run.job),
    )


def _total_changes(
    before: Totals, after: Totals, place: int, names: dict[Any, str]
) -> list[TotalChange]:
    """Return the changes in totals, largest first, by participant (`place` 0) or code (1)."""
    old, new = Counter[int | str](), Counter[int | str]()
    for sums, totals in ((old, before), (new, after)):
        for pair, cents in totals.items():
            sums[pair[place]] += cents
    keys = {pair[place] for pair in difference(before, after)}
    rows = (TotalChange(names[key], key, old[key], new[key]) for key in keys)
    return sorted(rows, key=lambda row: (-abs(row.change), row.name))
