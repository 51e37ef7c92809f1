"""Whether a store's day-ahead offers meet the conditions of its registration (III.1.10.6)."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from dasi.rules.inputs import DayAhead, DemandLimits
from dasi.rules.products import Facility
from dasi.tables.declarations import STORAGE
from market.exact import Integers
from market.faults import Fault
from market.grid.terms import HUNDREDTHS, MWH, AssetKind
from market.series import MISSING
from market.tables import Case, Row

_SMALLEST = MWH // 10
_TRANSITION_MINUTES = 10
_STATES = ("", "hot_", "intermediate_")
_ZERO = (
    *("eco_min_mw", "emergency_min_mw", "min_run_hours", "min_down_hours", "no_load_fee"),
    *(s + name for name in ("start_fee", "notification_hours", "start_up_hours") for s in _STATES),
)


def facility_faults(case: Case, found: DayAhead) -> Iterator[Fault]:
    """Yield a fault for each condition that a store with a `facility` does not meet."""
    pumps = Counter(row["pump"] for row in case.rows(STORAGE))
    for row in case.rows(STORAGE):
        if row["facility"] and row["asset"] in found.fleet.names:
            for part, need, is_met in _conditions(found, row, pumps[row["pump"]] > 1):
                if not is_met:
                    message = f"{row['asset']} is {row['facility']} storage, so it must {need}"
                    yield row.fault("facility", message, f"III.1.10.6{part}")


def _conditions(case: DayAhead, row: Row, shared: bool) -> Iterator[tuple[str, str, object]]:
    """Yield each condition's paragraph, its words, and whether every available hour meets it."""
    unit, pump = case.assets[row["asset"]], case.assets[row["pump"]]
    number = case.fleet.names.index(unit.asset)
    hours = case.available[number]
    terms = {name: each[number, hours] for name, each in case.fleet.terms.items()}
    taken: Integers = np.zeros(len(hours), np.int64)
    for bid in case.bids:
        if bid.asset == pump.asset:
            taken[bid.hour] += bid.mw
    limits = case.demand_limits.get(pump.asset, DemandLimits(0, 0, 0, 0, None))

    yield "(a)(i)", "be at one location with its pump", unit.location == pump.location
    for what, mw in (("inject", terms["eco_max_mw"]), ("consume", taken)):
        yield "(a)(ii)", f"be able to {what} 0.1 MW", not mw.any() or mw.max() >= _SMALLEST
    yield "(a)(iv)", "be a generator", unit.kind is AssetKind.GENERATOR
    if row["facility"] is Facility.BINARY:
        yield "(b)(ii)", "offer a claim", (terms["claim10_mw"] + terms["claim30_mw"] > 0).all()
        for name in ("min_run_hours", "min_down_hours"):
            longest = terms[name].max(initial=getattr(limits, name))
            yield "(b)(ii)", f"have a {name} of at most 1, like its pump", longest <= HUNDREDTHS
        return
    rate, span = terms["ramp_mw_per_min"], terms["eco_max_mw"] + taken[hours]
    quick = (rate == MISSING) | (_TRANSITION_MINUTES * np.maximum(0, rate) >= span)
    yield "(c)(iii)", "ramp from full output to full consumption in ten minutes", quick.all()
    yield "(c)(iv)", "share its pump with no other", not shared
    for name in _ZERO:
        yield "(c)(v)", f"offer a {name} of zero", (terms[name] <= 0).all()
    yield "(c)(vi)", "have no minimum consumption", not limits.min_consumption_mw
    yield "(c)(vii)", "be Self-Scheduled", (terms["must_run"] == 1).all()
