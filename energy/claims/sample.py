"""A synthetic history of start-ups. Every unit and figure is fictional."""

from collections.abc import Iterator
from datetime import date, datetime, time
from random import Random
from typing import Any

from energy.claims.tables import SETTINGS, STARTUPS, TABLES
from energy.rules.claims import POINTS, Cause
from market.calendar import DAY, EASTERN
from market.tables import table_files

_MONDAY, _UNITS, _STARTS = date(2026, 9, 7), 12, 15


def sample_files(seed: int = 1, *, scale: int = 1) -> dict[str, str]:
    random = Random(seed)
    rows = [row for n in range(_UNITS * scale) for row in _history(f"Jet-{n + 1:02}", random)]
    return table_files({SETTINGS.name: [{"effective": _MONDAY}], STARTUPS.name: rows}, TABLES)


def _history(name: str, random: Random) -> Iterator[dict[str, Any]]:
    """An audit, and then starts of which some are slow and a few trip."""
    size = 1000 * random.randint(15, 90)
    for n, days in enumerate(sorted(random.sample(range(1, 480), _STARTS), reverse=True)):
        row: dict[str, Any] = {
            "asset": name,
            "instructed_at": datetime.combine(_MONDAY - days * DAY, time(17), EASTERN),
            "cause": Cause.ISO if n else Cause.CLAIM_AUDIT,
            "eco_min_mw": size // 2,
            "unavailable_after": 25 if n and random.random() < 0.05 else None,
        }
        for minutes, percent in zip(POINTS, (random.choice([55, 90, 95, 95]), 100), strict=True):
            row[f"output{minutes}_mw"] = size * percent // 100
            for column in ("lowest_desired", "highest_desired", "offered_claim"):
                row[f"{column}{minutes}_mw"] = size
        yield row
