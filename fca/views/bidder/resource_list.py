"""The list of a participant's resources on the round's page."""

from collections.abc import Sequence

from fca.output.wording import RESOURCE_TYPES
from fca.queries.bidder import Position
from fca.views.bidder import curve_summary
from fca.views.bidder.desk import Desk
from market.units import show_price
from registry.access import SignedIn
from registry.pages.lists import MW, Action, Column, Lines, ListTable
from registry.pages.lists.rows import Rows, matching


def _description(position: Position) -> str:
    resource = position.resource
    kind = f"{RESOURCE_TYPES[resource.type]}, {resource.status}"
    return f"{resource.label} · {kind}" if resource.label not in ("", resource.name) else kind


class ResourceList(ListTable):
    caption = "Your resources"
    css = "stacked named"
    search_label = "Resource or zone"

    resource = Column("Resource", lambda each: each.resource.name)
    description = Column("Description", _description, under="resource")
    zone = Column("Zone", lambda each: each.resource.zone)
    qualified = MW("Qualified MW", lambda each: each.resource.qualified)

    def search_rows(self, rows: Sequence[Position]) -> Rows:
        paths = ("resource__name", "resource__label", "resource__zone")
        return matching(rows, self.words, paths, ())


def resource_list(request: SignedIn, desk: Desk, positions: Sequence[Position]) -> ResourceList:
    """Return the list, with those that can bid first and columns to suit the auction's state."""
    return ResourceList(
        request,
        sorted(positions, key=lambda e: (not e.may_bid, not e.may_proxy, e.resource.name)),
        extra_columns=list(_columns(desk).items()),
        empty=f"{request.user.participant} has no qualified resource in this auction. "
        "You can still follow its rounds here.",
    )


def _columns(desk: Desk) -> dict[str, Column]:
    is_prompt, current = desk.live.auction.is_prompt, desk.live.current
    columns: dict[str, Column] = {}
    if not is_prompt:
        heading = "Still offers MW" if desk.running else "Last offered MW"
        columns["offered"] = MW(heading, lambda each: each.offered)
    if not desk.running:
        return columns
    heading = "Your offer" if is_prompt else "This round"
    columns["plan"] = Lines(
        heading if current else "Bids in place",
        curve_summary.plan,
        template='{% include "fca/bidder/resource_plan.html" %}',
        css="long",
    )
    if current:
        price = "any price" if is_prompt else show_price(current.end_price)
        columns["at_end"] = MW(f"MW at {price}", lambda each: each.at_end)
    links = '{% include "fca/bidder/resource_actions.html" %}'
    return columns | {"actions": Action(links, "Actions", css="actions")}
