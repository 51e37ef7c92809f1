"""Annual Reconfiguration Transactions, and the annual bilaterals they replace (III.13.5.4)."""

from market.rulebook import ANNUAL_BILATERALS, AUCTIONS, RECONFIGURATION_TRANSACTIONS

RULE = RECONFIGURATION_TRANSACTIONS.section


def takes_transactions(rules: str) -> bool:
    """Return whether the edition of that name has Annual Reconfiguration Transactions."""
    return RECONFIGURATION_TRANSACTIONS in AUCTIONS.named(rules).parts


def why_no_annual_bilaterals(rules: str) -> str | None:
    """Say why the edition of that name takes no annual bilateral, if it takes none."""
    if ANNUAL_BILATERALS in AUCTIONS.named(rules).parts:
        return None
    instead = "an Annual Reconfiguration Transaction, or " if takes_transactions(rules) else ""
    return f"the {rules} rules have no annual bilaterals. Use {instead}monthly bilaterals"
