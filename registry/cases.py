"""What a server needs of a market: to import and export its cases, to bill it and to verify it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model
from django.utils.module_loading import autodiscover_modules

from market.declaration import Content, Market
from market.faults import Refusal
from market.tables import Case, Settings, Table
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
    whole_case: Callable[[Any], Mapping[str, Content]] | None = None
    """Given a billed run's inputs, returns its case, if that has more than the frozen tables."""
    withheld: Callable[[Any, str], Collection[str]] | None = None
    """Given those inputs and a participant, returns the `withheld` of its market's `own_books`."""


MARKETS: list[Market] = []
"""`fcm.apps` fills this in."""
REGISTERED: dict[str, OnServer] = {}


def register(market: Market, on_server: OnServer) -> None:
    """Put a market on the server. Call it from the app's `cases` module."""
    REGISTERED[market.name] = on_server


def on_servers() -> dict[str, OnServer]:
    """Return what the server has of each market that it runs, by name, in the order of the list."""
    _discover()
    return {each.name: REGISTERED[each.name] for each in MARKETS if each.name in REGISTERED}


@cache
def _discover() -> None:
    autodiscover_modules("cases")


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
