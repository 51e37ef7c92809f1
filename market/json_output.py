"""Writing JSON in pieces, so that neither its text nor its long parts are ever held whole."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

_BATCH = 1_000
_encode = json.JSONEncoder(check_circular=False).encode


@dataclass(frozen=True)
class Pairs:
    """An object's keys and values, made as they are written."""

    items: Iterable[tuple[str, object]]


def json_pieces(items: Iterable[tuple[str, object]]) -> Iterator[str]:
    """Yield what `json.dumps` gives for an object. A value may also be an iterator, or `Pairs`."""
    yield "{"
    for number, (key, value) in enumerate(items):
        yield f"{', ' if number else ''}{json.dumps(key)}: "
        if isinstance(value, Pairs):
            yield from json_pieces(value.items)
        elif isinstance(value, list | Iterator):
            yield from _list_pieces(iter(value))
        else:
            yield _encode(value)
    yield "}"


def _list_pieces(values: Iterator[object]) -> Iterator[str]:
    yield _encode(list(islice(values, _BATCH)))[:-1]
    while batch := list(islice(values, _BATCH)):
        yield f", {_encode(batch)[1:-1]}"
    yield "]"


def gathered(record: Mapping[str, object]) -> dict[str, Any]:
    """Return a record with its iterators as lists, and its `Pairs` as dictionaries."""
    return {key: _gathered(value) for key, value in record.items()}


def _gathered(value: object) -> object:
    if isinstance(value, Pairs):
        return gathered(dict(value.items))
    return list(value) if isinstance(value, Iterator) else value
