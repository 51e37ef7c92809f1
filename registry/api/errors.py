"""The one shape that every failure takes."""

import logging
from collections.abc import Iterable, Iterator
from itertools import islice
from math import ceil
from typing import Any

from django.conf import settings
from django.core.exceptions import (
    PermissionDenied,
    RequestDataTooBig,
    SuspiciousOperation,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.core.signals import got_request_exception
from django.http import Http404
from rest_framework import exceptions
from rest_framework.response import Response

from market.faults import MOST_FAULTS, Conflict, Fault, Refusal
from market.tables.limits import MEGABYTE
from registry.downtime import RETRY_AFTER, is_downtime

logger = logging.getLogger(__name__)

CODES = {
    400: "invalid",
    401: "unauthenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    411: "length_required",
    413: "too_large",
    415: "unsupported_media_type",
    429: "rate_limited",
    500: "server_error",
    503: "unavailable",
}
_RULE = "rule "
_LONGEST_SHOWN = 200


class ApiError(exceptions.APIException):
    """A failure that only HTTP has."""

    def __init__(self, status: int, message: str, code: str = "") -> None:
        super().__init__(message)
        self.status_code, self.code = status, code


def invalid(message: str, rule: str = "") -> exceptions.ValidationError:
    """Return an error for a field to raise. Its rule travels in the code, which DRF keeps."""
    return exceptions.ValidationError(message, code=_RULE + rule)


def handle(error: Exception, context: dict[str, Any]) -> Response:
    match error:
        case Refusal():
            return _refused(409 if isinstance(error, Conflict) else 400, error.faults)
        case exceptions.ValidationError():
            return _refused(400, _flattened(error.detail, ""))
        case Http404():
            # Django's own text names the model, which is no part of the API.
            message = str(error) if "matches the given query" not in str(error) else ""
            return failure(404, message or "There is no such thing, or it is not yours to see.")
        case PermissionDenied():
            return failure(403, str(error) or "Your role does not allow this.")
        case SuspiciousOperation():
            return failure(400, excess(error))
        case exceptions.APIException():
            code = error.code if isinstance(error, ApiError) else ""
            response = failure(error.status_code, str(error.detail), code=code)
            if error.status_code == 401:
                response["WWW-Authenticate"] = "Bearer"
            if wait := getattr(error, "wait", None):
                response["Retry-After"] = str(ceil(wait))
            return response
    request = context["request"]._request
    about = {"request": request}
    if is_downtime(error):
        logger.error("%s met an outage: %s", request.path, type(error).__name__, extra=about)
        response = failure(
            503, "The database is not answering. Retry with the same Idempotency-Key."
        )
        response["Retry-After"] = str(RETRY_AFTER)
        return response
    logger.error("%s failed", request.path, exc_info=error, extra=about)
    got_request_exception.send(sender=None, request=request)
    return failure(500, "The server failed. It is safe to retry with the same Idempotency-Key.")


def excess(error: SuspiciousOperation) -> str:
    """The limit that a request passed. Django's own message names only the setting."""
    match error:
        case TooManyFieldsSent():
            return f"A request may have at most {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields."
        case TooManyFilesSent():
            return f"A request may have at most {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files."
        case RequestDataTooBig():
            most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / MEGABYTE
            return f"Apart from its files, a request may be at most {most:g} MB."
    return "The request cannot be read."


def failure(status: int, message: str, faults: Iterable[Fault] = (), code: str = "") -> Response:
    error = {
        "code": code or CODES.get(status, CODES[400]),
        "message": message,
        "faults": [fault_record(fault) for fault in faults],
    }
    return Response({"error": error}, status=status)


def fault_record(fault: Fault) -> dict[str, object]:
    """Return a fault as JSON. Outside a table, its column is the request's field."""
    return {
        "field": None if fault.table else fault.column or None,
        "message": fault.message,
        "rule": fault.rule or None,
        "table": fault.table or None,
        "line": fault.line,
        "column": fault.column or None if fault.table else None,
        "value": fault.value and fault.value[:_LONGEST_SHOWN],
    }


def _refused(status: int, faults: Iterable[Fault]) -> Response:
    listed = list(islice(faults, MOST_FAULTS))
    first = listed[0]
    message = str(first)
    if first.column and not first.table:
        message = f"{first.column}: {Fault(first.message, rule=first.rule)}"
    more = f", and {len(listed) - 1:,} more" if len(listed) > 1 else ""
    return failure(status, message + more, listed)


def _flattened(detail: Any, path: str) -> Iterator[Fault]:
    """DRF's nested errors, each with a path such as `bids[0].pairs[1].price`."""
    if isinstance(detail, dict):
        for key, inner in detail.items():
            if isinstance(key, int):
                yield from _flattened(inner, f"{path}[{key}]")
            elif key == "non_field_errors":
                yield from _flattened(inner, path)
            else:
                name = key[:_LONGEST_SHOWN]
                yield from _flattened(inner, f"{path}.{name}" if path else name)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _flattened(inner, path)
    else:
        code = detail.code or ""
        rule = code.removeprefix(_RULE) if code.startswith(_RULE) else ""
        yield Fault(str(detail), column=path, rule=rule)
