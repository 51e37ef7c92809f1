"""The people of the journey, and its clock.

Alpha builds PEAKER. Beta has BASE, and Delta has SPARE. Gamma serves the load and reads the meters.
"""

from datetime import date, datetime
from math import ceil
from types import SimpleNamespace

from market.calendar import EASTERN
from tests.registry.builders import make_user

PERIOD, JULY, DAY = 2018, date(2018, 7, 1), date(2018, 7, 10)
PEAK = datetime(2018, 7, 10, 17, tzinfo=EASTERN)
"""The hour of PEAKER's award, and of the Shortage Event."""


def cast(time_machine):
    def go(when):
        """To an instant, or to a time in Eastern."""
        if isinstance(when, str):
            when = datetime.fromisoformat(when).replace(tzinfo=EASTERN)
        time_machine.move_to(ceil(when.timestamp()), tick=True)

    return SimpleNamespace(
        go=go,
        analyst=make_user("settlement_analyst"),
        reader=make_user("meter_reader", "Gamma"),
        **{role: make_user(role) for role in ("auctioneer", "reviewer", "monitor")},
        **{name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma", "Delta")},
    )
