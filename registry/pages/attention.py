"""What an app puts under "What needs attention" on the home page."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from registry.models import User

SOON = timedelta(days=1)


class Item(NamedTuple):
    text: str
    address: str
    about: str
    due: datetime | None = None
    is_optional: bool = False
    """A window that the user may use, but need not."""
    is_news: bool = False
    """Worth knowing, with nothing to do."""

    @property
    def rank(self) -> int:
        return 2 if self.is_news else 1 if self.is_optional else 0


Provider = Callable[[User, datetime], Iterable[Item]]


def gather(providers: Iterable[Provider], user: User, now: datetime) -> list[Item]:
    """Return a user's items: what must be done, what may be, then news, each soonest first.

    Work with no deadline comes after whatever falls due within a day, and before the rest.
    """
    items = [item for provider in providers for item in provider(user, now)]
    return sorted(items, key=lambda item: (item.rank, item.due or now + SOON))
