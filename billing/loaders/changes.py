"""How two runs' inputs differ. The rows are other participants' too, so only staff see them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from billing.loaders.inputs import load_files
from billing.models import Job

MOST_ROWS = 20
MOST_DAYS = 3


class Change(NamedTuple):
    name: str
    header: str = ""
    removed: tuple[str, ...] = ()
    added: tuple[str, ...] = ()
    more: int = 0
    """The changed rows that are not listed."""


def differing(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    return [name for name in sorted({*before, *after}) if before.get(name) != after.get(name)]


def changed_names(before: Job, after: Job) -> list[str]:
    files = (name.removesuffix(".csv") for name in differing(before.files, after.files))
    return [*files, *differing(before.stamps, after.stamps)]


def in_brief(names: Iterable[str]) -> list[str]:
    """Shorten a list of changed inputs, naming once an input that changed on many days.

    >>> in_brief(["ftrs", "meters of 2019-01-09", *(f"prices of 2019-01-0{n}" for n in "1247")])
    ['ftrs', 'meters of 2019-01-09', 'prices of 4 days from 2019-01-01 to 2019-01-07']
    """
    brief = []
    for label, group in groupby(names, lambda name: name.rpartition(" of ")[0]):
        own = list(group)
        if label and len(own) > MOST_DAYS:
            first, last = (own[n].rpartition(" of ")[2] for n in (0, -1))
            own = [f"{label} of {len(own)} days from {first} to {last}"]
        brief += own
    return brief


def input_changes(before: Job, after: Job) -> list[Change]:
    changes = []
    for name in differing(before.files, after.files):
        old, new = (
            load_files({name: job.files[name]})[name].splitlines() if name in job.files else [""]
            for job in (before, after)
        )
        removed = tuple(Counter(old[1:]) - Counter(new[1:]))
        added = tuple(Counter(new[1:]) - Counter(old[1:]))
        more = len(removed[MOST_ROWS:]) + len(added[MOST_ROWS:])
        table = name.removesuffix(".csv")
        changes.append(
            Change(table, new[0] or old[0], removed[:MOST_ROWS], added[:MOST_ROWS], more)
        )
    for name in differing(before.stamps, after.stamps):
        was, now = ((job.stamps[name],) if name in job.stamps else () for job in (before, after))
        changes.append(Change(name, "", was, now))
    return changes
