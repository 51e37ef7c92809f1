"""Each app's reader of the ISO's published files, and each report that can be reconciled."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from dasi import iso_files as ancillary_files
from dasi.iso_files.detail_report import ANCILLARY_DETAIL
from energy import iso_files
from energy.iso_files.reconciling import LOCATIONAL_SUMMARIES
from energy.iso_files.reserves import prices as reserve_prices
from energy.iso_files.reserves.reports import RESERVES
from energy.iso_files.settlement_reports import pool_totals
from energy.iso_files.settlement_reports.load import LOAD_REPORT
from energy.iso_files.settlement_reports.ncpc import DAY_AHEAD_NCPC, NCPC_PAYMENTS, REAL_TIME_NCPC
from energy.iso_files.settlement_reports.others import ARR_AWARDS, SCHEDULE_2, SCHEDULE_3
from market.faults import Fault, Refusal
from market.iso_files.converted import Converted
from settlement.iso_files import converting as scarcity_files

_LAYOUTS = (
    *(RESERVES, LOAD_REPORT, DAY_AHEAD_NCPC, REAL_TIME_NCPC, NCPC_PAYMENTS),
    *(ARR_AWARDS, SCHEDULE_2, SCHEDULE_3),
)
REPORT_KINDS = (*LOCATIONAL_SUMMARIES, ANCILLARY_DETAIL, *(each.kind for each in _LAYOUTS))


class Converter(NamedTuple):
    kinds: str
    recognises: Callable[[bytes], bool]
    convert: Callable[[Mapping[str, bytes]], Converted]


def converters(zones: Mapping[str, str], locations: Mapping[str, str]) -> list[Converter]:
    """Return the converters. `zones` is by the name of a file, and `locations` by the ISO's."""
    scarcity = partial(scarcity_files.convert, zones=locations)
    return [
        Converter(iso_files.KINDS, iso_files.recognises, partial(iso_files.convert, zones=zones)),
        Converter(ancillary_files.KINDS, ancillary_files.recognises, ancillary_files.convert),
        Converter(scarcity_files.KINDS, scarcity_files.recognises, scarcity),
        Converter(reserve_prices.KINDS, reserve_prices.recognises, reserve_prices.convert),
        Converter(pool_totals.KINDS, pool_totals.recognises, pool_totals.convert),
    ]


def kinds_of(content: bytes) -> str | None:
    """Return the `kinds` of the converter that recognises a file, if any does."""
    return next((each.kinds for each in converters({}, {}) if each.recognises(content)), None)


def convert_files(files: Mapping[str, bytes], zones: Mapping[str, str]) -> Converted:
    """Convert each file with the converter that recognises it, and merge the tables."""
    known = converters(zones, {key: zone for key, zone in zones.items() if key not in files})
    shares: dict[Converter, dict[str, bytes]] = defaultdict(dict)
    faults: list[Fault] = []
    for name, content in files.items():
        if converter := next((each for each in known if each.recognises(content)), None):
            shares[converter][name] = content
        else:
            faults.append(Fault(f"this is not {'; nor '.join(c.kinds for c in known)}", name))
    whole = Converted({}, [], {})
    for converter, share in shares.items():
        try:
            part = converter.convert(share)
        except Refusal as refusal:
            faults += refusal.faults
            continue
        for table, text in part.tables.items():
            if whole.tables.setdefault(table, text) != text:
                faults.append(Fault(f"two kinds of file each make {table}: convert them apart"))
        whole.warnings.extend(part.warnings)
        whole.recognised.update(part.recognised)
    if faults:
        raise Refusal(faults)
    return whole
