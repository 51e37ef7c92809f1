"""Strict, exact fields. What the API accepts today it must accept for good, so none coerces."""

import re
from collections.abc import Iterable, Mapping
from copy import copy, deepcopy
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, ClassVar, cast

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from market.calendar import resolve_local
from market.tables import MW, PRICE, Fixed
from market.tables.columns import SIGNED_MONEY, SIGNED_PRICE
from market.tables.limits import DIGITS, FIRST_YEAR, LAST_YEAR, NAME_LENGTH
from market.units import to_fixed
from market.windows import Phase
from registry.api import limits
from registry.api.errors import invalid

_DECIMAL = re.compile(rf"-?[0-9]{{1,{DIGITS}}}(\.[0-9]{{1,{DIGITS}}})?")
_TIME = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[-+]\d\d(:?[0-5]\d)?)?", re.ASCII
)


class _Shape(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        # DRF builds every field afresh for each request. Only one with a child needs that.
        return {
            name: deepcopy(each)
            if hasattr(each, "child") or isinstance(each, serializers.BaseSerializer)
            else copy(each)
            for name, each in self._declared_fields.items()
        }


class Body(_Shape):
    """What a request sends. A field that it does not declare is refused."""

    def to_internal_value(self, data: Any) -> Any:
        given = data if isinstance(data, Mapping) else ()
        faults: dict[str, Any] = {
            name: ["There is no such field."] for name in given if name not in self.fields
        }
        try:
            value = super().to_internal_value(data)
        except serializers.ValidationError as error:
            faults |= cast(dict[str, Any], error.detail)
        if faults:
            raise serializers.ValidationError(faults)
        return value

    def fingerprint(self) -> object:
        """What must be equal for two requests to be the same one."""
        return self.validated_data


class Answer(_Shape):
    """What a response holds. Every key is always there, and null if it has no value."""

    staff_only: ClassVar[tuple[str, ...]] = ()
    """Fields that are null for a participant."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        record = super().to_representation(instance)
        if self.staff_only and not self.context["user"].is_iso:
            record.update(dict.fromkeys(self.staff_only))
        return record


def decimal_schema(example: str) -> dict[str, Any]:
    pattern = f"^{_DECIMAL.pattern}$"
    return {"type": "string", "format": "decimal", "pattern": pattern, "examples": [example]}


class Exact(serializers.Field[int | str, Any, str, Any]):
    """A decimal string outside, and a count of its last place inside."""

    kind: ClassVar[Fixed]

    def to_internal_value(self, data: Any) -> int:
        kind = self.kind
        if type(data) not in (int, Decimal) and not (
            isinstance(data, str) and _DECIMAL.fullmatch(data)
        ):
            raise invalid('This must be a decimal, such as "13.5".')
        try:
            value = to_fixed(data, kind.places)
        except ValueError:
            message = f"This may have at most {kind.places} decimal places."
            raise invalid(message, kind.rule) from None
        if kind.minimum is not None and value < kind.minimum:
            raise invalid(f"This must be at least {kind.write(kind.minimum)}.")
        if kind.maximum is not None and value > kind.maximum:
            raise invalid(f"This must be at most {kind.write(kind.maximum)}.")
        return value

    def to_representation(self, value: int | str) -> str:
        # A stored result already holds its figures as text.
        return value if isinstance(value, str) else self.kind.write(value)


@extend_schema_field(decimal_schema("13.500"))
class Price(Exact):
    kind = PRICE


@extend_schema_field(decimal_schema("-1.250"))
class SignedPrice(Exact):
    kind = SIGNED_PRICE


@extend_schema_field(decimal_schema("40.000"))
class Megawatts(Exact):
    kind = MW


@extend_schema_field(decimal_schema("540000.00"))
class Money(Exact):
    kind = SIGNED_MONEY


@extend_schema_field({"type": "string", "format": "date-time"})
class Time(serializers.Field[datetime, Any, str, Any]):
    def to_internal_value(self, data: Any) -> datetime:
        if not isinstance(data, str) or not _TIME.fullmatch(data):
            raise invalid("This must be a time in ISO 8601, such as 2015-02-02T09:00:00-05:00.")
        if not FIRST_YEAR <= int(data[:4]) <= LAST_YEAR:
            raise invalid(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.")
        try:
            time = datetime.fromisoformat(data)
            return time.astimezone(UTC) if time.tzinfo else resolve_local(time)
        except ValueError as error:
            raise invalid(str(error)) from None

    def to_representation(self, value: datetime) -> str:
        return value.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


class BoundedInteger(serializers.IntegerField):
    def __init__(self, least: int = 1, most: int = limits.LARGEST_INTEGER, **options: Any) -> None:
        super().__init__(min_value=least, max_value=most, **options)

    def to_internal_value(self, data: Any) -> int:
        # To JSON Schema, 34.0 is an integer.
        if type(data) not in (int, Decimal) or data != int(data):
            self.fail("invalid")
        return int(data)


class Digits(BoundedInteger):
    """A whole number in a query string."""

    def to_internal_value(self, data: Any) -> int:
        if not re.fullmatch(rf"[0-9]{{1,{DIGITS}}}", data):
            self.fail("invalid")
        return int(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class BoundedText(serializers.CharField):
    def __init__(self, longest: int = NAME_LENGTH, **options: Any) -> None:
        super().__init__(max_length=longest, **options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class NamesRules(Answer):
    """An answer with the edition and release that made a result, or that will."""

    rules = serializers.CharField(source="provenance.rules", help_text="The edition of the rules.")
    release = serializers.CharField(source="provenance.release", help_text="The release of fcm.")


class Keyword(serializers.ChoiceField):
    def __init__(self, keywords: Iterable[str], **options: Any) -> None:
        super().__init__([str(each) for each in keywords], **options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str) or data not in self.choices:
            raise invalid(f"This must be one of {', '.join(self.choices)}.")
        return data


class CurrentPhase(Keyword):
    """A window's phase now, which is one of those given."""

    def __init__(self, *phases: Phase) -> None:
        super().__init__(phases, source="timing", read_only=True)

    def to_representation(self, timing: Any) -> str:
        return str(timing.phase(timezone.now()))


class Items(serializers.ListField):
    """A list whose length is checked before its items are."""

    def __init__(self, child: Any, most: int = limits.LIST_LENGTH, **options: Any) -> None:
        super().__init__(child=child, max_length=most, **options)

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and len(data) > (self.max_length or 0):
            self.fail("max_length", max_length=self.max_length)
        return super().to_internal_value(data)
