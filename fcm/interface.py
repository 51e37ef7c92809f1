"""The functions that `import fcm` gives. None needs Django's set-up or a database."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

from fcm.markets import MARKETS, by_name
from fcm.results import Result
from fcm.running import Run, run_case
from market import tables
from market.declaration import Content, Market, Output
from market.faults import Fault, Refusal, warning_records
from market.iso_files.mis_reading import naming
from market.progress import no_progress
from market.rulebook import ENERGY, Provenance
from market.tables.layers import read_layers
from market.tables.loading import load
from market.tables.spelling import fold

if TYPE_CHECKING:
    import pandas as pd

Location: TypeAlias = str | PathLike[str]
Frames: TypeAlias = "dict[str, pd.DataFrame]"
GivenCase: TypeAlias = "Location | Mapping[str, pd.DataFrame]"
GivenPart: TypeAlias = "GivenCase | Result"


def market_function(market: Market) -> Callable[..., Result]:
    """Return the function that runs a market on a path or on data frames."""

    def run(case: GivenCase, *more: GivenPart, **options: Any) -> Result:
        inspect.signature(run).bind(case, *more, **options)
        path = Path(case) if isinstance(case, str | PathLike) and not more else None
        if market.run_json and path and market.takes_json(path):
            record, _ = market.run_json(path, **options)
            return Result(Run(market, Output(lambda: record), Provenance(ENERGY.first), []), [])
        read = _read(case, market, more, simulated=options.pop("simulated", False))
        done = run_case(market, read, no_progress, options)
        return Result(done, _warned([*read.warnings, *done.warnings]))

    own = inspect.signature(run)
    keywords = [
        p for p in inspect.signature(market.run).parameters.values() if p.kind is p.KEYWORD_ONLY
    ]
    if market.takes_simulated:
        keywords.append(
            inspect.Parameter("simulated", inspect.Parameter.KEYWORD_ONLY, default=False)
        )
    parts = own.parameters["case"], own.parameters["more"]
    run.__signature__ = own.replace(parameters=[*parts, *keywords])  # type: ignore[attr-defined]
    run.__name__ = run.__qualname__ = market.command
    run.__module__ = "fcm"
    run.__doc__ = "\n".join(
        [
            f"{market.summary}.\n",
            "`case` is a folder, a workbook, or data frames by table name.",
            "`more` are others, or results. A later table replaces an earlier one.",
            *["`simulated`: take a real-time dispatch's simulated readings."]
            * market.takes_simulated,
            *(f"`{each.name}`: {each.help}." for each in market.options),
        ]
    )
    return run


def read_case(path: Location, kind: str | None = None) -> Frames:
    """Return the tables of a folder or a workbook as data frames, to edit and run.

    Its tables show which `kind` of case it is, unless you say. Numbers come as floats.
    """
    markets = [by_name(kind)] if kind else _fitting(tables.read_case(Path(path), []).unread)
    cases = [tables.read_case(Path(path), each.tables) for each in markets]
    sound = [each for each in cases if not each.faults]
    if not sound:
        min(cases, key=lambda each: len(each.faults)).raise_faults()
    # The kind that reads the most of a table knows it best.
    sound.sort(key=lambda each: len(each.warnings))
    _warned(sound[0].warnings)
    return _merged(sound)


def sample(kind: str, *, scale: int = 1, seed: int = 1, **options: Any) -> Frames:
    """Return a synthetic case the size of New England, as `fcm sample` writes it.

    >>> len(sample("auction")["resources"])
    1503
    """
    market = by_name(kind)
    if not market.sample:
        raise Refusal(f"There is no sample of the kind {kind}.")
    files = market.sample.make(scale=scale, seed=seed, **options)
    return _merged([tables.read_uploads({n: _whole(c) for n, c in files.items()}, market.tables)])


def compare(before: GivenCase, after: GivenCase) -> Result:
    """Clear two auctions, and return what changed in prices, awards and cost."""
    from fca.output import comparison, terminal
    from fca.rules.auction import clear_auction
    from fca.tables import auction_from

    cases = [_read(each, by_name("auction")) for each in (before, after)]
    found = comparison.compare(*(clear_auction(auction_from(each)) for each in cases))
    output = Output(
        partial(comparison.comparison_record, found),
        partial(comparison.comparison_files, found),
        lambda stream, everything, explain: terminal.show_comparison(found, stream),
    )
    frames = {"zone_changes": "zones", "award_changes": "awards"}
    market = Market(name="", command="compare", summary="", tables=(), run=Output, frames=frames)
    run = Run(market, output, Provenance(" and ".join(dict.fromkeys(found.rules))), [])
    return Result(run, _warned([fault for each in cases for fault in each.warnings]))


def convert(*paths: Location, zones: Mapping[str, str] | None = None) -> Frames:
    """Return the ISO's published files as a case's tables. `zones` gives a history file's zone."""
    from energy.iso_files.converters import convert_files
    from fcm.frames import result_frame

    files = {Path(each).name: _content(Path(each)) for each in paths}
    converted = convert_files(files, zones or {})
    _warned(converted.warnings)
    return {n.removesuffix(".csv"): result_frame(text) for n, text in converted.tables.items()}


