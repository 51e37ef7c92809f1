"""One Operating Day's obligations, by position and hour (III.3.2.1(a) to (e))."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property

import numpy as np

from energy.rules.day_reader import DayReader, filled
from energy.rules.inputs import Direction, Transaction, Transfer
from energy.rules.network import Network
from energy.rules.profiles import profiles, read_meters
from market.calendar import show_start
from market.exact import Flags, Groups, Integers, scaled
from market.grid.series import DA_PRICES, KEYS, RT_PRICES
from market.grid.terms import WHOLE, AssetKind, Cleared, EnergyMarket
from market.series import MISSING

LOADS = (AssetKind.LOAD, AssetKind.UNMETERED_LOAD, AssetKind.STORAGE_LOAD)
DAY_AHEAD_LOADS = tuple(kind for kind in Cleared if kind.is_load)
DAY_AHEAD_SUPPLY = (Cleared.GENERATION, Cleared.INCREMENT, Cleared.IMPORT)
SHARING = (Transaction.ORDINARY, Transaction.CURTAILED)
"""The external transactions that take a share of what is allocated."""


class Day(DayReader):
    """One Operating Day's prices, schedules and metered quantities (III.3.2.1).

    Every quantity is by position and hour unless it says otherwise, and load is negative.
    """

    def __init__(self, network: Network, day: date) -> None:
        super().__init__(network, day)
        self.owners, readings = network.owners(day), read_meters(self)
        keyed = {kind: self.read(kind) for kind in KEYS}
        self.schedules = {kind: filled(values) for kind, values in keyed.items()}
        self._day_ahead = [self.read(kind) for kind in DA_PRICES]
        self._real_time = [self.read(kind) for kind in RT_PRICES]

        given = [*readings[3:], *(values != MISSING for values in keyed.values())]
        self.settled: Flags = np.logical_or.reduce([each.any(axis=0) for each in given])
        """The hours that the case covers."""
        if not self.case.assets and not any(each.size for each in keyed.values()):
            self.settled = (self._day_ahead[0] != MISSING).any(axis=0)
        if self.case.books and not self.owners.owned.any():
            self.settled |= (self._day_ahead[0] != MISSING).any(axis=0)
            self.settled |= (self._real_time[0] != MISSING).any(axis=(0, 2))
        emergencies = {each.hour_start for each in self.case.emergencies}
        self.settled |= np.array([self.case.whole_days or h in emergencies for h in self.hours])
        self.profiles = profiles(self, readings, self.settled)

        reductions = network.keyed["day_ahead"].where("kind", (Cleared.DEMAND_REDUCTION,))
        for row in np.flatnonzero(reductions).tolist():
            asset = self.case.assets.get(network.keyed["day_ahead"].parts["asset"][row])
            if not (asset and asset.net_supply):
                cleared = self.schedules["day_ahead"]
                cleared[row] = scaled(cleared[row], self.case.distribution_loss_factor, WHOLE)

    @cached_property
    def day_ahead_prices(self) -> list[Integers]:
        """Return each day-ahead price component, by location and hour.

        A gap reads as zero, so call `require_prices` for the prices that are used.
        """
        return [filled(each) for each in self._day_ahead]

    @cached_property
    def real_time_prices(self) -> list[Integers]:
        """Return each real-time price component, by location, hour and interval."""
        return [filled(each) for each in self._real_time]

    @cached_property
    def real_time_sums(self) -> list[Integers]:
        """Return each real-time price component, summed over each hour's intervals."""
        return [np.einsum("lhi->lh", each) for each in self.real_time_prices]

    def require_prices(self, market: EnergyMarket, locations: Integers, used: Flags) -> None:
        """Add a fault for each missing price. `used` flags the hours that `locations` need."""
        prices = self._day_ahead[0] if market is EnergyMarket.DAY_AHEAD else self._real_time[0]
        if not prices.size or prices.min() != MISSING:
            return
        needed = Groups(locations, len(prices)).sum(used.astype(np.int64)) > 0
        what = "day-ahead" if market is EnergyMarket.DAY_AHEAD else "real-time"
        self.report(
            (prices == MISSING) & (needed if prices.ndim == 2 else needed[..., None]),
            "prices",
            "III.3.2.1",
            lambda row, at: (
                f"{self.network.locations[row]} has no {what} price for {show_start(at)}"
            ),
        )

    def cleared(self, *kinds: Cleared) -> Integers:
        """Return what cleared day-ahead, of those kinds."""
        chosen = self.network.keyed["day_ahead"].where("kind", kinds)
        return self._sum("day_ahead", "participant", chosen)

    def metered(self, *kinds: AssetKind) -> Integers:
        """Return owners' shares of those assets' metered energy, to a millionth of a MWh."""
        chosen = self.network.of_kind(*kinds)[self.owners.asset]
        if not chosen.any():
            return self._nothing
        return self.owners.positions.sum(self._owned * chosen[:, None])

    def external(
        self, direction: Direction, among: Iterable[Transaction] = Transaction
    ) -> Integers:
        """Return the real-time imports or exports, of the kinds of transaction in `among`."""
        keyed = self.network.keyed["external_schedules"]
        chosen = keyed.where("kind", (direction,)) & keyed.where("transaction", tuple(among))
        return self._sum("external_schedules", "participant", chosen)

    def has_external(self, direction: Direction, among: Iterable[Transaction]) -> Flags:
        """Flag where a position has such a transaction, even one that was cut to nothing."""
        keyed = self.network.keyed["external_schedules"]
        chosen = keyed.where("kind", (direction,)) & keyed.where("transaction", tuple(among))
        if not chosen.any():
            return self._nothing > 0
        given = (self.read("external_schedules") != MISSING) & chosen[:, None]
        sides = self.network.sides["external_schedules", "participant"]
        return sides.sum(given.astype(np.int64)) > 0

    def owned(self, by_asset: Integers) -> Integers:
        """Share out a quantity that is by asset among its owners' positions."""
        shares = scaled(by_asset[self.owners.asset], self.owners.share[:, None], WHOLE)
        return self.owners.positions.sum(shares)

    def traded(self, party: str, markets: Iterable[EnergyMarket], *kinds: Transfer) -> Integers:
        """Return what a `buyer` bought, or a `seller` sold, as a positive quantity."""
        keyed = self.network.keyed["internal_bilaterals"]
        chosen = keyed.where("market", tuple(markets)) & keyed.where(
            "kind", kinds or tuple(Transfer)
        )
        return self._sum("internal_bilaterals", party, chosen)

    def net_traded(self, markets: Iterable[EnergyMarket], *kinds: Transfer) -> Integers:
        """Return internal bilateral purchases less sales, in those markets."""
        markets = tuple(markets)
        return self.traded("buyer", markets, *kinds) - self.traded("seller", markets, *kinds)

    @cached_property
    def load_obligation(self) -> Integers:
        """Return the Real-Time Load Obligation, counting only the exports in `SHARING`."""
        exports = self.external(Direction.EXPORT, SHARING)
        return self.metered(*LOADS) + exports + self.net_traded(EnergyMarket, Transfer.LOAD)

    @cached_property
    def generation_obligation(self) -> Integers:
        """Return the Real-Time Generation Obligation, counting only imports in `SHARING`."""
        return self.metered(AssetKind.GENERATOR) + self.external(Direction.IMPORT, SHARING)

    @cached_property
    def internal_load(self) -> Integers:
        """Return each participant's real-time load without exports and storage, positive."""
        load = self.load_obligation - self.metered(AssetKind.STORAGE_LOAD)
        inside = ~self.network.external[self.network.position_location]
        return self.load_weights(load * inside[:, None])

    @cached_property
    def system_loads(self) -> dict[EnergyMarket, Integers]:
        """Return each market's load obligation by hour, of all that the case holds, positive."""
        both = zip(
            EnergyMarket, (self.cleared(*DAY_AHEAD_LOADS), self.load_obligation), strict=True
        )
        return {market: np.maximum(0, -each.sum(axis=0)) for market, each in both}

    def load_weights(self, load: Integers) -> Integers:
        """Return each participant's load as a positive weight, or zero if it nets to supply."""
        return np.maximum(0, -self.network.by_participant.sum(load))

    @cached_property
    def asset_schedule(self) -> Integers:
        """Return, by asset and hour, what cleared day-ahead under the asset's name."""
        network = self.network
        rows, assets = network.scheduled_assets
        return assets.sum(self.schedules["day_ahead"][rows])

    @cached_property
    def _owned(self) -> Integers:
        return scaled(self.profiles.hourly[self.owners.asset], self.owners.share[:, None], WHOLE)

    @cached_property
    def _nothing(self) -> Integers:
        return np.broadcast_to(np.int64(0), (len(self.network.positions), len(self.hours)))

    def _sum(self, kind: str, party: str, chosen: Flags) -> Integers:
        if not chosen.any():
            return self._nothing
        return self.network.sides[kind, party].sum(self.schedules[kind] * chosen[:, None])
