"""A participant's lines in a run, and their workings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from billing.calculator import StoredLine, calculators
from billing.loaders.runs import inputs_of
from billing.models import LineBlock, Run
from billing.queries.runs import replaced_by
from market.calendar import operating_day
from registry.models import Participant, User

if TYPE_CHECKING:
    import pyarrow as pa


def lines_for(
    user: User, run: Run, participant: Participant, code: str | None = None
) -> "pa.Table":
    """Return a participant's lines in a run, in order of code, subject and time."""
    from billing.loaders.blocks import unpacked

    return unpacked(_blocks_for(user, run, participant), code)


def changed_lines_for(user: User, run: Run, participant: Participant) -> Sequence[dict[str, Any]]:
    from billing.loaders.blocks import changed_lines, unpacked

    previous = replaced_by(run)
    if previous is None or not (user.is_iso or hasattr(run, "issue")):
        return []
    before, after = (_blocks_for(user, each, participant) for each in (previous, run))
    # A day that did not change has the same block in both.
    return changed_lines(unpacked(before - after), unpacked(after - before))


def _blocks_for(user: User, run: Run, participant: Participant) -> set[bytes]:
    if not (user.is_iso or (participant.pk == user.participant_id and run.is_published)):
        return set()
    blocks = LineBlock.objects.filter(part__job=run.job_id, participant=participant)
    return set(map(bytes, blocks.values_list("data", flat=True)))


def inputs_of_line(run: Run, line: StoredLine) -> Mapping[str, str]:
    """Return the workings of a line that `lines_for` gave."""
    explain = calculators()[run.market].explain
    return line.inputs or (explain(inputs_of(run.job), line) if explain else {})


def inputs_of_lines(run: Run, lines: Sequence[StoredLine]) -> list[Mapping[str, str]]:
    """Return the workings of several lines, settling each of their days again only once."""
    if not (by_day := calculators()[run.market].by_day):
        return [inputs_of_line(run, line) for line in lines]
    days = defaultdict(list)
    for line in (each for each in lines if not each.inputs):
        days[operating_day(line.start)].append(line)
    inputs, found = inputs_of(run.job), dict[StoredLine, Mapping[str, str]]()
    for day, own in days.items():
        found.update(zip(own, by_day.explain(inputs, day, own), strict=True))
    return [line.inputs or found[line] for line in lines]
