"""What a server needs of a market: to import and export its cases, to bill it and to verify it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model

from market.declaration import Content
from market.faults import Refusal
from market.tables import Case, Settings, Table, csv_text
from market.tables.schema import header_names
from registry.verification import Finding

Stored = TypeVar("Stored", bound=Model)


class Report(NamedTuple):
    summary: list[tuple[str, str]]
    keys: Mapping[str, str | None]
    """What `--json` prints besides the summary."""
    done: str


class Export(NamedTuple):
    title: str
    files: Mapping[str, Content]
    options: Sequence[str] = ()
    """What its command needs, besides the files, to give the stored result."""


class OnServer(NamedTuple):
    tables: Sequence[Table | Settings]
    load: Callable[[Case, bool], Report] | None
    """Given a case, and whether this is a preview. None if the kind is only exported."""
    export: Callable[..., Export]
    """Given each of `selectors` by name, as None if its option is absent."""
    selectors: tuple[str, ...] = ("period",)
    checks: Sequence[Callable[[], Iterable[Finding]]] = ()
    """For `fcm verify`. Billing checks the runs of every market that it bills."""
    calculator: Any = None
    """Its `billing.calculator.Calculator`, if it is billed."""


def with_every_table(
    tables: Sequence[Table | Settings], files: Mapping[str, Content]
) -> dict[str, Content]:
    """Add an empty file for each table that is absent, to overwrite any from an earlier export."""
    return {**{f"{table.name}.csv": csv_text(header_names(table), ()) for table in tables}, **files}


def the_one(
    noun: str,
    option: str,
    every: Iterable[Stored],
    fits: Callable[[Stored], bool],
    describe: Callable[[Stored], str] = str,
) -> Stored:
    """The only record that fits the options. Otherwise the refusal lists them all."""
    if not (stored := list(every)):
        raise Refusal(f"There is no {noun} to export.")
    if len(chosen := list(filter(fits, stored))) != 1:
        listed = "".join(f"\n  {each.pk}: {describe(each)}" for each in stored)
        raise Refusal(f"Choose one with {option}:{listed}")
    return chosen[0]
