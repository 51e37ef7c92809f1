"""The two rows at the top of each page: the areas, and the places in the current one."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

from django.urls import reverse

from fcm.registering.registers import REGISTERS
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES, MANAGING_ROLES, OVERSEEING_ROLES

MEMBERS = (Role.VIEWER, *BIDDING_ROLES)
IN_THE_MARKET = (*MEMBERS, *ISO_ROLES)
WITH_METER_READERS = (*IN_THE_MARKET, Role.METER_READER)
PUBLIC = ""


class Place(NamedTuple):
    """An entry in the menu.

    It holds every page whose address starts with its own, unless a longer address does.
    """

    label: str
    route: str
    roles: Collection[str] = IN_THE_MARKET
    also: tuple[str, ...] = ()
    """How the addresses of its other pages start."""


AREAS: dict[str, Sequence[Place]] = {
    "Home": [
        Place("What needs attention", "home", WITH_METER_READERS),
        Place("Portfolio", "portfolio", MEMBERS),
        Place("Notices", "notices", MEMBERS),
    ],
    "Capacity": [
        Place("Auctions", "auctions"),
        Place("Qualification", "qualifications"),
        Place("Bilaterals", "bilaterals"),
        Place("Reconfiguration", "reconfigurations"),
        Place("Resources", "resources"),
        Place("Obligations", "obligations"),
        Place("Import", "import", [Role.AUCTIONEER]),
        Place("Public results", "results", (*IN_THE_MARKET, PUBLIC)),
    ],
    "Energy": [
        Place("Day-ahead", "day-ahead"),
        Place("Real time", "real-time"),
        Place("Prices", "energy-prices", WITH_METER_READERS),
        Place("Dispatch", "energy-dispatch"),
        Place("Positions", "energy-positions"),
        Place("Units", "energy-unit"),
        Place("Trades", "internal-bilaterals"),
        Place("Readings", "readings", WITH_METER_READERS),
        Place("Reconcile", "energy-reconcile"),
        Place("Mitigation", "mitigation"),
        Place("Claim audits", "claim-audits"),
        Place("Uplift", "energy-uplift", ISO_ROLES),
        Place("Lead participants", "energy-leads", ISO_ROLES),
    ],
    "Billing": [
        Place("Statements", "billing", MEMBERS),
        Place("Invoices", "invoices", MEMBERS),
        Place("Adjustment requests", "adjustments", MEMBERS),
        Place("Months", "billing", ISO_ROLES),
        Place("Issue", "billing-issue", [Role.SETTLEMENT_ANALYST]),
        Place("Invoices", "billing-invoices", ISO_ROLES, ("/billing/invoices/",)),
        Place("Adjustment requests", "billing-queue", ISO_ROLES, ("/billing/adjustments/",)),
        Place("Capacity inputs", "capacity-inputs", ISO_ROLES),
        Place("Energy inputs", "energy-inputs", ISO_ROLES),
    ],
    "Registry": [
        *(Place(each.title, f"registry-{name}", ISO_ROLES) for name, each in REGISTERS.items()),
        Place("Portfolios", "portfolio", ISO_ROLES),
    ],
    "Audit log": [Place("Audit log", "audit", ISO_ROLES)],
    "Account": [
        Place("Your account", "account", tuple(Role)),
        Place("Users", "users", MANAGING_ROLES),
        Place("Service accounts", "service-accounts", MANAGING_ROLES),
        Place("Approvals", "approvals", OVERSEEING_ROLES),
        Place("Unsent mail", "unsent-mail", OVERSEEING_ROLES),
        Place("API tokens", "tokens", WITH_METER_READERS),
        Place("Webhooks", "webhooks", (Role.ADMINISTRATOR,)),
        Place("Sign in", "sign-in", [PUBLIC], ("/password/",)),
    ],
}


class Link(NamedTuple):
    label: str
    address: str
    is_current: bool


class Menu(NamedTuple):
    areas: list[Link]
    places: list[Link]
    """Empty where the area has only one."""


@cache
def _address(route: str) -> str:
    """Every page asks for every place's."""
    return reverse(route)


def menu_for(role: str, path: str) -> Menu:
    open_to = {area: [p for p in places if role in p.roles] for area, places in AREAS.items()}
    addresses = {place.route: _address(place.route) for each in open_to.values() for place in each}
    holders = [
        (len(start), place.route)
        for each in open_to.values()
        for place in each
        for start in (addresses[place.route], *place.also)
        if (path == start if start == "/" else path.startswith(start))
    ]
    _, here = max(holders, default=(0, ""))
    menu = Menu([], [])
    for area, places in open_to.items():
        links = [Link(place.label, addresses[place.route], place.route == here) for place in places]
        is_current = any(link.is_current for link in links)
        if links:
            label = links[0].label if role == PUBLIC else area
            menu.areas.append(Link(label, links[0].address, is_current))
        if is_current and len(links) > 1:
            menu.places.extend(links)
    return menu
