"""Annual Reconfiguration Transactions, which replace annual bilaterals (III.13.5.4)."""

from market.positions.holders import Positions
from market.positions.limits import Breach
from market.rulebook import AUCTIONS, RECONFIGURATION_TRANSACTIONS

RULE = RECONFIGURATION_TRANSACTIONS.section


def takes_transactions(rules: str) -> bool:
    """Return whether the edition of that name has Annual Reconfiguration Transactions."""
    return RECONFIGURATION_TRANSACTIONS in AUCTIONS.named(rules).parts


def transaction_breaches(positions: Positions, *resources: str) -> list[Breach]:
    """Return a breach for each party that lacks financial assurance (III.1.4.3(c)).

    Our reading: a transaction moves no obligation, so no position limits it.
    """
    return [
        Breach(
            "III.1.4.3(c)",
            f"{holder.participant} does not comply with the Financial Assurance Policy",
            None,
            holder.name,
        )
        for holder in (positions.holders[name] for name in resources)
        if holder.participant in positions.in_default
    ]
