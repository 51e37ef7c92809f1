"""Which of a token's scopes let it call an operation.

`read` covers every read, and `write` everything. Any other scope covers only what it lists here.
"""

from collections.abc import Collection
from typing import NamedTuple

from registry.models import TokenGrant

Scope = TokenGrant.Scope


class Reach(NamedTuple):
    """Operations, each given by its own name or by its heading."""

    reads: Collection[str] = ()
    reads_and_writes: Collection[str] = ()


ANY_TOKEN = ("get_me", "rotate_token")
_HOLDINGS = ("list_obligations", "get_position", "get_portfolio")

REACH = {
    Scope.EVENTS: Reach(("get_events",)),
    Scope.NOTICES: Reach(("list_notices", "get_notice")),
    Scope.QUALIFY: Reach(reads_and_writes=("Qualification",)),
    Scope.BID: Reach(
        ("Auctions", "Rounds", "Oversight", "Results", "Energy prices", *_HOLDINGS),
        ("Bidding", "Reconfiguration", "Day-ahead", "Real time", "Mitigation", "Claim audits"),
    ),
    Scope.TRADE: Reach(_HOLDINGS, ("Bilaterals", "Internal bilaterals")),
    Scope.CONFIRM: Reach(
        (
            *("list_trades", "get_trade", "get_trade_events"),
            *("list_internal_bilaterals", "get_internal_bilateral"),
            "list_internal_bilateral_hours",
        ),
        ("confirm_trade", "confirm_internal_bilateral"),
    ),
    Scope.METER: Reach(("Energy prices",), ("Metering",)),
    Scope.STATEMENTS: Reach(("Billing", "Settlement", "Energy prices")),
}


def scopes_of(name: str, heading: str, *, is_read: bool) -> list[Scope]:
    """Return the scopes, any one of which lets a token call an operation."""
    if name in ANY_TOKEN:
        return list(Scope)
    narrow = [
        scope
        for scope, reach in REACH.items()
        if {name, heading} & {*reach.reads_and_writes, *(reach.reads if is_read else ())}
    ]
    return [*([Scope.READ] if is_read else []), Scope.WRITE, *narrow]
