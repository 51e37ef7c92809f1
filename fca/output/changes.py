"""What a corrected rule changes in an auction's result, worded for a page."""

import re

from fca.output.wording import sentence_case
from market.units import MONEY_PLACES, mw, price, show_money, show_mw, show_price, to_fixed
from registry.verification import Change

_LABELS = {
    "cso_mw": "Obligation",
    "winter_cso_mw": "Winter obligation",
    "new_rate": "Rate for new capacity",
    "existing_rate": "Rate for existing capacity",
    "start_price": "Start-of-Round Price",
    "end_price": "End-of-Round Price",
    "closed": "Areas closed",
    "periods": "Periods at this rate",
}
_KEYWORDS = ("condition", "kind", "outcome", "price_basis", "status", "type")
_NUMBER = re.compile(r"-?[0-9]+\.[0-9]+")
# A figure is its path in the record, and the name of a zone or a resource may hold spaces.
_IN_ROUND = re.compile(r"rounds (?P<round>[0-9]+) (?P<key>\S+) ?(?P<name>.*)")
_IN_AREA_OR_AWARD = re.compile(r"(?:zones|awards) (?P<name>.+) (?P<key>\S+)")


def readable(change: Change) -> Change:
    """Return a change with a label for its figure, and with its values in their units.

    >>> readable(Change("awards Mill 1 cso_mw", "1200.500", "0.000"))
    Change(figure='Mill 1: Obligation', stored='1,200.5 MW', corrected='0 MW')
    >>> readable(Change("rounds 2 zone_excess_mw NEMA", "-5.000", "none"))
    Change(figure='Round 2, NEMA: Zone excess', stored='-5 MW', corrected='None')
    >>> readable(Change("zones CT condition", "competitive", "inadequate_supply"))
    Change(figure='CT: Condition', stored='Competitive', corrected='Inadequate supply')
    """
    subject, key = "", change.figure
    if found := _IN_ROUND.fullmatch(key):
        key, name = found["key"], found["name"]
        name = sentence_case(name) if key == "demand_resources_mw" else name
        subject = f"Round {found['round']}, {name}".removesuffix(", ")
    elif found := _IN_AREA_OR_AWARD.fullmatch(key):
        subject, key = found["name"], found["key"]
    label = _LABELS.get(key) or sentence_case(key.removesuffix("_mw"))
    values = (_shown(key, text) for text in (change.stored, change.corrected))
    return Change(f"{subject}: {label}" if subject else label, *values)


def _shown(key: str, text: str) -> str:
    if key in _KEYWORDS or text == "none":
        return sentence_case(text)
    if not _NUMBER.fullmatch(text):
        return text
    if key.endswith("_mw"):
        return show_mw(mw(text))
    if key.endswith(("price", "rate")):
        return show_price(price(text))
    if key.startswith(("monthly_", "annual_")):
        return show_money(to_fixed(text, MONEY_PLACES))
    return text
