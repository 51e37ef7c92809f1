"""How time and memory grow from New England's size to a multiple of it."""

from pathlib import Path
from typing import NamedTuple, TypeAlias

from benchmarks.processes import Run, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    @classmethod
    def of(cls, done: Run) -> "Cost":
        return cls(done.processor, done.megabytes)


Costs: TypeAlias = dict[str, Cost]


class Trial(NamedTuple):
    """One benchmark at one size."""

    scale: int
    folder: Path
    runs: int
    days: int
    time_limit: float
    postgresql: str
    toy: bool

    def sample(self, kind: str, *options: object) -> Path:
        write_sample(kind, self.folder / kind, "--scale", self.scale, *options, toy=self.toy)
        return self.folder / kind

    def command(self, *arguments: object) -> Cost:
        """The fastest run, since other work only ever adds to the time."""
        return min(Cost.of(run(*FCM, *arguments, "--json")) for _ in range(self.runs))
