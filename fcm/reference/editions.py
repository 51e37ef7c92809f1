"""The page of the rules' editions."""

from datetime import date

from fcm.reference.markdown import table
from market.calendar import DAY
from market.rulebook import RULEBOOKS, Edition, Rulebook

_OPENING = """\
# Editions of the rules

A case's `period` or `month` picks the edition that it is worked out under, and the setting
`rules` overrides that for a what-if. A table of a part that the edition lacks is refused.
Every result names its edition, and the release of fcm that made it.

On a server, a period keeps the edition that it was opened under, and a month is resettled under
the edition that settled it. Each part says what it rests on, and [the tariff map](tariff.md) has
the detail.

This page is generated from `market/rulebook.py`.
"""


def editions_page() -> str:
    return "\n".join([_OPENING, *map(_section, RULEBOOKS)])


def _section(rulebook: Rulebook) -> str:
    return "\n".join([f"## {rulebook.title}\n", *map(_edition, rulebook.editions)])


def _edition(edition: Edition) -> str:
    dates = "has no end" if edition.end == date.max else f"ends with {edition.end - DAY:%B %Y}"
    parts = [(part.title, part.section, part.basis) for part in edition.parts]
    return f"Edition `{edition.name}` {dates}.\n\n{table(('Part', 'Section', 'Rests on'), parts)}"