def reconcile(
    *reports: Location,
    case: "GivenCase | None" = None,
    against: Location | None = None,
    participant: str | None = None,
) -> dict[str, Any]:
    """Check some statements or settlement reports, and return `fcm reconcile`'s JSON.

    They are compared with a `case`, or a statement `against` another or a settlement's lines.
    """
    from fcm.reconciling import reconcile_files

    read = None if case is None else partial(_read, case)
    other = None if against is None else Path(against)
    faults = list[Fault]()
    found = reconcile_files(list(map(Path, reports)), read, other, participant, faults.extend)
    return {**found.record(), "warnings": warning_records(_warned([*faults, *found.warnings]))}


def locational_summaries(case: GivenCase, participant: str, day: date) -> dict[str, bytes]:
    """Return a participant's day in an energy case as the ISO's two reports, by file name."""
    from energy.iso_files.summaries import summary_files
    from energy.tables.reading import energy_from

    return summary_files(energy_from(_read(case, by_name("energy"))), participant, day)


def _read(
    case: GivenCase, market: Market, more: Sequence[GivenPart] = (), *, simulated: bool = False
) -> tables.Case:
    rounded: list[Fault] = []
    with TemporaryDirectory() as temporary:
        parts = case_parts([case, *more], market, Path(temporary), rounded)
        read = read_layers(parts, market.tables, simulated=simulated)
    read.warnings += rounded
    return read


def case_parts(
    given: Sequence[GivenPart], market: Market, temporary: Path, rounded: list[Fault]
) -> list[Path | Mapping[str, Path]]:
    """Return a case's parts as files. Results and data frames are saved under `temporary`."""
    parts: list[Path | Mapping[str, Path]] = []
    for number, part in enumerate(given):
        folder = temporary / str(number)
        if isinstance(part, Result):
            part._save(folder)
            parts.append(folder)
        elif isinstance(part, Mapping):
            from fcm.frames import frame_files

            parts.append(frame_files(part, market.tables, folder, rounded))
        else:
            parts.append(Path(part))
    return parts


def _fitting(names: Iterable[str]) -> list[Market]:
    """Return the markets that have all the tables they need, or else the one that comes nearest."""
    given = set(map(fold, names))

    def fit(market: Market) -> tuple[int, int]:
        missing = sum(not t.optional and fold(t.name) not in given for t in market.tables)
        return missing, -sum(fold(t.name) in given for t in market.tables)

    # One that only reads another's case would read it twice.
    own = [each for each in MARKETS if each.tables is not each.described_elsewhere]
    return [each for each in own if not fit(each)[0]] or [min(MARKETS, key=fit)]


def _merged(cases: Sequence[tables.Case]) -> Frames:
    """Return every table that some readings of one case found, each from the fullest reading."""
    from fcm.frames import case_frames

    frames: Frames = {}
    for case in cases:
        case.raise_faults()
        for name, frame in case_frames(case).items():
            if name not in frames or frame.size > frames[name].size:
                frames[name] = frame
    return frames


def _content(path: Path) -> bytes:
    with naming(str(path)):
        return load(path)


def _whole(content: Content) -> str | bytes:
    return content if isinstance(content, str | bytes) else b"".join(content)


def _warned(faults: list[Fault]) -> list[Fault]:
    for each in faults:
        warnings.warn(str(each), stacklevel=3)
    return faults
