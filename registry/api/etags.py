"""Conditional reads, and what the OpenAPI document says of them.

Answers stay `no-store`, since no cache may keep a sealed bid. Django's own middleware gives such an
answer no ETag, but a program that holds its own copy can use one.
"""

import re
from hashlib import sha256
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.cache import get_conditional_response

from registry.request_limits import Handler, is_api

# It differs in every answer, so the ETag leaves it out, and is therefore weak.
_CLOCK = re.compile(rb'"server_time":"[^"]*"')


def conditional_reads(get_response: Handler) -> Handler:
    """Give each read of the API an ETag, and answer 304 if the caller has that one already."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        is_read = request.method in ("GET", "HEAD") and is_api(request)
        if not (is_read and response.status_code == 200 and isinstance(response, HttpResponse)):
            return response
        digest = sha256(_CLOCK.sub(b"", response.content)).hexdigest()
        etag = f'W/"{digest[:32]}"'
        response["ETag"] = etag
        return get_conditional_response(request, etag, response=response) or response

    return middleware


def document_etags(result: dict[str, Any], **_: object) -> dict[str, Any]:
    """A post-processing hook: every read takes If-None-Match, and may answer 304."""
    text = {"type": "string"}
    for operations in result["paths"].values():
        if read := operations.get("get"):
            read.setdefault("parameters", []).append(
                {
                    "in": "header",
                    "name": "If-None-Match",
                    "schema": dict(text),
                    "description": "An earlier answer's ETag. If nothing has changed, it is 304.",
                }
            )
            read["responses"]["200"].setdefault("headers", {})["ETag"] = {
                "schema": dict(text),
                "description": "To send as If-None-Match. A file that is streamed has none.",
            }
            read["responses"]["304"] = {"description": "Nothing has changed. There is no body."}
    return result
