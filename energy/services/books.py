"""Whose books an ancillary or reserve case holds."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date

from market.grid.tables import OWNERSHIP
from market.rulebook import ENERGY
from market.shadow.books import OwnBooks
from market.shadow.tables import PARTICIPANT_SETTING, POOL_TOTALS, one_party_refusal, read_own_books
from market.tables import Case, Settings, Table
from market.tables.spelling import Speller

OTHER_OWNERS = "Other owners"
"""Who holds the rest of a jointly owned asset, in one participant's books."""
PARTIES = ("participant", "buyer", "seller", "from_participant", "to_participant")


def with_books(tables: Sequence[Table | Settings]) -> tuple[Table | Settings, ...]:
    """Return a market's tables with the setting `participant` and `pool_totals`, once each."""

    def extended(settings: Settings) -> Settings:
        others = [each for each in settings.columns if each.name != PARTICIPANT_SETTING.name]
        return replace(settings, columns=[*others, PARTICIPANT_SETTING])

    rest = (each for each in tables if each is not POOL_TOTALS)
    return (*(extended(each) if isinstance(each, Settings) else each for each in rest), POOL_TOTALS)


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
    if not books and len(holders := _named(case, ["participant"]) - {OTHER_OWNERS}) == 1:
        evidence = f"nobody else has a schedule, or a row in {OWNERSHIP.name}"
        raise one_party_refusal(holders.pop(), evidence)
    return books


def _named(case: Case, columns: Collection[str]) -> set[str]:
    tables = [name for name in case.tables if name != Settings.name]
    cells = (row.values.get(c) for name in tables for row in case.rows(name) for c in columns)
    coded = (frame.vocabularies.get(c, ()) for frame in case.frames.values() for c in columns)
    return {name for name in (*cells, *(each for names in coded for each in names)) if name}
