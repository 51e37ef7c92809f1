"""The two result tables that every settlement writes."""

from collections.abc import Mapping

from market.shadow.books import Shadow
from market.shadow.tables import not_computed_file
from market.tables import csv_text
from market.units import Cents, money_text


def totals_files(
    totals: Mapping[str, Mapping[str, Cents]],
    funds: Mapping[str, Cents],
    shadow: Shadow | None = None,
) -> dict[str, str]:
    """Return totals.csv and funds.csv. `totals` is by participant and code.

    One participant's books hold no fund, and add not_computed.csv.
    """
    owed = (
        [name, code, money_text(cents)]
        for name, codes in totals.items()
        for code, cents in codes.items()
    )
    held = ([name, money_text(cents)] for name, cents in sorted(funds.items()))
    return {
        "totals.csv": csv_text(["participant", "code", "amount"], owed),
        "funds.csv": csv_text(["fund", "amount"], () if shadow else held),
        **(not_computed_file(shadow) if shadow else {}),
    }
