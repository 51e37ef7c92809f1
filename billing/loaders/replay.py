"""Settling a stored run again, from its own inputs and under this release's rules."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from billing.calculator import calculators
from billing.loaders.pool_totals import figures, pool_totals_of
from billing.loaders.runs import inputs_of
from billing.models import JobPart, Replay, Run
from market import VERSION
from market.faults import Refusal
from market.units import Cents, money_text
from registry.verification import Change

if TYPE_CHECKING:
    import pyarrow as pa


class Replayed(NamedTuple):
    changes: list[Change]
    """The totals and funds that differ, largest first. Else the first line or pool total to."""
    refusal: str = ""


def replay(run: Run) -> Replayed:
    """Return how a run's amounts differ when it is settled again."""
    try:
        return Replayed(list(replay_changes(run)))
    except Refusal as refusal:
        return Replayed([], str(refusal.faults[0]))


def stored_lines(part: JobPart) -> "pa.Table":
    from billing.loaders.blocks import unpacked

    return unpacked(part.blocks.values_list("data", flat=True))


def awaiting_replay() -> QuerySet[Run]:
    """Return each month's billed run that an earlier release made and this one has not replayed."""
    billed = Run.objects.filter(issue__isnull=False, replacement__isnull=True)
    earlier = billed.exclude(entry__details__contains=f'"release":"{VERSION}"')
    return earlier.exclude(Exists(Replay.objects.filter(run=OuterRef("pk"), release=VERSION)))


def corrections() -> QuerySet[Replay]:
    """Return this release's replays that differ from what was billed."""
    return Replay.objects.filter(release=VERSION).exclude(changes=[], refusal="")


def replay_changes(run: Run) -> Iterator[Change]:
    """Yield the changes of `replay`, or raise `Refusal`."""
    from billing.loaders.blocks import changed_lines
    from market.columns import totals_of

    calculator, inputs = calculators()[run.market], inputs_of(run.job)
    if calculator.restate and run.provenance.is_earlier:
        inputs = calculator.restate(inputs)
    parts = {part.name: part for part in run.job.parts.all()}
    totals, moved, memos, shared = Counter[str](), list[Change](), {}, {}

    def compare(name: str, lines: "pa.Table") -> None:
        stored = stored_lines(parts[name])
        for line in changed_lines(stored, lines.cast(stored.schema))[:1]:
            figure = f"{line['code']} of {line['participant']} for {line['subject']}"
            moved.append(Change(figure, money_text(line["before"]), money_text(line["after"])))
        for participant, codes in totals_of(lines).items():
            totals.update({f"{code} of {participant}": cents for code, cents in codes.items()})

    for name in run.job.planned:
        assert calculator.settle_part
        lines, memos[name], shared[name] = calculator.settle_part(inputs, name)
        compare(name, lines)
    outcome = calculator.finish(inputs, json.loads(json.dumps(memos)))
    compare("", outcome.lines)
    now = figures([*shared.values(), outcome.pool_totals])
    for figure, number in figures([pool_totals_of(run) or ""]).items():
        if now.get(figure) != number:
            moved.append(Change(figure, number, now.get(figure, "none")))
    rows = run.totals.values_list("participant__name", "code", "cents")
    billed = {f"{code} of {participant}": cents for participant, code, cents in rows}
    yield from (
        _differences(billed | _funds(run.funds), {**totals, **_funds(outcome.funds)}) or moved[:1]
    )


def _funds(funds: Mapping[str, Cents]) -> dict[str, Cents]:
    return {f"the {name} fund": cents for name, cents in funds.items()}


def _differences(before: Mapping[str, Cents], after: Mapping[str, Cents]) -> list[Change]:
    rows = ((name, before.get(name, 0), after.get(name, 0)) for name in sorted({*before, *after}))
    largest_first = sorted(rows, key=lambda row: -abs(row[1] - row[2]))
    return [
        Change(n, money_text(old), money_text(new)) for n, old, new in largest_first if old != new
    ]
