"""The menu of each role, on a site with nothing in it."""

import pytest

from fcm.views.navigation import AREAS, PUBLIC, menu_for
from registry.models import Role
from registry.models.people import PARTICIPANT_ROLES
from tests.registry.builders import make_user, sign_in


def current(role, path):
    menu = menu_for(role, path)
    return [link.label for link in (*menu.areas, *menu.places) if link.is_current]


@pytest.mark.one_database
@pytest.mark.parametrize("role", [PUBLIC, *Role.values])
def test_every_link_opens_for_its_role_and_marks_itself(db, client, role):
    if role:
        sign_in(client, make_user(role, "Alpha" if role in PARTICIPANT_ROLES else None))
    areas = menu_for(role, "").areas
    links = {link for area in areas for link in menu_for(role, area.address).places or [area]}
    assert len(links) >= 2
    for link in links:
        page = client.get(link.address)
        assert page.status_code == 200, link
        assert f'<a href="{link.address}" aria-current="true">{link.label}</a>' in page.text


def test_a_page_belongs_to_the_place_with_the_longest_address():
    assert current(Role.BIDDER, "/auctions/3/bid/") == ["Capacity", "Auctions"]
    assert current(Role.BIDDER, "/billing/invoices/7/") == ["Billing", "Invoices"]
    assert current(Role.MONITOR, "/billing/invoices/7/") == ["Billing", "Invoices"]
    assert current(Role.MONITOR, "/search/") == []


def test_a_role_is_offered_only_its_own_areas():
    def areas(role):
        return [link.label for link in menu_for(role, "").areas]

    assert areas(Role.AUCTIONEER) == list(AREAS)
    assert areas(Role.VIEWER) == ["Home", "Capacity", "Energy", "Billing", "Account"]
    assert areas(Role.METER_READER) == ["Home", "Energy", "Account"]
    assert areas(Role.ISO_ADMINISTRATOR) == ["Account"]
    assert areas(PUBLIC) == ["Public results", "Sign in"]
