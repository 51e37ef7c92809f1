"""A run as one participant's case. The market cuts it down from the whole case."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from billing.loaders.pool_totals import FILE, pool_totals_of
from billing.loaders.runs import inputs_of
from billing.models import Run
from market.declaration import Content, Market
from market.faults import Conflict, Refusal
from market.progress import no_progress
from market.tables import read_stored
from market.tables.limits import MEGABYTE
from registry.cases import MARKETS, on_servers

MOST_BYTES = 2_000 * MEGABYTE
"""The largest whole case that is cut down, as CSV. New England's month of energy is about half."""


def market_of(run: Run) -> Market:
    return next(each for each in MARKETS if each.name == run.market)


def own_case(run: Run, participant: str) -> dict[str, bytes]:
    """Return the files of a participant's own books, with the pool's totals if the run has them."""
    market, inputs = market_of(run), inputs_of(run.job)
    assert market.own_books
    on_server = on_servers()[run.market]
    whole, withheld = on_server.whole_case, on_server.withheld
    options = {"withheld": withheld(inputs, participant)} if withheld else {}
    with TemporaryDirectory() as folder:
        paths = _saved(whole(inputs) if whole else inputs.with_edition(), Path(folder))
        try:
            case = read_stored(paths, market.tables)
            case.raise_faults()
            own = market.own_books(case, participant, **options)
        except Refusal:  # Its faults may quote another participant's data.
            raise Conflict("This run cannot be read as a case. Tell the ISO.") from None
        totals = pool_totals_of(run)
        files = {**own, **({FILE: totals} if totals else {})}
        return {name: b"".join(_chunks(content)) for name, content in files.items()}


def not_computed(run: Run, files: Mapping[str, bytes]) -> list[str]:
    """Return the codes that a participant's case cannot give, by settling it."""
    market = market_of(run)
    try:
        case = read_stored(files, market.tables)
        return list(market.run(case, no_progress).record()["not_computed"])
    except Refusal:  # The participant's own command will say what to mend.
        return []


def _chunks(content: Content) -> Iterable[bytes]:
    data = content.encode() if isinstance(content, str) else content
    return [data] if isinstance(data, bytes) else data


def _saved(files: Mapping[str, Content], folder: Path) -> dict[str, Path]:
    """Write a case to disk a chunk at a time, and return each file's path."""
    size = 0
    for name, content in files.items():
        with (folder / name).open("wb") as file:
            for chunk in _chunks(content):
                if (size := size + file.write(chunk)) > MOST_BYTES:
                    raise Conflict("This run is too large to download as a case.")
    return {name: folder / name for name in files}
