"""Which exports a unit supports, and what an Emergency withholds (III.1.10.7(c) and (i))."""

from collections import Counter
from datetime import UTC

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.products import BidKind
from dasi.rules.real_time.bids import bids_by_hour
from dasi.rules.real_time.inputs import Support
from dasi.tables.real_time.declarations import EXPECTED_EMERGENCIES, EXPORT_SUPPORT, SCHEDULE
from market.exact import Integers
from market.grid.terms import AssetKind, Cleared
from market.tables import Case, Row

_RULE = "III.1.10.7(i)"


def read_export_support(case: Case, hourly: DayAhead) -> dict[tuple[str, str], Support]:
    """Return what each export designates, by participant and bid. Faults go to the case."""
    found, first, names = {}, dict[str, Row](), hourly.fleet.names
    exports = {(bid.participant, bid.bid) for bid in hourly.bids if bid.kind is BidKind.EXPORT}
    for row in case.rows(EXPORT_SUPPORT):
        asset, key = row["asset"], (row["participant"], row["bid"])
        if asset not in names or hourly.assets[asset].kind is not AssetKind.GENERATOR:
            case.faults.append(row.fault("asset", "this must be a generator with an offer", _RULE))
        elif first.setdefault(asset, row)["unobligated_mw"] != row["unobligated_mw"]:
            message = f"line {first[asset].line} gives another"
            case.faults.append(row.fault("unobligated_mw", message))
        elif key not in exports:
            case.warnings.append(row.fault("bid", "energy_bids has no such export", _RULE))
        else:
            found[key] = Support(names.index(asset), *(row[name] for name in Support._fields[1:]))
    return found


def read_cleared_exports(case: Case, hourly: DayAhead) -> dict[tuple[int, str, str], int]:
    """Return the exports that cleared day-ahead, if any export designates a unit."""
    hours = {start.astimezone(UTC): n for n, start in enumerate(hourly.hours)}
    found = Counter[tuple[int, str, str]]()
    for row in case.rows(SCHEDULE) if case.rows(EXPORT_SUPPORT) else ():
        hour = hours.get(row["hour_start"].astimezone(UTC))
        if row["kind"] is Cleared.EXPORT and hour is not None:
            found[hour, row["participant"], row["location"]] += abs(row["mwh"])
    return found


def read_unwithheld(case: Case, hourly: DayAhead) -> dict[int, Integers]:
    """Return the MW that may flow on each bid, for each hour of an expected Emergency.

    What a participant cleared at a node goes to its fixed transactions, and then in merit order.
    """
    if not (rows := case.rows(EXPECTED_EMERGENCIES)):
        return {}
    hours = {start.astimezone(UTC): n for n, start in enumerate(hourly.hours)}
    cleared, found, by_hour = Counter[tuple[object, ...]](), {}, bids_by_hour(hourly)
    for row in case.rows(SCHEDULE):
        hour = hours.get(row["hour_start"].astimezone(UTC))
        cleared[hour, row["participant"], row["location"], row["kind"].value] += abs(row["mwh"])
    for row in rows:
        if (hour := hours.get(row["hour_start"].astimezone(UTC))) is None:
            case.faults.append(row.fault("hour_start", "this is not an hour in requirements"))
        elif not (kind := row["kind"]).is_external:
            case.faults.append(row.fault("kind", "this must be import or export"))
        else:
            bids = by_hour[hour]
            found[hour] = most = np.array([bid.mw for bid in bids], np.int64)
            order = [(b.price is not None, b.kind.sign * (b.price or 0)) for b in bids]
            for n in sorted(range(len(bids)), key=order.__getitem__):
                if (bid := bids[n]).kind is kind:
                    key = hour, bid.participant, bid.location, kind.value
                    most[n] = min(bid.mw, cleared[key]) if bid.quarter is None else 0
                    cleared[key] -= int(most[n])
    return found
