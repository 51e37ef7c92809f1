"""An upload as a case: its tables, the ISO's own files, and zip archives of either."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

from energy import iso_files
from energy.iso_files.converters import kinds_of
from energy.iso_files.reserves import prices as reserve_prices
from energy.operations.loading import UPLOADED
from energy.tables.archives import unpacked
from market.faults import Fault, Refusal
from market.grid.tables import GRID_KEYS
from market.iso_files.mis_reading import naming
from market.tables import Case, read_sent
from market.tables.loading import File, load
from market.tables.partial import unnamed_files
from market.tables.reading import WORKBOOK_SUFFIXES
from registry.loaders.grid import grid_rows

_UNSTORED = "and is not stored here: an auctioneer loads it on its day in the day-ahead market"


def read_upload(files: Mapping[str, bytes], zone: str = "") -> tuple[Case, dict[str, str]]:
    """Return uploaded files as a case, and what each of the ISO's own files was found to be.

    `zone` is the Load Zone of a history file.
    """
    with TemporaryDirectory(dir=settings.FILE_UPLOAD_TEMP_DIR) as folder:
        tables = dict(unpacked(files, Path(folder)))
        published, unstored = _take_published(tables)
        if zone and len(published) != 1:
            raise Refusal([Fault("this goes with just one of the ISO's files", column="zone")])
        if not published:
            return _read(tables, unstored), {}
        if books := [name for name in tables if name.lower().endswith(WORKBOOK_SUFFIXES)]:
            raise Refusal([Fault("load this workbook apart from the ISO's files", books[0])])
        converted = iso_files.convert(
            published, zones=dict.fromkeys(published, zone) if zone else {}
        )
        made = {f"converted/{name}": text.encode() for name, text in converted.tables.items()}
        case = _read(tables | made, unstored)
    case.warnings += converted.warnings
    # A price report knows less about a location than the registry does, so it only adds.
    for name, rows in grid_rows().items():
        if f"{name}.csv" in converted.tables:
            key = GRID_KEYS[name]
            known = {row[key] for row in rows}
            case.read[name] = [row for row in case.rows(name) if row[key] not in known]
    return case, converted.recognised


def _take_published(files: dict[str, File]) -> tuple[dict[str, bytes], list[Fault]]:
    """Remove the ISO's own files. Gives those of the energy market, and a note on each other."""
    published, unstored = {}, []
    for name in unnamed_files(files, UPLOADED):
        with naming(name):
            content = load(files[name])
        if kinds := kinds_of(content):
            del files[name]
            if kinds == iso_files.KINDS:
                published[name] = content
            elif kinds == reserve_prices.KINDS:
                message = "to bill on these prices, load the table that fcm convert makes of them"
                unstored.append(Fault(f"this is not stored: {message}", name))
            else:
                unstored.append(Fault(f"this is {kinds}, {_UNSTORED}", name))
    return published, unstored


def _read(tables: Mapping[str, File], unstored: list[Fault]) -> Case:
    case = read_sent(tables, UPLOADED)
    case.warnings[:0] = unstored
    return case
