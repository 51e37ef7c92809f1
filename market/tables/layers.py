"""A case in several parts, such as some offers and the results of the markets that ran on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from market.faults import Fault
from market.progress import ProgressCallback
from market.tables.case import Case
from market.tables.loading import File
from market.tables.progress import ReadProgress
from market.tables.reading import Found, Source, file_sources, path_sources, read_sources
from market.tables.schema import Settings, Table
from market.tables.spelling import fold

MEASURED = ("meters", "telemetry", "performance")
"""The tables for which a real-time dispatch writes a simulated twin."""
_SIMULATED = "simulated"


def read_layers(
    parts: Sequence[Path | Mapping[str, File]],
    tables: Sequence[Table | Settings],
    progress: ProgressCallback | None = None,
    *,
    simulated: bool = False,
) -> Case:
    """Read a case, taking each table whole from the last folder or workbook that has it.

    With `simulated`, the simulated twins are read as the measured tables.
    """
    case, meter = Case(tables), ReadProgress(progress)
    if found := find_layers(parts, case, meter, simulated=simulated):
        read_sources(found.sources, found.what, case)
    meter.finish()
    return case


def find_layers(
    parts: Sequence[Path | Mapping[str, File]], case: Case, meter: ReadProgress, *, simulated: bool
) -> Found | None:
    """Return the files and sheets that `read_layers` reads, or else add faults to the case."""
    twins = {fold(_SIMULATED + name): name for name in MEASURED if name in case.tables}
    wanted = case.tables | {twin: case.tables[name] for twin, name in twins.items() if simulated}
    sources: list[Source] = []
    found: Found | None = None
    for part in parts:
        finder = path_sources if isinstance(part, Path) else file_sources
        if found := finder(part, wanted, case, meter):  # type: ignore[arg-type]
            later = {fold(each.stem) for each in found.sources if each.grid}
            sources = [each for each in sources if fold(each.stem) not in later] + found.sources
    if found and not case.faults:
        given = {fold(each.stem) for each in sources}
        offered = [name for twin, name in twins.items() if twin in given]
        if simulated:
            _check_simulated(case, offered, [name for name in twins.values() if name in given])
            sources = [replace(s, stem=twins.get(fold(s.stem), s.stem)) for s in sources]
        for name in offered if not simulated else ():
            if name not in given:
                message = f"simulated_{name} is not read in its place, unless you ask for simulated"
                case.warnings.append(Fault(message, name))
    return found._replace(sources=sources) if found and not case.faults else None


def _check_simulated(case: Case, simulated: Sequence[str], measured: Sequence[str]) -> None:
    for name in measured:
        message = "the case has this table, which simulated readings never replace or join"
        case.faults.append(Fault(message, name))
    if not simulated:
        case.faults.append(Fault("there are no simulated tables: dispatch_real_time writes them"))
    message = "this is a study: its readings are simulated from a dispatch, and were not measured"
    case.warnings.append(Fault(message))
