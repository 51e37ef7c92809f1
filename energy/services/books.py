"""Whose books an ancillary or reserve case holds."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from energy.rules.inputs import Energy
from energy.tables.cutting import PARTIES
from energy.tables.shadow import is_self_contained, lone_owner_advice
from market.faults import Refusal
from market.grid.tables import OWNERSHIP
from market.rulebook import ENERGY
from market.shadow.books import OwnBooks
from market.shadow.tables import check_totals_expected, one_party_refusal, read_own_books
from market.tables import Case, Settings
from market.tables.spelling import Speller


@contextmanager
def advising(case: Case) -> Iterator[None]:
    """Add the advice to give `participant` to the refusal of a lone owner's partial shares."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal([*refusal.faults, *lone_owner_advice(case, refusal)]) from None


def read_books(
    case: Case, market: str, energy: Energy, days: Iterable[date], codes: Collection[str]
) -> OwnBooks | None:
    """Return whose books a case holds, or None for a whole market. Raises `Refusal`."""
    months = {day.replace(day=1) for day in days}
    books = read_own_books(case, market, ENERGY.first, months, codes)
    if books and books.participant not in (named := _named(case, PARTIES)):
        hint = Speller(named).hint(books.participant)
        message = f"no row of the case names this participant{hint}"
        case.faults.append(case.settings.fault("participant", message))
    case.raise_faults()
    if books or energy.whole_market:
        return books
    holders = _named(case, ["participant"])  # A trade's other party has no books here.
    check_totals_expected(case, market, [{name} for name in holders])
    if len(holders) == 1 and not is_self_contained(energy):
        evidence = (
            f"nobody else has a schedule or a row in {OWNERSHIP.name}, and its supply does not "
            "match its load"
        )
        raise one_party_refusal(holders.pop(), evidence)
    return None


def _named(case: Case, columns: Collection[str]) -> set[str]:
    tables = [name for name in case.tables if name != Settings.name]
    cells = (row.values.get(c) for name in tables for row in case.rows(name) for c in columns)
    coded = (frame.vocabularies.get(c, ()) for frame in case.frames.values() for c in columns)
    return {name for name in (*cells, *(each for names in coded for each in names)) if name}
