"""Whose books a capacity case holds: the whole market's, or one participant's."""

from collections.abc import Sequence
from datetime import date

from market.positions.holders import Source
from market.rulebook import Edition
from market.shadow.books import OwnBooks
from market.shadow.tables import (
    check_totals_expected,
    one_party_refusal,
    read_own_books,
    sole_party,
)
from market.tables import Case, Table
from market.tables.spelling import Speller
from settlement.rules import codes
from settlement.tables import load, performance, supply

MARKET = "capacity"
_PARTIES = ("participant", "load_entity")


def read_books(case: Case, edition: Edition, months: Sequence[date]) -> OwnBooks | None:
    """Return whose books a case holds, or None for a whole market. Faults are added to the case."""
    books = read_own_books(case, MARKET, edition.name, months, codes.SHARED)
    if books is None:
        for row in case.rows(performance.SUPPLEMENTAL_BILATERALS):
            if row["counted_mw"] is not None:
                message = "this is only for a case with the setting participant"
                case.faults.append(row.fault("counted_mw", message))
    elif not case.faults and books.participant not in (named := _named(case)):
        message = (
            f"no row of the case names this participant{Speller(named).hint(books.participant)}"
        )
        case.faults.append(case.settings.fault("participant", message))
    return books


def _named(case: Case) -> set[str]:
    tables = (table for table in case.tables.values() if isinstance(table, Table))
    rows = (row for table in tables for row in case.rows(table))
    trades = case.rows(load.LOAD_BILATERALS)
    return {name for row in rows for column in _PARTIES if (name := row.values.get(column))} | {
        row[side] for row in trades for side in ("transferring", "acquiring")
    }


def refuse_one_party(case: Case) -> None:
    """Raise `Refusal` if a case without the setting has only one participant's supply and load."""
    if case.settings["participant"] or case.settings["whole_market"]:
        return
    owners = {row["resource"]: row["participant"] for row in case.rows(supply.RESOURCES)}
    # Own books may show the other side of a trade, or of self-supply.
    parties = [
        {owners[row["resource"]], row["load_entity"] or owners[row["resource"]]}
        for row in case.rows(supply.OBLIGATIONS)
        if row["source"] is not Source.BILATERAL
    ]
    parties += [{row["participant"]} for row in case.rows(load.PEAK_CONTRIBUTIONS)]
    check_totals_expected(case, MARKET, parties)
    if name := sole_party(parties):
        evidence = "nobody else has an auction's obligation or a peak contribution"
        raise one_party_refusal(name, evidence)
