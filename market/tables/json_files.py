"""A JSON file, read within limits and with no number passing through a float."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

from market.tables import limits
from market.tables.decoding import decode
from market.tables.grid import Unreadable

_TOO_DEEP = f"JSON may nest at most {limits.JSON_DEPTH} deep"


def read_json(content: bytes, number: Callable[[str], object]) -> Any:
    """Parse a JSON file, within the limits on its size.

    `number` is given the text of each number. `NaN` and `Infinity` stay as text.
    """
    text = decode(content)[0]
    # Counted before it is parsed, since an empty list takes twenty times the room of its text.
    if sum(map(text.count, ",[{")) > limits.JSON_VALUES:
        raise Unreadable(f"a JSON file may hold at most {limits.JSON_VALUES:,} values")

    def bounded(written: str) -> object:
        if len(written) > limits.NUMBER_LENGTH:
            raise Unreadable(f"a number may have at most {limits.NUMBER_LENGTH} characters")
        if abs(int(written.lower().partition("e")[2] or 0)) > limits.JSON_EXPONENT:
            most = limits.JSON_EXPONENT
            raise Unreadable(f"an exponent must be from -{most} to {most}, unlike {written}")
        return number(written)

    try:
        whole = json.loads(
            text,
            parse_float=bounded,
            parse_int=bounded,
            parse_constant=str,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON: {error.msg}, at character {error.colno}"
        raise Unreadable(message, error.lineno) from None
    except RecursionError:
        raise Unreadable(_TOO_DEEP) from None
    level = [whole]
    for _ in range(limits.JSON_DEPTH):
        inner = (
            each.values() if isinstance(each, dict) else each for each in level if _nests(each)
        )
        level = [value for values in inner for value in values]
    if any(map(_nests, level)):
        raise Unreadable(_TOO_DEEP)
    return whole


def _nests(value: object) -> bool:
    return isinstance(value, dict | list)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise Unreadable(f"the key {key[:60]!r} is given twice in one object")
    return found
