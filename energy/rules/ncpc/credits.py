"""A resource's credit for the day, and its sharing among owners, hours and categories."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from energy.rules.day import Day
from energy.rules.inputs import OTHER_OWNERS
from energy.rules.ncpc_codes import CREDITS, Category
from energy.rules.network import numbers
from energy.rules.pools import SPREAD
from energy.rules.postings import Block, Postings, share_text
from market.allocation import largest_remainder
from market.exact import Flags, Integers, shared
from market.faults import Fault
from market.grid.leads import case_leads
from market.grid.terms import MWH, WHOLE, EnergyMarket, Reason, number_of
from market.shadow.books import QUANTITY, SYSTEM, Pool
from market.units import Cents, show_money

MINIMUM_GENERATION = -1
"""In place of a reason."""
WITHHELD = {"The unit's offer": "Shown only to its lead owner"}


class Kind(StrEnum):
    """What a credit pays for."""

    MAKE_WHOLE = "make-whole"
    SHORTFALL = "shortfall"
    MINIMUM_GENERATION = "minimum generation"
    CONDENSING = "condensing"
    TRANSACTION = "transaction"
    PUMPING = "pumping"
    CANCELLED_START = "cancelled start"
    POSTURING = "posturing"
    COST_RECOVERY = "cost recovery"


class Credit(NamedTuple):
    """A resource's credit for the day, with the weights that spread it over the hours."""

    kind: Kind
    market: EnergyMarket
    resource: str
    region: str
    cents: Cents
    weights: Integers
    """By hour."""
    reasons: Integers
    """By hour."""
    inputs: Callable[[int], Mapping[str, str]]
    """The working, for one hour's line."""
    participant: str | None = None
    """For a transaction. A unit's goes to its owners."""

    @property
    def subject(self) -> str:
        """Return what a statement calls it: the resource, with the kind unless it is make-whole."""
        return self.resource if self.kind is Kind.MAKE_WHOLE else f"{self.resource} ({self.kind})"


class Cost(NamedTuple):
    """What one credit comes to in one category."""

    credit: Credit
    category: Category
    cents: Integers
    """By hour."""


class Loads:
    """The system's load obligations, by which a day's credit goes back to its hours."""

    def __init__(self, day: Day) -> None:
        self._by_market, self.unknown = dict(day.system_loads), set[EnergyMarket]()
        """The markets whose load one participant's books lack. Their hours weigh the same."""
        if books := day.case.books:
            for market, code in SPREAD.items():
                found = [books.figure(Pool(code, SYSTEM, hour), QUANTITY) for hour in day.hours]
                if any(e is None and has for e, has in zip(found, day.settled, strict=True)):
                    self.unknown.add(market)
                    found = [None] * len(found)
                self._by_market[market] = numbers(int((each or 0) * MWH) for each in found)

    def among(self, market: EnergyMarket, hours: Flags) -> Integers:
        """Return weights for the flagged hours: their load, or equal weights if they have none."""
        weights: Integers = self._by_market[market] * hours
        return np.where(weights.any(axis=-1, keepdims=True), weights, hours)


