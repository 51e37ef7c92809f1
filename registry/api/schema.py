"""What the OpenAPI document says of every endpoint."""

from collections.abc import Iterable
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers

from registry.access import is_open_to_meter_readers
from registry.api import idempotency
from registry.api.fields import Answer
from registry.models import Role

ROLES = "x-roles"
SCOPES = "x-scopes"


class WithRoles(AutoSchema):
    """Says who may call an operation: the roles that it declares, less any kept from its path."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            if not is_open_to_meter_readers(self.path):
                operation[ROLES] = [role for role in operation[ROLES] if role != Role.METER_READER]
            who = ", ".join(f"`{role}`" for role in operation[ROLES])
            scopes = ", ".join(f"`{scope}`" for scope in operation[SCOPES])
            about = operation.get("description", "")
            operation["description"] = f"{about}\n\nRoles: {who}. Scopes: {scopes}.".strip()
        return operation

    def get_description(self, *_: object) -> str:
        """A handler with no more than a summary must not inherit its class's docstring."""
        return ""


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "registry.api.authentication.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer", "description": "An API token."}


class FaultSerializer(Answer):
    """One thing wrong with a request. In a file, it has a table in place of a field."""

    field = serializers.CharField(allow_null=True, help_text="Such as `bids[0].pairs[1].price`.")
    message = serializers.CharField()
    rule = serializers.CharField(allow_null=True, help_text="The section of the tariff.")
    table = serializers.CharField(allow_null=True)
    line = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    value = serializers.CharField(allow_null=True)


class ErrorSerializer(Answer):
    """The code is for programs. The message is for people, and its wording may change."""

    code = serializers.CharField()
    message = serializers.CharField()
    faults = FaultSerializer(many=True)


class FailureSerializer(Answer):
    """The body of every failure."""

    error = ErrorSerializer()


_FAILURES = {
    400: "`invalid`: the request cannot be used. `faults` says where, and under which rule.",
    401: "`unauthenticated`: the token is missing, unknown, expired or revoked.",
    403: "`forbidden`: not for this role. `read_only_token`, `insufficient_scope`: nor this token.",
    404: "`not_found`: there is no such thing, or it is not yours to see.",
    409: "`conflict`: not at this moment. `key_reused`: the key belongs to another request.",
    411: "`length_required`: the body has no Content-Length.",
    413: "`too_large`: the body is over its limit.",
    415: "`unsupported_media_type`: the body has the wrong Content-Type.",
    429: "`rate_limited`: wait for the seconds in `Retry-After`.",
    500: "`server_error`: a defect.",
    503: "`unavailable`: the database is down. Wait for the seconds in `Retry-After`.",
}
ANY_REQUEST = (400, 401, 403, 404, 409, 429, 500, 503)
ANY_WRITE = tuple(_FAILURES)

KEY = OpenApiParameter(
    idempotency.HEADER,
    location=OpenApiParameter.HEADER,
    pattern=idempotency.KEY_PATTERN,
    description="Repeat a request with its key to get the first answer again, with no new action.",
)


def failures(statuses: Iterable[int]) -> dict[int, OpenApiResponse]:
    return {each: OpenApiResponse(FailureSerializer, _FAILURES[each]) for each in sorted(statuses)}


def close_requests(result: dict[str, Any], **_: object) -> dict[str, Any]:
    """A post-processing hook: requests take no other fields, though responses may gain some."""
    for name, schema in result["components"]["schemas"].items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
    return result


def allow_blank_filters(result: dict[str, Any], **_: object) -> dict[str, Any]:
    """A post-processing hook: a list takes a blank parameter as one that was not given."""
    for operations in result["paths"].values():
        parameters = operations.get("get", {}).get("parameters", [])
        query = {each["name"]: each for each in parameters if each["in"] == "query"}
        for each in query.values() if "page" in query else ():
            each["allowEmptyValue"] = True
    return result
