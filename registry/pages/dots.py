"""A chart of named figures, one to a row, for `templates/chart.svg`."""

from collections.abc import Sequence
from decimal import Decimal

from registry.pages.charts import BOTTOM, Line, Mark, Tick, axis_steps

_ROW, _LONGEST = 22, 32


class DotChart:
    """A dot for each figure, with a line through the first for comparison."""

    width, top, x_title, y_title = 1040, 12, "", ""

    def __init__(self, title: str, figures: Sequence[tuple[str, Decimal]]) -> None:
        names = [name if len(name) <= _LONGEST else f"{name[:_LONGEST]}…" for name, _ in figures]
        places = max(-int(figure.as_tuple().exponent) for _, figure in figures)
        values = [int(figure.scaleb(places)) for _, figure in figures]
        margin = max((max(values) - min(values)) // 8, 1)
        self._low, self._high = min(values) - margin, max(values) + margin
        self.title, self.left, self.right = title, 24 + 7 * max(map(len, names)), self.width - 64
        self.bottom = self.top + _ROW * len(figures)
        self.height = self.bottom + BOTTOM
        rows = [str(self.top + _ROW * at + _ROW // 2) for at in range(len(figures))]
        self.y_ticks = list(map(Tick, rows, names))
        self.x_ticks = [
            Tick(self._x(each), f"{Decimal(each).scaleb(-places).normalize():,f}")
            for each in axis_steps(self._low, self._high)
        ]
        across = list(map(self._x, values))
        self.marks = [Mark("cleared", "", x, y, "end") for x, y in zip(across, rows, strict=True)]
        first = f"{across[0]},{self.top} {across[0]},{self.bottom}"
        self.lines = [Line("price", f"{names[0]}: {figures[0][1]:,f}", first)]

    def _x(self, value: int) -> str:
        share = (value - self._low) / (self._high - self._low)
        return f"{self.left + (self.right - self.left) * share:.1f}"
