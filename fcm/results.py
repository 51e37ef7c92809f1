"""What a market's Python function returns."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from html import escape
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fcm.running import Run
from market.faults import Fault, Refusal, warning_records
from market.tables import write_files

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ROWS_SHOWN = 10


class Tables(Mapping[str, "pd.DataFrame"]):
    """A result's tables by name. Each becomes a data frame when it is first wanted."""

    def __init__(self, run: Run) -> None:
        stems = {name.removesuffix(".csv"): content for name, content in run.files().items()}
        self._files = {run.market.frames.get(stem, stem): each for stem, each in stems.items()}
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> "pd.DataFrame":
        from fcm.frames import result_frame

        if name not in self._frames:
            self._frames[name] = result_frame(self._files[name])
        return self._frames[name]

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


class Result:
    """A market's result. Each of its `tables` is also an attribute, with numbers as `Decimal`.

    >>> import fcm
    >>> result = fcm.clear_auction(fcm.sample("auction"))
    >>> list(result.tables)[:4]
    ['summary', 'rounds', 'zones', 'awards']
    >>> result.zones.set_index("zone").price["New-York"]
    Decimal('5.943')
    """

    def __init__(self, run: Run, warnings: list[Fault]) -> None:
        self._run = run
        self.rules, self.release = map(str, run.provenance)
        self.warnings = warnings

    @cached_property
    def tables(self) -> Tables:
        """The tables that the command's `--out` writes."""
        return Tables(self._run)

    def __getattr__(self, name: str) -> "pd.DataFrame":
        if name.startswith("_") or name == "tables":
            raise AttributeError(name)
        if name not in self.tables:
            raise AttributeError(f"there is no table {name!r}, only {', '.join(self.tables)}")
        return self.tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def explain(self, *names: str) -> str:
        """Return the reasons for some resources, participants, trades or prices, as text."""
        self._run.check_explained(names)
        return self._text(explain=names, everything=True)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        output = self._run.output
        if output.with_lines:
            pieces = (
                each.encode() if isinstance(each, str) else each for each in output.with_lines()
            )
            record = json.loads(b"".join(pieces))
        else:
            record = output.record()
        return {**record, "warnings": warning_records(self.warnings)}

    def _save(self, folder: Path) -> None:
        """Write the tables into a folder, as the command's `--out` does."""
        write_files({Path(folder, name): each for name, each in self._run.files().items()})

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Draw the result's chart with Matplotlib, on new axes unless some are given."""
        if not self._run.output.plot:
            raise Refusal(f"The result of {self._run.market.command} has no chart.")
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots(layout="constrained")[1]
        self._run.output.plot(axes)
        return axes

    def __str__(self) -> str:
        return self._text(explain=(), everything=False)

    def __repr__(self) -> str:
        return f"<{self._title}: {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        """For a notebook: each table's first and last rows. Millions of lines are left unmade."""
        parts = [f"<p><strong>{escape(self._title)}</strong></p>"]
        for name in self.tables:
            parts.append(f"<p><code>.{escape(name)}</code></p>")
            if not (name == "lines" and self._run.market.has_lines):
                parts.append(self.tables[name].to_html(max_rows=_ROWS_SHOWN, index=False))
        return "\n".join(parts)

    @property
    def _title(self) -> str:
        return f"{self._run.market.command}, under {self._run.provenance}"

    def _text(self, **options: Any) -> str:
        text = StringIO()
        if self._run.output.show:
            self._run.output.show(text, **options)
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
