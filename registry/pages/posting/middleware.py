"""The last middleware, which every page and form passes."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.deprecation import MiddlewareMixin

from registry import rate_limits
from registry.pages.posting import unsent
from registry.pages.posting.origin import CSRF_FIELD, Changed
from registry.pages.posting.repeats import answer_once
from registry.request_limits import is_api


class Forms(MiddlewareMixin):
    def process_view(
        self, request: Any, view: Callable[..., HttpResponse], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        if request.method != "POST" or is_api(request) or request.htmx:
            return None
        if not getattr(view, "login_required", True) or CSRF_FIELD not in request.POST:
            return None
        try:
            return answer_once(request, lambda: view(request, *args, **kwargs))
        except Changed as changed:
            return unsent.after_change(request, changed.changes)
        except rate_limits.TooMany as spent:
            # Django offers `process_exception` only what a view raises when Django calls it.
            return rate_limits.wait_page(request, spent.seconds)

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if request.method != "GET" or "HX-Request" in request.headers:
            return response
        return unsent.give_back(request, response)