def post_credits(day: Day, postings: Postings, credits: Sequence[Credit]) -> list[Cost]:
    """Post each credit by owner, hour and category, and return the costs (III.F.2.1.6).

    It is split among owners before hours, so each one's total for the day is its share to the cent.
    """
    owners, rows = _owners(day, {each.resource for each in credits}), []
    for number, credit in enumerate(credits):
        shares = owners[credit.resource]
        if credit.participant:
            shares = Counter({day.network.participant_number[credit.participant]: WHOLE})
        if not shares:
            message = f"{credit.resource} has a credit on {day.day}, but no owner"
            day.faults.append(Fault(message, "ownership", rule="III.F.2.1.6"))
            continue
        split = largest_remainder(credit.cents, shares)
        rows += [(number, name, shares[name], cents) for name, cents in split.items()]
    if not rows:
        return []
    credit_numbers, participant_numbers, owned_shares, totals = np.array(rows, np.int64).T
    hourly = shared(totals, np.array([each.weights for each in credits])[credit_numbers].T).T
    reasons = np.array([each.reasons for each in credits])[credit_numbers]
    ahead = np.array([each.market is EnergyMarket.DAY_AHEAD for each in credits])[credit_numbers]
    subjects, costs = [each.subject for each in credits], list[Cost]()

    for (market, category), code in CREDITS.items():
        cents = _part(market, category, hourly, reasons)
        own = np.flatnonzero((ahead == (market is EnergyMarket.DAY_AHEAD)) & cents.any(axis=1))

        def explain(row: int, hour: int, own: Integers = own) -> dict[str, str]:
            at = own[row]
            credit = credits[credit_numbers[at]]
            return {
                **_working(day, credit, day.network.participants[participant_numbers[at]], hour),
                "Credit for the day": show_money(credit.cents),
                "Its Ownership Share": share_text(int(owned_shares[at])),
                "Its part for this hour, in all categories": show_money(int(hourly[at, hour])),
            }

        if len(own):
            block = Block(
                code, participant_numbers[own], credit_numbers[own], subjects, cents[own], explain
            )
            postings.blocks.append(block)
            each, firsts = np.unique(credit_numbers[own], return_index=True)
            sums = np.add.reduceat(cents[own], firsts)
            costs += [Cost(credits[n], category, s) for n, s in zip(each, sums, strict=True)]
    return costs


def _working(day: Day, credit: Credit, participant: str, hour: int) -> Mapping[str, str]:
    """Return a credit's inputs for the lead owner, and a placeholder for any other owner.

    A co-owner may be a competitor, so only the owner that made the offer reads its terms.
    """
    readers = day.case.offer_readers
    if readers is None:
        readers = case_leads(day.case.ownership, day.case.designations, day.day)
    lead = credit.participant or readers.get(credit.resource)
    return credit.inputs(hour) if participant == lead else WITHHELD


def _part(market: EnergyMarket, category: Category, cents: Integers, reasons: Integers) -> Integers:
    """Return the part of some hourly amounts that falls in one category.

    A resource with both flags is paid half under each. The odd cent is second contingency.
    """

    def flagged(reason: Reason) -> Integers:
        found: Integers = cents * (reasons == number_of(reason))
        return found

    both = flagged(Reason.SECOND_CONTINGENCY_AND_VOLTAGE)
    match category:
        case Category.SECOND_CONTINGENCY:
            return flagged(Reason.SECOND_CONTINGENCY) + both - both // 2
        case Category.VOLTAGE:
            return flagged(Reason.VOLTAGE) + both // 2
        case Category.SPECIAL_CONSTRAINT:
            return flagged(Reason.SPECIAL_CONSTRAINT)
        case Category.MINIMUM_GENERATION:
            return np.where(reasons == MINIMUM_GENERATION, cents, 0)
    # III.F.2.1.6 knows no special constraint day-ahead.
    if market is EnergyMarket.DAY_AHEAD:
        return flagged(Reason.ECONOMIC) + flagged(Reason.SPECIAL_CONSTRAINT)
    return flagged(Reason.ECONOMIC)


def _owners(day: Day, wanted: Container[str]) -> dict[str, Counter[int]]:
    owners, found = day.owners, defaultdict[str, Counter[int]](Counter)
    participant_numbers = day.network.by_participant.index[owners.positions.index]
    for asset, name, share in zip(
        *(each.tolist() for each in (owners.asset, participant_numbers, owners.share)), strict=True
    ):
        if (code := day.network.assets[asset]) in wanted:
            found[code][name] += share
    for shares in found.values() if day.case.books else ():
        shares[day.network.participant_number[OTHER_OWNERS]] += WHOLE - shares.total()
    return found


def every_hour(reason: Reason, count: int) -> Integers:
    """Return the same reason for each of `count` hours."""
    return numbers([number_of(reason)] * count)
