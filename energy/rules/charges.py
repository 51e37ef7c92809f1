"""Day-ahead and real-time charges and credits, by price component (III.3.2.1(f) to (h)).

They include the congestion costs of III.3.2.4, and those of through service (III.3.4).
"""

from fractions import Fraction
from functools import partial

import numpy as np

from energy.rules import codes
from energy.rules.day import DAY_AHEAD_LOADS, DAY_AHEAD_SUPPLY, LOADS, Day
from energy.rules.inputs import INTERVAL, Direction
from energy.rules.postings import Postings, share_text
from energy.rules.profiles import inaccurate
from market.calendar import EASTERN
from market.exact import Flags, Integers, divided, rounded, scaled
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import COMPONENTS, INTERVALS, WHOLE, AssetKind, Cleared, EnergyMarket
from market.lines import show_exact

_DIVISOR = INTERVALS * WHOLE * PER_CENT
_SETTLED = (AssetKind.GENERATOR, AssetKind.TRANSMISSION_STORAGE, *LOADS)


def settle_day_ahead(day: Day, postings: Postings) -> None:
    """Post each position's day-ahead net interchange × each price component (III.3.2.1(f))."""
    locations = day.network.position_location
    interchange = day.cleared(*Cleared) + day.net_traded([EnergyMarket.DAY_AHEAD])
    day.require_prices(EnergyMarket.DAY_AHEAD, locations, interchange != 0)

    def explain(component: int, row: int, hour: int) -> dict[str, str]:
        parts = {kind.replace("_", " ").capitalize(): day.cleared(kind) for kind in Cleared}
        parts["Internal bilaterals"] = day.net_traded([EnergyMarket.DAY_AHEAD])
        price = day.day_ahead_prices[component][locations[row], hour]
        return {
            **{name: energy_text(mwh[row, hour]) for name, mwh in parts.items() if mwh[row, hour]},
            "Locational Adjusted Net Interchange": energy_text(interchange[row, hour]),
            f"The {COMPONENTS[component]} component": price_text(price),
        }

    for component, (code, prices) in enumerate(
        zip(codes.DAY_AHEAD, day.day_ahead_prices, strict=True)
    ):
        cents = scaled(interchange, prices[locations], PER_CENT)
        postings.by_position(code, cents, interchange, partial(explain, component))


def settle_real_time(day: Day, postings: Postings) -> None:
    """Post each position's real-time deviations × the real-time prices (III.3.2.1(g), (h)).

    A day-ahead bilateral carries into real time, so it is no deviation.
    """
    level = day.external(Direction.IMPORT) + day.external(Direction.EXPORT)
    level += day.net_traded([EnergyMarket.REAL_TIME]) - day.cleared(
        *DAY_AHEAD_LOADS, *DAY_AHEAD_SUPPLY
    )
    deviations = Deviations(day, _SETTLED, level)
    for component, code in enumerate(codes.REAL_TIME):
        explain = partial(deviations.explain, [component])
        postings.by_position(code, deviations.cents([component]), deviations.hourly, explain)

    reduced = day.cleared(Cleared.DEMAND_REDUCTION)
    if reduced.any() or day.network.of_kind(AssetKind.DEMAND_RESPONSE).any():
        deviations, whole = Deviations(day, (AssetKind.DEMAND_RESPONSE,), -reduced), [0, 1, 2]
        explain = partial(deviations.explain, whole)
        code = codes.RT_DEMAND_RESPONSE
        postings.by_position(code, deviations.cents(whole), deviations.hourly, explain)
    postings.share(
        codes.RT_DEMAND_RESPONSE_CHARGE,
        -postings.hourly(codes.RT_DEMAND_RESPONSE),
        lambda: day.internal_load,
        "real-time load, without exports and storage",
    )


