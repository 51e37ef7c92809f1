"""A log record as one line of JSON, with no secret and no bid in it.

An exception's words may quote a row or a request, so only its type and its place are kept.
"""

import re
from collections.abc import Mapping
from copy import copy
from datetime import UTC, datetime
from logging import LogRecord
from traceback import walk_tb
from typing import Any

from pythonjsonlogger.json import JsonFormatter

# These say that a service, file or package is out of reach, and why.
_OUTAGES = {"ImportError", "OSError", "OperationalError", "ConnectionError", "TimeoutError"}
_HIDDEN = (
    (re.compile(r"(?<=://)[^/\s]*@"), "***@"),
    (re.compile(r"(?<=/password/set/)[^\s'\"]+"), "***"),
    (re.compile(r"(?<=Bearer )[^\s'\"]+", re.IGNORECASE), "***"),
    (re.compile(r"(?<=\?)\S+=\S*"), "***"),
)
_LONGEST = 1_000


class JsonLine(JsonFormatter):
    """Formats a log record as one line of JSON.

    Of a record's extras only `fields` is written. Libraries put whole requests in the rest.
    """

    def format(self, record: LogRecord) -> str:
        return self.serialize_log_record(_entry(record))


def route_of(request: Any) -> str:
    """Return a request's URL pattern, for logs. Its path or query may hold a secret or a price."""
    return f"/{request.resolver_match.route}" if request.resolver_match else "other"


def _entry(record: LogRecord) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname,
        "logger": record.name,
        "process": record.process,
        "message": _scrubbed(_message(record)),
        **getattr(record, "fields", {}),
    }
    if request_id := getattr(getattr(record, "request", None), "fcm_id", None):
        entry["request_id"] = request_id
    if record.exc_info and (error := record.exc_info[1]):
        entry["exception"], entry["traceback"] = _described(error), _places(error)
    return entry


def _message(record: LogRecord) -> str:
    record = copy(record)
    record.msg = _safe(record.msg)
    if isinstance(record.args, Mapping):
        record.args = {name: _safe(value) for name, value in record.args.items()}
    elif record.args and (request := getattr(record, "request", None)):
        # Django names a request that fails by its path, which it escapes first.
        paths = (request.path, request.path.encode("unicode_escape").decode())
        record.args = tuple(route_of(request) if a in paths else _safe(a) for a in record.args)
    elif record.args:
        record.args = tuple(map(_safe, record.args))
    return record.getMessage()


def _safe(value: object) -> object:
    return _described(value) if isinstance(value, BaseException) else value


def _described(error: BaseException) -> str:
    name = type(error).__name__
    if _OUTAGES.isdisjoint(kind.__name__ for kind in type(error).__mro__):
        return name
    first_line = str(error).partition("\n")[0]
    return f"{name}: {_scrubbed(first_line)}"


def _places(error: BaseException) -> list[str]:
    return [
        f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
        for frame, line in walk_tb(error.__traceback__)
    ]


def _scrubbed(text: str) -> str:
    if len(text) > _LONGEST:
        # Half of an address could end before the @ that shows it to hold a password.
        text = text[:_LONGEST].rpartition(" ")[0] + "…"
    for pattern, mask in _HIDDEN:
        text = pattern.sub(mask, text)
    return text
