"""How a market declares itself. `fcm.markets` lists the declarations.

Every command loads them all, so a declaration imports only its tables and its sample. Its functions
import the rest when they are called. What needs Django is in its app's `cases`: see
`registry.cases.register`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from market.faults import Fault
from market.tables import Settings, Table
from market.tables.layers import MEASURED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Content = str | bytes | Iterable[bytes]
"""A file's text or bytes, whole or in pieces."""


@dataclass(frozen=True)
class Output:
    """A result, in each form that a user can ask for. None is made until it is wanted."""

    record: Callable[[], dict[str, Any]]
    """Its JSON."""
    files: Callable[[], Mapping[str, Content]] = dict
    """Its tables, by file name."""
    show: Callable[..., None] | None = None
    """Prints it to a stream, given `everything` and the names to `explain`."""
    names: Collection[str] = ()
    """What can be explained."""
    warnings: Iterable[Fault] = ()
    with_lines: Callable[[], Iterable[str | bytes]] | None = None
    """Its JSON in pieces, for a result with too many lines to have them in `record`."""
    report: Callable[[str], str] | None = None
    """A web page of it, given the case's name."""
    plot: "Callable[[Axes], None] | None" = None
    server_files: Callable[[], Mapping[str, Content]] = dict
    """What the server stores beside its tables, for its pages."""
    brief: Callable[[], dict[str, Any]] = dict
    """Those keys of its JSON that are quick to make. A sweep looks here first."""
    streamed: Callable[[], dict[str, Any]] | None = None
    """`record` with its long parts left to be made as `json_pieces` writes them."""


class Option(NamedTuple):
    """A keyword of a market's `run` or `sample`, which is also a flag of the command."""

    name: str
    help: str
    argument: Mapping[str, Any] = {"action": "store_true"}
    """For argparse."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


class Sample(NamedTuple):
    make: Callable[..., Mapping[str, Content]]
    """Returns a synthetic case's files, given `scale`, `seed` and any of `options`."""
    options: Sequence[Option] = ()
    most_scale: int = 50
    """Above this, the case would pass the limits on a case."""
    tells_progress: bool = False
    """Whether `make` takes `progress`."""


@dataclass(frozen=True, kw_only=True)
class Market:
    """The source of a market's command, Python function, sample, reference page and storage."""

    name: str
    """The kind of case, as `fcm sample` and `--kind` take it."""
    command: str
    """The name of its command, and of its Python function."""
    summary: str
    """What the command does, in a line."""
    about: str = ""
    """What a case holds and in which units, for its reference page."""
    tables: Sequence[Table | Settings]
    described_elsewhere: Sequence[Table | Settings] = ()
    """Those of its tables that another market's reference page has."""
    run: Callable[..., Output]
    """Works out a `Case`, given `progress` and any of `options`. It raises `Refusal`."""
    options: Sequence[Option] = ()
    subject: str = ""
    """What `--explain` names, if the result explains anything."""
    frames: Mapping[str, str] = field(default_factory=dict)
    """Result tables that Python gives under another name than their file's."""
    occasional: Sequence[Table] = ()
    """Result tables that only some results have, so that `--out` must remove an earlier one's."""
    measures: Sequence[str] = ()
    """The paths in its JSON that a sweep gives by default. If none, the top numbers and totals."""
    has_lines: bool = False
    """Whether its output has `with_lines`."""
    has_report: bool = False
    writes_case: bool = False
    """Whether its tables are a case that people go on to edit, so that `--out` must spare them."""
    run_json: Callable[..., tuple[dict[str, Any], str]] | None = None
    """Works out a JSON file in place of a case. It returns a record, and a line for people."""
    sample: Sample | None = None
    own_books: Callable[..., Mapping[str, Content]] | None = None
    """Given a whole market's `Case` and a participant, returns the files that it may see.

    They have the setting `participant`, and lack only `pool_totals`. A market with offers also
    takes `withheld`: assets whose offers are left out even if the participant leads them.
    """

    @property
    def takes_simulated(self) -> bool:
        """Return whether it reads measurements that a real-time dispatch can simulate."""
        return any(table.name in MEASURED for table in self.tables)

    def takes_json(self, path: Path) -> bool:
        return self.run_json is not None and path.suffix.lower() == ".json"


CAPACITY_UNITS = "Capacity is in MW and prices are in $/kW-month, each to three decimal places."
