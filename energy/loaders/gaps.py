"""Which hours the stored days lack, without reading the days that lack none."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from struct import unpack
from typing import Any

from django.db.models import Case, F, Func, IntegerField, QuerySet, TextField, Value, When
from django.db.models.functions import Cast

from energy.rules.inputs import STEPS
from market.calendar import HOUR
from market.series import MISSING
from registry.loaders.series import GAP
from registry.models import IntervalDay

_NONE = frozenset[int]()


class _Find(Func):
    """Where some bytes first are in others, or 0."""

    function, output_field = "INSTR", IntegerField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, function="pg_catalog.position")


def hours_lacking(
    stored: QuerySet[IntervalDay],
) -> Iterator[tuple[str, str, date, int, frozenset[int]]]:
    """Yield each version's kind, name, day, audit entry and hours with a gap, counted from 0.

    Only a day that may have a gap leaves the database, since a month is 100 MB.
    """
    # Django is slow to make a date of each row's day.
    day_text, day_of = Cast("day", TextField()), cache(date.fromisoformat)
    rows = stored.alias(gap=_Find("packed", Value(GAP))).values_list(
        "kind", "name", day_text, "entry_id", Case(When(gap__gt=0, then=F("packed")))
    )
    for kind, name, day, entry, packed in rows.iterator():
        lacks = _NONE
        if packed is not None:
            values, per_hour = unpack(f"<{len(packed) // 8}q", packed), HOUR // STEPS[kind]
            lacks = frozenset(n // per_hour for n, each in enumerate(values) if each == MISSING)
        yield kind, name, day_of(day), entry, lacks
