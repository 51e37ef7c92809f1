"""The records in a payload of the ISO's web services, whether it is JSON or XML.

Each record is flat text. An attribute, such as a location's `LocId`, is a field like any other.
"""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

from market.tables import limits
from market.tables.grid import Unreadable
from market.tables.json_files import read_json

Fields = dict[str, str]

_OPENING = r'[^\w{<]*(?:\{\s*"|(?:<[?!][^>]*>\s*)*<(?:[\w.-]+:)?)'


def kind_of(content: bytes, kinds: Iterable[str]) -> str | None:
    """Return which of `kinds` a file's outermost name says it holds, if any."""
    found = re.match(rf"{_OPENING}({'|'.join(kinds)})s?\b", _top(content), re.ASCII)
    return found[1] if found else None


def records(content: bytes, kind: str) -> list[Fields]:
    """Return a payload's records. It may hold a list of them, just one or none."""
    is_json = _top(content).partition("<")[0].count("{")
    return _from_json(content, kind) if is_json else _from_xml(content, kind)


def _top(content: bytes) -> str:
    # The names are ASCII, so this finds them in UTF-16 too.
    return content[:2_000].replace(b"\0", b"").decode("latin-1")


def _from_json(content: bytes, kind: str) -> list[Fields]:
    whole = read_json(content, str)
    listing = whole.get(f"{kind}s", whole) or {}
    if not isinstance(listing, dict) or listing.keys() - {kind} - _attributes(listing):
        raise Unreadable(f"this may hold nothing but {kind} records")
    found = listing.get(kind) or []
    return [_json_fields(each, kind) for each in (found if isinstance(found, list) else [found])]


def _attributes(value: dict[str, Any]) -> set[str]:
    return {key for key in value if key.startswith("@")}


def _json_fields(record: Any, kind: str) -> Fields:
    if not isinstance(record, dict):
        raise Unreadable(f"each {kind} must be an object")
    pairs = []
    for name, value in record.items():
        inner = value if isinstance(value, dict) else {"$": value}
        pairs += [(name if key == "$" else key.lstrip("@"), each) for key, each in inner.items()]
    return _fields(pairs)


class _NoDoctype(ElementTree.TreeBuilder):
    def doctype(self, name: str, pubid: str, system: str) -> None:
        raise Unreadable("the XML may not have a document type")


def _from_xml(content: bytes, kind: str) -> list[Fields]:
    if content.count(b"<") > limits.JSON_VALUES:
        raise Unreadable(f"an XML file may hold at most {limits.JSON_VALUES:,} tags")
    try:
        root = ElementTree.fromstring(content, ElementTree.XMLParser(target=_NoDoctype()))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise Unreadable(f"this is not valid XML: {error}") from None
    found = [root] if _local(root.tag) == kind else list(root)
    if any(_local(each.tag) != kind for each in found):
        raise Unreadable(f"this may hold nothing but {kind} records")
    return [
        _fields(
            (_local(name), text)
            for field in record
            for name, text in ((field.tag, field.text), *field.attrib.items())
        )
        for record in found
    ]


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _fields(pairs: Iterable[tuple[str, Any]]) -> Fields:
    """Return the fields that have text."""
    fields: Fields = {}
    for name, value in pairs:
        text = value.strip() if isinstance(value, str) else ""
        if text and fields.setdefault(name, text) != text:
            raise Unreadable(f"a record gives {name[:60]} twice")
    return fields
