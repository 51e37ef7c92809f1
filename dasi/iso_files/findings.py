"""The values read from all the files. Files that cover the same hour must agree."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from market.calendar import day_hours, operating_day, show_hour
from market.faults import Fault, Refusal
from market.tables import Table

Hours = dict[datetime, dict[str, Any]]


class Findings:
    def __init__(self) -> None:
        self.tables: dict[Table, Hours] = defaultdict(dict)
        self.warnings: list[Fault] = []

    def add(self, table: Table, hours: Hours, file: str) -> None:
        """Merge one file's hours into a table. Refuse a partial day or a conflicting value."""
        for day in sorted(set(map(operating_day, hours))):
            if lacking := [hour for hour in day_hours(day) if hour not in hours]:
                raise Refusal([Fault(f"there is nothing for {show_hour(lacking[0])}", file)])
        for hour, values in hours.items():
            earlier = self.tables[table].setdefault(hour, {"hour_start": hour})
            for column, value in values.items():
                if earlier.setdefault(column, value) != value:
                    message = f"another file gives another {column} for {show_hour(hour)}"
                    raise Refusal([Fault(message, file)])