class Deviations:
    """Each position's real-time deviations from day-ahead, and their value (III.3.2.1(g)).

    A deviation is the owner's share of the five-minute quantities of some kinds of asset, plus
    `level`: an hourly quantity that is spread evenly over the hour.

    Nothing is rounded until a line's cents: a twelfth of an hour (III.3.1) and a share stay exact.
    """

    def __init__(self, day: Day, kinds: tuple[AssetKind, ...], level: Integers) -> None:
        network, self.day, self.level = day.network, day, level
        self.chosen: Flags = network.of_kind(*kinds)
        self.hourly = day.metered(*kinds) + level
        self.assets = np.flatnonzero(self.chosen)
        self.quantities = day.profiles.quantities[self.assets]
        self.locations = network.asset_location[self.assets]
        day.require_prices(
            EnergyMarket.REAL_TIME,
            np.concatenate([self.locations, network.position_location]),
            np.concatenate([self.quantities.any(axis=2), level != 0]),
        )

    def cents(self, components: list[int]) -> Integers:
        """Return the deviations' value at those price components, by position and hour."""
        day, owners = self.day, self.day.owners
        whole, left = np.zeros_like(self.hourly), np.zeros_like(self.hourly)
        values = np.zeros_like(day.profiles.hourly)
        for component in components:
            prices = day.real_time_prices[component][self.locations]
            values[self.assets] = np.einsum("ahi,ahi->ah", self.quantities, prices)
            owned = divided(values[owners.asset], INTERVALS * owners.share[:, None], _DIVISOR)
            sums = day.real_time_sums[component][day.network.position_location]
            flat = divided(self.level, WHOLE * sums, _DIVISOR)
            whole += owners.positions.sum(owned[0]) + flat[0]
            left += owners.positions.sum(owned[1]) + flat[1]
        return rounded(whole, left, _DIVISOR)

    def intervals(self, row: int, hour: int) -> list[Fraction]:
        """Return one position's deviation in each of an hour's intervals."""
        found = [Fraction(int(self.level[row, hour]), INTERVALS)] * INTERVALS
        for asset, share in self._shares(row):
            own = self.day.profiles.quantities[asset, hour].tolist()
            found = [a + Fraction(b * share, WHOLE) for a, b in zip(found, own, strict=True)]
        return found

    def explain(self, components: list[int], row: int, hour: int) -> dict[str, str]:
        """Return the inputs of one line: each asset's quantity, and each interval's amount."""
        day, profiles, inputs = self.day, self.day.profiles, {}
        for asset, share in self._shares(row):
            how = "a flat profile"
            if profiles.by_meter[asset, hour] or profiles.by_telemetry[asset, hour]:
                how = "five-minute readings" if profiles.by_meter[asset, hour] else "its telemetry"
            if profiles.not_dispatched[asset, hour]:
                how = "III.3.2.1.1(d), since it was not dispatched"
                if inaccurate(day)[asset, hour]:
                    how = "III.3.2.2(c)(iii), since its meter is inaccurate"
            inputs[f"Asset {day.network.assets[asset]}"] = (
                f"{share_text(share)} of {energy_text(profiles.hourly[asset, hour])}, by {how}"
            )
        label = "Real-time schedules and bilaterals, less what cleared day-ahead"
        inputs[label] = energy_text(self.level[row, hour])
        location = day.network.position_location[row]
        for n, mwh in enumerate(self.intervals(row, hour)):
            price = sum(int(day.real_time_prices[each][location, hour, n]) for each in components)
            start = (day.hours[hour] + n * INTERVAL).astimezone(EASTERN)
            cents = mwh * price / PER_CENT
            sign = "-" if cents < 0 else ""
            amount = f"{sign}${show_exact(abs(cents), 2, 4)}"
            inputs[f"Interval from {start:%H:%M}"] = (
                f"{energy_text(mwh)} at {price_text(price)}: {amount}"
            )
        return inputs

    def _shares(self, row: int) -> list[tuple[int, int]]:
        owners = self.day.owners
        own = (owners.positions.index == row) & self.chosen[owners.asset]
        return list(zip(owners.asset[own].tolist(), owners.share[own].tolist(), strict=True))
