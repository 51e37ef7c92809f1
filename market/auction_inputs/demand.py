"""A demand curve, of the system or of a zone (III.13.2.2)."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from market.units import Kilowatts, Price

UNLIMITED: Kilowatts = 10**13
"""More capacity than any case may hold."""


class DemandCurve:
    """Points joined by straight lines, and flat beyond both ends.

    >>> curve = DemandCurve([(1_000_000, 16_000), (1_160_000, 0)])
    >>> curve.demand(7_000), curve.price(1_100_000)
    (1090000, 6000)
    """

    def __init__(self, points: Iterable[tuple[Kilowatts, Price]]) -> None:
        self.points = tuple(sorted(set(points), key=lambda point: (point[0], -point[1])))
        if not self.points or any(a[1] < b[1] for a, b in pairwise(self.points)):
            raise ValueError("a demand curve needs at least one point, and may not rise")
        # Only a curve that has been shifted can start below 0 MW.
        first = (min(0, self.points[0][0]), self.points[0][1])
        self._corners = (first, *self.points, (UNLIMITED, self.points[-1][1]))
        self._quantities = [quantity for quantity, _ in self._corners]
        self._falling_prices = [-price for _, price in self._corners]
        self._double_areas = [0]
        for (left, high), (right, low) in pairwise(self._corners):
            self._double_areas.append(self._double_areas[-1] + (high + low) * (right - left))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DemandCurve) and self.points == other.points

    def __hash__(self) -> int:
        return hash(self.points)

    def shifted(self, mw: Kilowatts) -> "DemandCurve":
        """Return the curve moved to the right by some MW, or to the left if they are negative."""
        return DemandCurve((quantity + mw, price) for quantity, price in self.points)

    def added_to(self, parent: Price) -> "DemandCurve":
        """Return a zone's whole price at each quantity, given its parent's. It stops at zero."""
        points = [(quantity, parent + price) for quantity, price in self.points]
        if points[0][1] > 0 > points[-1][1]:
            points.append((self._reach(-parent), 0))
        return DemandCurve((quantity, max(0, price)) for quantity, price in points)

    def level(self, price: Price) -> tuple[Kilowatts, Kilowatts]:
        """The quantities before which each kilowatt is worth more than a price, and after, less.

        >>> DemandCurve([(200, 0), (300, -10_000)]).level(0)
        (0, 200)
        """
        fine = 4 * UNLIMITED  # a kilowatt that is worth more is so by over one part in this
        return max(0, self.worth_buying(price * fine + 1, fine)), max(0, self.worth_buying(price))

    def demand(self, price: Price) -> Kilowatts:
        """The greatest quantity wanted at a price. At $0 that is the last point's."""
        return self._reach(price) if price > 0 else self.points[-1][0]

    def price(self, quantity: Kilowatts) -> Price:
        """The price at a quantity, rounded down to a tick. On a vertical step, the foot."""
        index = self._stretch(quantity)
        (left, high), (right, low) = self._corners[index : index + 2]
        return high + (low - high) * (quantity - left) // (right - left)

    def highest_price(self, quantity: Kilowatts) -> Price:
        """The highest price at which all of a quantity is wanted. On a vertical step, the top."""
        return max([self.price(quantity), *(p for q, p in self.points if q == quantity)])

    def value(self, quantity: Kilowatts) -> Fraction:
        """The area under the curve, from its start up to a quantity, in tick-kilowatts."""
        index = self._stretch(quantity)
        (left, high), (right, low) = self._corners[index : index + 2]
        run, width = quantity - left, right - left
        double = (self._double_areas[index] + 2 * high * run) * width + (low - high) * run * run
        return Fraction(double, 2 * width)

    def marginal_value(self, quantity: Kilowatts) -> Fraction:
        """What one more kilowatt adds to the area."""
        return Fraction(*self._marginal(quantity))

    def worth(self, quantity: Kilowatts, per: int) -> int:
        """`marginal_value` times `per`, rounded down."""
        numerator, denominator = self._marginal(quantity)
        return numerator * per // denominator

    def worth_buying(self, cost: int, per: int = 1) -> Kilowatts:
        """The most kilowatts whose last one is still worth `cost` ÷ `per`."""
        quantity = self._reach(cost, per)
        return quantity + (quantity < UNLIMITED and self.worth(quantity, per) >= cost)

    def _marginal(self, quantity: Kilowatts) -> tuple[int, int]:
        index = self._stretch(quantity)
        (left, high), (right, low) = self._corners[index : index + 2]
        width = right - left
        return 2 * high * width + (low - high) * (2 * (quantity - left) + 1), 2 * width

    def _stretch(self, quantity: Kilowatts) -> int:
        quantities = self._quantities
        return bisect_right(quantities, quantity if quantity > 0 else 0, 0, len(quantities) - 1) - 1

    def _reach(self, price: int, per: int = 1) -> Kilowatts:
        index = bisect_right(self._falling_prices, -price // per)
        if index in (0, len(self._corners)):
            return UNLIMITED if index else 0
        (left, high), (right, low) = self._corners[index - 1 : index + 1]
        return left + (high * per - price) * (right - left) // ((high - low) * per)
