"""Whose books an ancillary or reserve case holds."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from energy.tables.shadow import lone_owner_advice
from market.faults import Refusal
from market.grid.tables import OWNERSHIP
from market.rulebook import ENERGY
from market.shadow.books import OwnBooks
from market.shadow.tables import one_party_refusal, read_own_books
from market.tables import Case, Settings
from market.tables.spelling import Speller

PARTIES = ("participant", "buyer", "seller", "from_participant", "to_participant")


@contextmanager
def advising(case: Case) -> Iterator[None]:
    """Add the advice to give `participant` to the refusal of a lone owner's partial shares."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal([*refusal.faults, *lone_owner_advice(case, refusal)]) from None


def read_books(
    case: Case, market: str, days: Iterable[date], codes: Collection[str]
) -> OwnBooks | None:
    """Return whose books a case holds, or None for a whole market. Raises `Refusal`."""
    months = {day.replace(day=1) for day in days}
    books = read_own_books(case, market, ENERGY.first, months, codes)
    if books and books.participant not in (named := _named(case, PARTIES)):
        hint = Speller(named).hint(books.participant)
        message = f"no row of the case names this participant{hint}"
        case.faults.append(case.settings.fault("participant", message))
    case.raise_faults()
    # A trade's other party has no books here.
    if not books and len(holders := _named(case, ["participant"])) == 1:
        evidence = f"nobody else has a schedule, or a row in {OWNERSHIP.name}"
        raise one_party_refusal(holders.pop(), evidence)
    return books


def _named(case: Case, columns: Collection[str]) -> set[str]:
    tables = [name for name in case.tables if name != Settings.name]
    cells = (row.values.get(c) for name in tables for row in case.rows(name) for c in columns)
    coded = (frame.vocabularies.get(c, ()) for frame in case.frames.values() for c in columns)
    return {name for name in (*cells, *(each for names in coded for each in names)) if name}
