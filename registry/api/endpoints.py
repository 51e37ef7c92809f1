"""Declaring an endpoint. One declaration drives its checks, its answer and its OpenAPI entry.

A handler is given a `Call` and the path's parameters. It calls one query or operation, and returns
what the declared serializer presents.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from inspect import getdoc
from typing import Any, NamedTuple, cast

from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry import arrivals
from registry.access import require
from registry.api import idempotency, schema
from registry.api.fields import Answer, Body
from registry.api.pagination import Pages, check_parameters, filter_schema, narrowed
from registry.api.scopes import scopes_of
from registry.models import Role, User
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES
from registry.pages.downloads import Document

Handler = Callable[..., Any]
Decorator = Callable[[Handler], Handler]
Shape = type[Answer] | type[Body]


class Call(NamedTuple):
    user: User
    data: Mapping[str, Any] = {}
    """The validated body, in the market's units."""
    key: str = ""
    """The idempotency key, in the form that an operation takes."""


class _AlwaysJson(DefaultContentNegotiation):
    def select_renderer(
        self, request: Request, renderers: Any, format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return renderers[0], renderers[0].media_type


class Endpoint(APIView):
    content_negotiation_class = _AlwaysJson
    pagination_class = Pages
    schema: Any = schema.WithRoles()
    http_method_names = ["get", "head", "post", "put"]

    def initial(self, request: Request, *args: Any, **path: Any) -> None:
        super().initial(request, *args, **path)
        # No database holds such an id, and SQLite fails if it is asked for one.
        if any(isinstance(each, int) and each >= 2**63 for each in path.values()):
            raise Http404

    @property
    def default_response_headers(self) -> dict[str, str]:
        return {**super().default_response_headers, "Cache-Control": "no-store"}


def shows(
    name: str, answer: Shape, *, roles: Sequence[Role] = (), query: type[Body] = Body
) -> Decorator:
    """Declare a handler as an endpoint that reads.

    `query` declares the query string, which the handler gets as `call.data`.
    """

    def decorate(handler: Handler) -> Handler:
        def view(self: Endpoint, request: Request, **path: int) -> Response:
            user, given = _caller(request, roles), query(data=request.query_params.dict())
            check_parameters(request, list(given.fields))
            given.is_valid(raise_exception=True)
            call = Call(user, given.validated_data)
            return Response(_present(answer, handler(self, call, **path), user))

        parameters = [] if query is Body else [query]
        return _document(
            view, handler, name, roles, {200: answer}, schema.ANY_REQUEST, parameters=parameters
        )

    return decorate


def downloads(name: str, *, roles: Sequence[Role] = ()) -> Decorator:
    """The handler returns a `Document`, which a browser saves and never displays."""

    def decorate(handler: Handler) -> Handler:
        def view(self: Endpoint, request: Request, **path: int) -> HttpResponseBase:
            user = _caller(request, roles)
            check_parameters(request)
            found: Document = handler(self, Call(user), **path)
            return found.attachment()

        # Generated clients give bytes for this type alone. The answer names the file's own.
        answers = {(200, "application/octet-stream"): OpenApiTypes.BINARY}
        return _document(view, handler, name, roles, answers, schema.ANY_REQUEST)

    return decorate


def lists(name: str, answer: Shape, *, roles: Sequence[Role] = (), **filters: Any) -> Decorator:
    """The handler returns a sequence, or an ordered queryset, which may have filters."""

    def decorate(handler: Handler) -> Handler:
        def view(self: Endpoint, request: Request, **path: int) -> Response:
            user, pages = _caller(request, roles), Pages()
            items = narrowed(request, handler(self, Call(user), **path), filters)
            page: list[Any] | None = pages.paginate_queryset(items, request)
            return pages.get_paginated_response(_present(answer, page, user, many=True))

        parameters = [
            OpenApiParameter(key, filter_schema(each), description=each.extra.get("help_text", ""))
            for key, each in filters.items()
        ]
        answers = {200: answer(many=True)}
        return _document(
            view, handler, name, roles, answers, schema.ANY_REQUEST, parameters=parameters
        )

    return decorate


def writes(
    name: str,
    answer: Shape,
    *,
    roles: Sequence[Role],
    body: type[Body] = Body,
    status: int = 200,
    keeps_keys: bool = False,
) -> Decorator:
    """Declare a handler as an endpoint that writes.

    With `keeps_keys`, the handler passes `call.key` to an operation that spots repeats.
    """

    def decorate(handler: Handler) -> Handler:
        def view(self: Endpoint, request: Request, **path: int) -> Response:
            user, key = _caller(request, roles), idempotency.key_of(request)
            arrivals.identify(user)
            check_parameters(request)
            # Every writer waits for one lock, so the body is read and checked before it is taken.
            given = body(data=request.data)
            given.is_valid(raise_exception=True)
            call = Call(user, given.validated_data, idempotency.operation_key(user, key))

            def act() -> Response:
                return Response(_present(answer, handler(self, call, **path), user), status=status)

            if keeps_keys or not key:
                return act()
            return idempotency.once(user, key, [name, path, given.fingerprint()], act)

        takes = None if body is Body else body
        return _document(
            view,
            handler,
            name,
            roles,
            {status: answer},
            schema.ANY_WRITE,
            parameters=[schema.KEY],
            request=takes,
        )

    return decorate


def _caller(request: Request, roles: Sequence[Role]) -> User:
    user = cast(User, request.user)
    if roles:
        require(user, *roles)
    return user


def _present(answer: Shape, found: object, user: User, many: bool = False) -> Any:
    return answer(found, many=many, context={"user": user}).data


def _document(
    view: Handler,
    handler: Handler,
    name: str,
    roles: Sequence[Role],
    answers: Mapping[Any, Any],
    failures: Sequence[int],
    **more: Any,
) -> Handler:
    """Give a view its scopes, and add its entry to the API's schema.

    A handler's docstring is its public description, and its module's `TAG` is its heading.
    """
    summary, _, description = (getdoc(handler) or "").partition("\n\n")
    allowed = roles or (*PARTICIPANT_ROLES, *ISO_ROLES)
    heading = import_module(handler.__module__).TAG
    scopes = scopes_of(name, heading, is_read=failures != schema.ANY_WRITE)
    view.scopes = scopes  # type: ignore[attr-defined]
    return extend_schema(
        operation_id=name,
        summary=summary.removesuffix("."),
        description=description,
        tags=[heading],
        responses={**answers, **schema.failures(failures)},
        extensions={
            schema.ROLES: [role.value for role in allowed],
            schema.SCOPES: [scope.value for scope in scopes],
        },
        **more,
    )(view)
