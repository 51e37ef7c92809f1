"""The likely cause of each capacity line that differs, from the inputs that the line shows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from energy.iso_files.reconciling import charges
from energy.iso_files.reconciling.lines import Gap
from market.calendar import operating_day
from market.iso_files.findings import Cause, Difference

_DOLLARS = re.compile(r"\$[0-9.,]+")


def monthly_differences(gaps: Sequence[Gap]) -> Iterator[Difference]:
    """Group monthly lines by the first input that differs, or else by their subject."""
    inputs = [_first_input(gap) for gap in gaps]
    subjects = defaultdict(set)
    for gap, found in zip(gaps, inputs, strict=True):
        subjects[gap.line.start, found].add(gap.line.subject)
    first: dict[object, Cause] = {}
    own: dict[object, set[Cause]] = defaultdict(set)
    pairs = sorted(
        zip(gaps, inputs, strict=True), key=lambda p: (p[0].line.code in charges.SHARED, not p[1])
    )
    for gap, found in pairs:
        line, month = gap.line, f"{operating_day(gap.line.start):%Y-%m}"
        is_common = found is not None and len(subjects[line.start, found]) > 1
        shared, subject = line.code in charges.SHARED, "" if is_common else line.subject
        if shared and len(own[month]) == 1:
            yield gap.difference(next(iter(own[month])))
            continue
        if found:
            is_rate = _DOLLARS.sub("", found[1]) == _DOLLARS.sub("", found[2])
            is_pool = shared and not found[0].startswith("Its ")
            kind = "pool" if is_pool else "rate" if is_rate else "quantity"
            text = "{}: {}, but {} by {}".format(*found, gap.expected.basis)
        elif gap.theirs and gap.ours:
            kind, text = "arithmetic", "The amount differs, and no input that both show does"
        else:
            kind = "missing"
            text = f"Only {'the statement' if gap.theirs else gap.expected.basis} has {line.code}"
        cause = Cause(kind, text, None, subject, month)
        cause = first.setdefault((month, found if is_common else subject), cause)
        if not shared:
            own[month].add(cause)
        yield gap.difference(cause)


def _first_input(gap: Gap) -> tuple[str, str, str] | None:
    theirs, ours = (each.inputs if each else {} for each in (gap.theirs, gap.ours))
    differing = (label for label in theirs if ours.get(label, theirs[label]) != theirs[label])
    return next(((label, theirs[label], ours[label]) for label in differing), None)
