"""Who may do what."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from registry.models import Role, User

View = TypeVar("View", bound=Callable[..., HttpResponseBase])

# Listing what is open, not what is shut, keeps a new page from a meter reader until it is added.
_OPEN_TO_METER_READERS = (
    *("/account/", "/search/", "/sign-out/", "/tokens/"),
    *("/energy/readings/", "/energy/prices/"),
    *("/api/v1/me/", "/api/v1/energy/readings/", "/api/v1/energy/prices/"),
)
_OPEN_TO_ISO_ADMINISTRATORS = ("/account/", "/sign-out/", "/users/", "/api/v1/me/")


class SignedIn(HttpRequest):
    """A request that has passed the sign-in middleware."""

    user: User


def require(user: User | None, *roles: Role) -> None:
    """Refuse anyone without one of some roles. None is the system itself, or its operator."""
    if user is not None and not (user.is_active and user.role in roles):
        allowed = " or ".join(role.label for role in roles)
        raise PermissionDenied(f"This needs the role of {allowed}.")


def is_open_to_meter_readers(path: str) -> bool:
    return path == "/" or path.startswith(_OPEN_TO_METER_READERS)


def restrict_paths(user: User, path: str) -> None:
    """Keep ISO administrators and meter readers out of the pages of bids, trades and bills."""
    if user.manages_accounts and path != "/" and not path.startswith(_OPEN_TO_ISO_ADMINISTRATORS):
        raise PermissionDenied("An ISO administrator's account is only for managing users.")
    if user.reads_meters and not is_open_to_meter_readers(path):
        raise PermissionDenied("A meter reader's account is only for readings.")


def for_roles(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: SignedIn, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request.user, *roles)
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate
