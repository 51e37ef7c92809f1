"""What needs no token: the schema, its browsable page, and the answer for an unknown path."""

from functools import cache
from threading import Lock
from typing import Any

from csp.decorators import csp_update
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api.endpoints import Endpoint

# The generator keeps its state on the views, which threads share.
_generating = Lock()


@cache
def document() -> Any:
    return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]


class _Public(Endpoint):
    authentication_classes = permission_classes = throttle_classes = ()
    schema = None


class Schema(_Public):
    def get(self, request: Request) -> Response:
        with _generating:
            return Response(document())


class Unknown(_Public):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        hint = "" if request.path.endswith("/") else " Every path ends with a slash."
        raise Http404(f"The API has no such path.{hint}")


@login_not_required
@require_safe
# Swagger UI's stylesheet draws its icons from data: URLs.
@csp_update({"img-src": ["'self'", "data:"]})
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


@login_not_required
@require_safe
def docs_script(request: HttpRequest) -> HttpResponse:
    """A file of its own, so that the page needs no inline script."""
    return render(request, "api/docs.js", content_type="text/javascript")


urlpatterns = [
    path("schema/", Schema.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
    path("docs/start.js", docs_script, name="api-docs-script"),
]
