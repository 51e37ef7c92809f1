"""One performance score or scarcity condition, read as the ISO's schema describes it."""

import re
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

from market.calendar import hour_ending, show_start
from market.faults import Fault, Refusal
from market.iso_files.payloads import Fields
from market.tables import MW, BadCell, Instant, Kind, Name
from market.tables.numerals import read_number
from market.tables.style import Style
from market.units import MW_PLACES, Kilowatts, round_half_away
from settlement.rules.scarcity_inputs import INTERVAL
from settlement.tables.scarcity import RATIO

SYSTEM = "System"
_STAMP = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d")
_LATE_SECONDS = 60
"""The ISO stamps some intervals a moment after they start."""


class Score(NamedTuple):
    """A location's published figures for one interval and one type of condition."""

    location: str
    start: datetime
    is_final: bool
    condition: str
    load: Kilowatts
    requirement: Kilowatts
    ratio: int | None


class RecordReader:
    """Reads one record's fields. A fault names the file, the record and the field."""

    def __init__(self, file: str, number: int, fields: Fields) -> None:
        self.file, self.number, self.fields = file, number, fields
        self.style = Style()
        self.style.decimal_marks.add(".")

    def refusal(self, field: str, message: str) -> Refusal:
        message = f"in record {self.number}, {message}"
        return Refusal([Fault(message, self.file, None, field, self.fields.get(field))])

    def score(self) -> Score:
        start, status = self._start("TradingInterval"), self.fields.get("Type", "FINAL")
        if status not in ("PRELIM", "FINAL"):
            raise self.refusal("Type", "this must be PRELIM or FINAL")
        # The schema does not say whether TradingInterval is a start or an end. The hour tells.
        if self._text("HourEnd").upper().lstrip("0") != hour_ending(start).lstrip("0"):
            message = f"an interval that starts at {show_start(start)} is not in this hour"
            raise self.refusal("HourEnd", message)
        has_ratio = "BalancingRatio" in self.fields
        return Score(
            self._read("Location" if "Location" in self.fields else "LocId", Name()),
            start,
            status == "FINAL",
            self.fields.get("CapacityScarcityConditionType", ""),
            self._scaled("Load", MW_PLACES, MW.maximum),
            self._scaled("ReserveRequirement", MW_PLACES, MW.maximum),
            self._scaled("BalancingRatio", RATIO.places, RATIO.maximum) if has_ratio else None,
        )

    def condition(self) -> tuple[str, datetime]:
        """Return a scarcity condition's location and start."""
        named = [field for field in ("LocationName", "LocationId") if field in self.fields]
        location = self._read(named[0], Name()) if named else SYSTEM
        return location, self._start("TradingIntervalBegin")

    def _text(self, field: str) -> str:
        if field not in self.fields:
            raise self.refusal(field, "a value is needed here")
        return self.fields[field]

    def _read(self, field: str, kind: Kind) -> Any:
        try:
            return kind.read(self._text(field), self.style)
        except BadCell as error:
            raise self.refusal(field, error.message) from None

    def _start(self, field: str) -> datetime:
        if not _STAMP.match(self._text(field)):
            raise self.refusal(field, "this must be a time, as 2025-06-24T17:30:00-04:00")
        stamp: datetime = self._read(field, Instant())
        if stamp.timestamp() % INTERVAL.total_seconds() >= _LATE_SECONDS:
            raise self.refusal(field, "this must be the start of a five-minute interval")
        return stamp.replace(second=0, microsecond=0)

    def _scaled(self, field: str, places: int, most: int | None) -> int:
        """Return a number, rounded to a case's places."""
        try:
            number = Fraction(read_number(self._text(field), self.style))
        except BadCell as error:
            raise self.refusal(field, error.message) from None
        value = round_half_away(number * 10**places)
        if value < 0 or (most is not None and value > most):
            raise self.refusal(field, "this is negative, or too large")
        return value
