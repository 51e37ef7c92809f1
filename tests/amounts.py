"""Reads a settlement's totals so that a misspelt code or participant fails, and is never zero."""

from decimal import Decimal


class Amounts(dict):
    """The amounts that are not zero, by participant. Any other participant of the case has 0."""

    def __init__(self, amounts, participants):
        super().__init__({name: amount for name, amount in amounts.items() if amount})
        self.participants = set(participants)

    def __missing__(self, name):
        assert name in self.participants, f"{name} is no participant of the case"
        return 0


def dollars_by_participant(totals, code, codes, participants):
    """What one of the market's `codes` comes to in `totals`, which are in cents."""
    assert code in codes, f"{code} is no charge code of this market"
    found = {name: Decimal(each[code]) / 100 for name, each in totals.items() if code in each}
    return Amounts(found, participants)
