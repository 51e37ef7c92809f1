"""Fitting accepted filings to a figure that has moved, and saying what that took from them."""

from collections.abc import Iterator, Mapping

from market.reasons import Reason
from market.resources import BidKind
from market.units import Kilowatts, show_mw
from qualification.tables.filings.effects import Filed, Row, effects_of, limited
from qualification.tables.filings.kinds import Kind

RULE = "III.13.1"


def fitted(terms: Row, bids: list[Row], qualified: Kilowatts) -> tuple[Row, list[Row]]:
    """Return a resource's terms and bids, cut to fit its present figure.

    They agreed when they were filed, but the figure or a determination may have moved.

    What is price-locked stays, then a retirement goes, then de-list pairs, and then self-supply.
    """
    locked = terms.get("locked_mw") or 0
    bids = [{**row, "mw": max(row["mw"], locked)} for row in bids]
    left = min([qualified, *(row["mw"] for row in bids if row["kind"] is BidKind.RETIREMENT)])
    bids = [row for row in bids if row["mw"] <= left]
    free = max(0, min([qualified, *(row["mw"] for row in bids)]) - locked)
    return {**terms, "self_supply_mw": min(terms.get("self_supply_mw") or 0, free)}, bids


def trims(
    filed: Mapping[Kind, Filed], terms: Row, held_bids: list[Row], qualified: Kilowatts
) -> Iterator[tuple[Kind, Reason]]:
    """What `fitted` takes from each filing. The ISO's `held_bids` count unless some are filed."""
    effects = effects_of(filed, qualified)
    asked, bids = terms | effects.terms, effects.rows["bids"] or held_bids
    kept_terms, kept = fitted(asked, bids, qualified)
    locked = asked.get("locked_mw") or 0
    now = f"It now qualifies at {show_mw(qualified)}"
    now += f", with {show_mw(locked)} price-locked" if locked else ""
    left = min([qualified, *(row["mw"] for row in kept if row["kind"] is BidKind.RETIREMENT)])

    if each := filed.get(Kind.RETIREMENT):
        retiring = limited(each, each.first("retirement")["mw"])
        if qualified - left < retiring:
            text = f"{now}, so {show_mw(qualified - left)} retires, not {show_mw(retiring)}"
            yield Kind.RETIREMENT, Reason(text, RULE)
    for row in bids if Kind.DE_LIST in filed else ():
        if row["kind"] is BidKind.RETIREMENT:
            continue
        pair = f"the de-list pair that keeps {show_mw(row['mw'])} in"
        if row["mw"] > left:
            retires = f", and {show_mw(qualified - left)} retires" if left < qualified else ""
            yield Kind.DE_LIST, Reason(f"{now}{retires}, so {pair} is dropped", RULE)
        elif row["mw"] < locked:
            yield Kind.DE_LIST, Reason(f"{now}, so {pair} keeps {show_mw(locked)}", RULE)
    if Kind.SELF_SUPPLY in filed and kept_terms["self_supply_mw"] < asked["self_supply_mw"]:
        text = (
            f"{now}, which after any bids leaves {show_mw(kept_terms['self_supply_mw'])} "
            f"for self-supply, not {show_mw(asked['self_supply_mw'])}"
        )
        yield Kind.SELF_SUPPLY, Reason(text, RULE)
