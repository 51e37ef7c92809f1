"""A synthetic market to try the product on. Each area of the product has a module here."""

from contextlib import suppress
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from fcm.demo import (
    auction,
    billing,
    capacity,
    cleared,
    day_ahead,
    energy,
    qualification,
    real_time,
    trading,
)
from fcm.demo.auction import WELCOME
from fcm.demo.fleet import make_fleet
from fcm.demo.people import USERS, SignIn, create_people, new_sign_ins, the_people
from market.faults import Refusal
from registry import audit
from registry.models import AuditEntry

__all__ = ["USERS", "WELCOME", "SignIn", "age", "is_demo", "load_market", "new_sign_ins", "resume"]

_MARK = "demo.created"
AREAS = (
    *(auction.create, cleared.load, auction.load, qualification.load, capacity.load, trading.load),
    *(energy.register, day_ahead.load, energy.load, real_time.load, billing.load),
)
"""In order. Each is given the synthetic fleet, and the demo's users by name."""


def is_demo() -> bool:
    return AuditEntry.objects.filter(number=1, action=_MARK).exists()


def age() -> timedelta:
    return timezone.now() - AuditEntry.objects.get(number=1).at


def load_market() -> None:
    """Every area or none, with two participants left for people to play."""
    fleet = make_fleet()
    with audit.operation() as now:
        audit.record(now, None, _MARK, "the market")
        users = create_people()
        for load in AREAS:
            load(fleet, users)


def resume() -> None:
    """The day-ahead market moves on daily. The rest stays as its users left it."""
    # They may have changed the grid or the roles so that the synthetic offers no longer fit.
    with suppress(Refusal, PermissionDenied), audit.operation():
        day_ahead.open_current_days(the_people())
