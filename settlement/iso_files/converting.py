"""Merging the ISO's performance scores and scarcity conditions into one `scarcity` table."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from market.calendar import show_start
from market.faults import Fault, Refusal, first_faults
from market.iso_files import payloads
from market.iso_files.converted import Converted
from market.iso_files.mis_reading import naming
from market.tables import csv_text
from settlement.iso_files.scarcity_records import RecordReader, Score
from settlement.tables.scarcity import SCARCITY

KINDS = "the ISO's performance scores or scarcity conditions"
SCORE, CONDITION = "PerformanceScore", "CapacityScarcityCondition"
_NAMES = {SCORE: "performance scores", CONDITION: "scarcity conditions"}
Place = tuple[str, datetime]


def recognises(content: bytes) -> bool:
    """Return whether a file starts like a known kind. `convert` reports any later damage."""
    return payloads.kind_of(content, _NAMES) is not None


def convert(files: Mapping[str, bytes], *, zones: Mapping[str, str] | None = None) -> Converted:
    """Return the `scarcity` table, or raise a `Refusal` with every record's fault.

    `zones` gives a case's zone for a location that the ISO names otherwise.
    """
    zones, found = zones or {}, _Findings()
    recognised = {name: found.read(name, content) for name, content in files.items()}
    locations = {each.location for each in found.scores.values()} | {c for c, _ in found.conditions}
    if not found.faults:
        listed = ", ".join(sorted(locations)) or "none"
        for name in zones.keys() - locations:
            found.faults.append(
                Fault(f"{name} is no file, and no location. The files have {listed}")
            )
    if found.faults:
        raise Refusal(first_faults(found.faults))
    scores = _chosen(
        s._replace(location=zones.get(s.location, s.location)) for s in found.scores.values()
    )
    unscored = {(zones.get(name, name), start) for name, start in found.conditions} - scores.keys()
    # A condition may be named by its Reserve Zone, where its score has the Capacity Zone.
    starts = {start for _, start in scores}
    blank = {(zone, start) for zone, start in unscored if start not in starts}
    rows: dict[Place, tuple[Any, ...]] = dict.fromkeys(blank, (None, None, None))
    rows |= {key: (each.load, each.requirement, each.ratio) for key, each in scores.items()}
    cells = (
        [
            column.write(value)
            for column, value in zip(SCARCITY.columns, (*key, *rows[key]), strict=True)
        ]
        for key in sorted(rows, key=lambda key: key[::-1])
    )
    table = csv_text([column.name for column in SCARCITY.columns], cells)
    warnings = _warnings(
        scores, blank, unscored - blank, {zone for zone, _ in rows} - {*zones.values()}
    )
    return Converted({"scarcity.csv": table}, warnings, recognised)


class _Findings:
    """The records of all the files. Two of the same kind, place and time must agree."""

    def __init__(self) -> None:
        self.scores: dict[tuple[Any, ...], Score] = {}
        self.conditions: set[Place] = set()
        self.faults: list[Fault] = []

    def read(self, file: str, content: bytes) -> str:
        """Add a file's records or its faults, and return what it was recognised as."""
        if (kind := payloads.kind_of(content, _NAMES)) is None:
            raise Refusal([Fault(f"this is not {KINDS}", file)])
        records = []
        try:
            with naming(file):
                records = payloads.records(content, kind)
        except Refusal as refusal:
            self.faults += refusal.faults
        for number, fields in enumerate(records, 1):
            try:
                self._add(kind, RecordReader(file, number, fields))
            except Refusal as refusal:
                self.faults += refusal.faults
        return _NAMES[kind]

    def _add(self, kind: str, reader: RecordReader) -> None:
        if kind == CONDITION:
            self.conditions.add(reader.condition())
            return
        score = reader.score()
        key = (score.location, score.start, score.is_final, score.condition)
        if self.scores.setdefault(key, score) != score:
            message = f"an earlier record has other figures for {score.location}"
            raise reader.refusal("TradingInterval", message)


def _chosen(scores: Iterable[Score]) -> dict[Place, Score]:
    """Take a final score over a preliminary one, and then the condition with the higher ratio."""
    ranked = sorted(
        scores, key=lambda s: (s.is_final, s.load + s.requirement, s.load, s.ratio or 0)
    )
    return {(each.location, each.start): each for each in ranked}


def _warnings(
    scores: Mapping[Place, Score], blank: set[Place], passed: set[Place], unmapped: set[str]
) -> list[Fault]:
    preliminary = {key for key, each in scores.items() if not each.is_final}
    messages = [
        f"{message}: {len(places):,}, the first in {zone} at {show_start(start)}"
        for places, message in (
            (preliminary, "intervals with only a preliminary score"),
            (blank, "conditions with no score, whose load and requirement you must fill in"),
            (passed, "conditions left out, since only another location has a score then"),
        )
        if places
        for zone, start in [min(places, key=lambda key: key[::-1])]
    ]
    if unmapped:
        messages.append(
            f"these zones keep the ISO's names: {', '.join(sorted(unmapped))}. The system must be "
            "your case's Rest-of-Pool, and --zone LOCATION=ZONE renames one"
        )
    if not (scores or blank):
        messages.append("the files hold no scarce interval")
    return [Fault(message, SCARCITY.name) for message in messages]
