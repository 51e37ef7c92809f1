"""An upload as a case: its tables, and the ISO's own files on scarcity."""

from collections.abc import Mapping

from market.faults import Fault, Refusal
from market.tables import Case, read_sent
from market.tables.partial import unnamed_files
from market.tables.reading import WORKBOOK_SUFFIXES
from settlement.iso_files.converting import convert, recognises
from settlement.operations import UPLOADED


def read_upload(files: Mapping[str, bytes], zones: str = "") -> tuple[Case, dict[str, str]]:
    """Return uploaded files as a case, and what each of the ISO's own files was found to be.

    `zones` gives the zones of the ISO's locations, as `LOCATION=ZONE`, with commas between.
    """
    names = [name for name in unnamed_files(files, UPLOADED) if recognises(files[name])]
    tables = {name: content for name, content in files.items() if name not in names}
    if not names:
        if zones.strip():
            raise Refusal([Fault("this goes only with the ISO's own files", column="zones")])
        return read_sent(tables, UPLOADED), {}
    if books := [name for name in tables if name.lower().endswith(WORKBOOK_SUFFIXES)]:
        raise Refusal([Fault("load this workbook apart from the ISO's files", books[0])])
    converted = convert({name: files[name] for name in names}, zones=_pairs(zones))
    made = {f"converted/{name}": text.encode() for name, text in converted.tables.items()}
    case = read_sent(tables | made, UPLOADED)
    case.warnings += converted.warnings
    return case, converted.recognised


def _pairs(text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for each in filter(str.strip, text.split(",")):
        location, _, zone = map(str.strip, each.partition("="))
        if not (location and zone) or location in pairs:
            message = "give each location once, as LOCATION=ZONE"
            raise Refusal([Fault(message, column="zones", value=each.strip())])
        pairs[location] = zone
    return pairs
