"""The checker's own reading of a demand curve's points."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise


class Curve:
    """Heights and areas, in ticks and kilowatts."""

    def __init__(self, points: Sequence[tuple[int, int]]) -> None:
        self.points = points
        self._quantities = [mw for mw, _ in points]
        strips = ((q1 - q0) * (p0 + p1) for (q0, p0), (q1, p1) in pairwise(points))
        self._twice_the_area = [0, *accumulate(strips)]
        self._at_zero = self._from_first_point(0)

    def height(self, mw: int) -> Fraction | int:
        """Return the exact price at a quantity. On a vertical step, the foot."""
        after = bisect_right(self._quantities, mw)
        if after in (0, len(self.points)):
            return self.points[max(after - 1, 0)][1]
        (q0, p0), (q1, p1) = self.points[after - 1 : after + 1]
        return p0 + Fraction((p1 - p0) * (mw - q0), q1 - q0)

    def top_height(self, mw: int) -> Fraction | int:
        """Return the exact price at a quantity. On a vertical step, the top."""
        quantity, price = self.points[min(bisect_left(self._quantities, mw), len(self.points) - 1)]
        return price if quantity == mw else self.height(mw)

    def area_under(self, mw: int) -> Fraction:
        """Return the area under the curve from 0 to a quantity, in tick-kilowatts."""
        return self._from_first_point(mw) - self._at_zero

    def _from_first_point(self, mw: int) -> Fraction:
        before = max(bisect_right(self._quantities, mw) - 1, 0)
        quantity, price = self.points[before]
        rest = (mw - quantity) * (price + self.height(mw))
        return Fraction(self._twice_the_area[before] + rest, 2)
