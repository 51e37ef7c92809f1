"""What every request passes. A signed-in one costs three queries: session, user and device."""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import SimpleLazyObject
from django_htmx.http import HttpResponseClientRedirect

from registry import rate_limits
from registry.access import restrict_paths
from registry.pages.posting.unsent import after_lapse
from registry.request_limits import Handler, is_api


def no_store(get_response: Handler) -> Handler:
    """Forbid caching of signed-in pages, and of any other that sets no Cache-Control."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if settings.SESSION_COOKIE_NAME in request.COOKIES or "Cache-Control" not in response:
            response["Cache-Control"] = "no-store"
        return response

    return middleware


class SignInRequired(LoginRequiredMiddleware):
    """Every view needs both factors unless it is marked `login_not_required`."""

    def process_request(self, request: Any) -> None:
        # A session without its second factor is nobody's, on public pages too.
        if not settings.FCM_DEMO:
            user = request.user
            request.user = SimpleLazyObject(lambda: user if user.is_verified() else AnonymousUser())

    def process_view(self, request: HttpRequest, *view: Any, **named: Any) -> Any:
        if is_api(request):
            return None
        if getattr(view[0], "login_required", True) and request.user.is_authenticated:
            restrict_paths(request.user, request.path_info)
        return super().process_view(request, *view, **named)

    def handle_no_permission(self, request: Any, view_func: Any) -> Any:
        # A fragment or a form's action is no place to come back to. The page it was on is.
        if request.htmx:
            page = _path_of(request.headers.get("HX-Current-URL", ""))
            return HttpResponseClientRedirect(redirect_to_login(page).url)
        if request.method == "POST" and request.resolver_match.url_name == "sign-out":
            return redirect("sign-in")
        if request.method == "POST":
            return after_lapse(request, _path_of(request.headers.get("Referer", "")))
        return super().handle_no_permission(request, view_func)


class RateLimit(MiddlewareMixin):
    """The generous limits on all pages, and the answer when a view's own limit is spent."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if is_api(request):
            return None
        try:
            if request.user.is_authenticated:
                rate_limits.spend("user", request.user.pk)
            else:
                rate_limits.spend("address", rate_limits.client_address(request))
        except rate_limits.TooMany as spent:
            return self.process_exception(request, spent)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, rate_limits.TooMany):
            return rate_limits.wait_page(request, error.seconds)
        return None


def _path_of(url: str) -> str:
    try:
        return urlsplit(url)._replace(scheme="", netloc="").geturl() or "/"
    except ValueError:
        return "/"
