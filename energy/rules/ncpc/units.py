"""The generators and pumps of an Operating Day that is being settled."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from energy.rules.day import Day
from energy.rules.following import within_tolerance
from energy.rules.ncpc.commitments import DayAheadCommitments
from energy.rules.ncpc.timeline import Timeline
from market.calendar import show_start
from market.exact import Flags, Integers
from market.grid.terms import EnergyMarket
from market.series import MISSING


class Units(Timeline):
    """A `Timeline` with the day's prices, commitments and who followed dispatch."""

    def __init__(self, day: Day) -> None:
        super().__init__(day.network, day.day)
        self.day, self.locations = day, day.network.asset_location[self.assets]
        self.settled: Flags = np.concatenate([np.zeros(self.midnight, bool), day.settled])
        """Today's hours that the case covers."""
        self.commitments = DayAheadCommitments(self)

        ruling = self.log["following"]
        # A generator that is off still draws its station service.
        made = np.where(self.generator, np.maximum(0, self.output), self.output)
        close = within_tolerance(made, self.desired, day.day, self.eco_min)
        # With no point to judge it by, one that the ISO held back did as it was told.
        close |= self.postured & ~self.dispatched
        self.following: Flags = np.where(ruling == MISSING, close, ruling == 1)

    @cached_property
    def day_ahead_price(self) -> Integers:
        """Return each unit's day-ahead LMP, by today's hour."""
        energy, congestion, loss = (each[self.locations] for each in self.day.day_ahead_prices)
        return energy + congestion + loss

    @cached_property
    def real_time_sum(self) -> Integers:
        """Return the sum of each unit's twelve real-time LMPs, by today's hour."""
        energy, congestion, loss = (each[self.locations] for each in self.day.real_time_sums)
        return energy + congestion + loss

    def region(self, row: int) -> str:
        """Return a unit's Reliability Region, or a blank."""
        network = self.day.network
        return network.case.locations[network.locations[self.locations[row]]].reliability_region

    def need_offers(self, market: EnergyMarket, used: Flags, what: str, rule: str) -> None:
        """Add a fault for each unit that has no offer in an hour that is `used`."""
        for table, sheets in (("unit_offers", self.offers), ("energy_offers", self.blocks)):
            self.report(
                used & ~sheets[market].given,
                table,
                rule,
                lambda name, at: f"{name} {what} at {at}, but has no offer",
            )

    def report(self, wrong: Flags, table: str, rule: str, say: Callable[[str, str], str]) -> None:
        """Add a fault for each unit flagged today. `say` words it from its name and hour."""
        self.day.report(
            wrong[:, self.today], table, rule, lambda row, at: say(self.names[row], show_start(at))
        )
