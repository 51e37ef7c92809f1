"""Resources and participants, for the search box."""

from collections import Counter
from collections.abc import Iterator

from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from market.calendar import operating_day
from registry import queries
from registry.accounts.queries import managed_users
from registry.loaders.owners import owner_name, owners_on
from registry.models import User
from registry.pages.search import FETCHED, Hit, containing


def find_resources(user: User, words: str) -> Iterator[Hit]:
    found = queries.qualified_resources_for(user).filter(containing(words, "code", "name"))
    for each in found.annotate(owner=owner_name(operating_day(timezone.now()), ""))[:FETCHED]:
        owner = each.owner if user.is_iso else str(user.participant)
        about = (each.name, each.get_type_display(), owner)
        yield Hit(each.code, reverse("position", args=[each.pk]), " · ".join(filter(None, about)))


def find_participants(user: User, words: str) -> Iterator[Hit]:
    if user.is_iso:
        found = queries.participants_for(user).filter(containing(words, "name")).order_by("name")
        counts = Counter(owners_on(operating_day(timezone.now())).values())
        for name in found.values_list("name", flat=True)[:FETCHED]:
            count = counts[name]
            address = reverse("resources", query={"participant": name})
            yield Hit(name, address, f"{count:,} resource{pluralize(count)}")


def find_users(user: User, words: str) -> Iterator[Hit]:
    for each in managed_users(user).filter(containing(words, "username", "name"))[:FETCHED]:
        yield Hit(each.username, reverse("user", args=[each.pk]), each.get_role_display())
