"""Detect the kind of each published file, and convert them all into one case."""

from collections.abc import Callable, Mapping

from dasi.iso_files import strike_lists, web_services
from dasi.iso_files.findings import Findings
from market.faults import Fault, Refusal
from market.iso_files.converted import Converted
from market.iso_files.mis_reading import grids, naming
from market.tables import table_text
from market.tables.decoding import decode
from market.tables.workbooks import is_workbook

KINDS = "a day's strike prices or reserve data"


def recognises(content: bytes) -> bool:
    """Return whether a file starts like a known kind. `convert` reports any later damage."""
    return _reader(content) is not None


def convert(files: Mapping[str, bytes]) -> Converted:
    """Return the case tables for the files, or raise a `Refusal` with every file's faults."""
    found, recognised = Findings(), {}
    faults: list[Fault] = []
    for name, content in files.items():
        try:
            if (read := _reader(content)) is None:
                raise Refusal([Fault(f"this is not {KINDS}", name)])
            recognised[name] = read(name, content, found)
        except Refusal as refusal:
            faults += refusal.faults
    if faults or not files:
        raise Refusal(faults or "there is no file to convert")
    tables = {
        f"{table.name}.csv": table_text(table, (hours[hour] for hour in sorted(hours)))
        for table, hours in found.tables.items()
    }
    return Converted(tables, found.warnings, recognised)


def _reader(content: bytes) -> Callable[[str, bytes, Findings], str] | None:
    try:
        with naming(""):
            if not is_workbook(content) and web_services.recognises(decode(content)[0]):
                return web_services.read
        sheets = grids("", content, top_only=True).values()
    except Refusal:
        return None
    return strike_lists.read if any(map(strike_lists.recognises, sheets)) else None
