"""The setting `rules`, and the edition of the rules that a case is read under."""

from datetime import date
from enum import StrEnum
from functools import cache

from market.faults import Fault
from market.rulebook import Edition, Provenance, Rulebook
from market.tables.case import Case
from market.tables.columns import optional
from market.tables.csv_output import csv_text
from market.tables.kinds import Choice
from market.tables.schema import Column
from market.tables.spelling import fold


@cache
def rules_setting(rulebook: Rulebook) -> Column:
    """Declare the setting. It has a default only if one edition serves every date."""
    names = Choice(StrEnum("Editions", {each.name: each.name for each in rulebook.editions}))  # type: ignore[arg-type]
    if rulebook.editions[0].end == date.max:
        return optional("rules", names, "The edition of the rules.", rulebook.first)
    return optional("rules", names, "The edition of the rules. By default, that of the date.")


def read_edition(case: Case, rulebook: Rulebook, day: date) -> Edition:
    """Return the edition that `rules` names, or else that of a day.

    The choice is kept in the case's settings. A table that the edition has no use for is a fault.
    """
    settings = case.settings
    edition = rulebook.named(settings["rules"]) if settings["rules"] else rulebook.on(day)
    settings.values["rules"] = edition.name
    given = {fold(name) for name in case.unread}
    given |= {fold(name) for name, rows in (*case.read.items(), *case.frames.items()) if rows}
    given |= {fold(name) for name, series in case.arrays.items() if series.names}
    for part in rulebook.lacking(edition):
        message = (
            f"this table is for {part.title.lower()}, and is no part of the {edition.name} rules. "
            "Remove it, or change the setting rules"
        )
        case.faults += [
            Fault(message, name, 1, rule=part.section)
            for name in part.tables
            if fold(name) in given
        ]
    return edition


def edition_file(provenance: Provenance) -> dict[str, str]:
    """Return the result table that names a result's edition and release."""
    return {"edition.csv": csv_text(["name", "value"], list(provenance.record().items()))}
