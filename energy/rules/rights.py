"""Each hour's target allocations of Financial Transmission Rights (M-28, 6.1)."""

from datetime import date

import numpy as np

from energy.rules import codes
from energy.rules.day import Day
from energy.rules.inputs import Hours
from energy.rules.network import Network, numbers
from energy.rules.peak import on_peak
from energy.rules.postings import Block, Postings
from energy.rules.rights_cap import capped_targets
from market.exact import Groups, scaled
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import EnergyMarket


class Paths:
    """A case's rights as arrays, grouped by holder, source and sink. Each group is one line."""

    def __init__(self, network: Network) -> None:
        rights = network.case.rights
        keys = sorted({each[:3] for each in rights})
        self.number = {key: n for n, key in enumerate(keys)}
        self.groups = Groups(numbers(self.number[each[:3]] for each in rights), len(keys))
        self.holders = numbers(network.participant_number[key[0]] for key in keys)
        self.sources, self.sinks = (
            numbers(network.location_number[key[end]] for key in keys) for end in (1, 2)
        )
        self.labels = [f"{source} to {sink}" for _, source, sink in keys]
        self.mw = numbers(each.mw for each in rights)
        self.on_peak = np.array([each.hours is not Hours.OFF_PEAK for each in rights], bool)
        self.off_peak = np.array([each.hours is not Hours.ON_PEAK for each in rights], bool)
        self.starts = numbers((each.start or date.min).toordinal() for each in rights)
        self.ends = numbers((each.end or date.max).toordinal() for each in rights)


def credit_targets(day: Day, postings: Postings, paths: Paths) -> None:
    """Post each right's target allocation: MW × the sink's less the source's congestion.

    It is credited in full (M-28, 6.1), unless capped. The month's close takes back any proration.
    """
    if not len(paths.mw):
        return
    peak = np.array(on_peak(day.day))
    running = (paths.starts <= day.day.toordinal()) & (day.day.toordinal() < paths.ends)
    holds = np.where(peak, paths.on_peak[:, None], paths.off_peak[:, None]) & day.settled
    holds &= running[:, None]
    mw = paths.groups.sum(paths.mw[:, None] * holds)
    ends = np.concatenate([paths.sources, paths.sinks])
    day.require_prices(EnergyMarket.DAY_AHEAD, ends, np.concatenate([mw, mw]) != 0)
    congestion = day.day_ahead_prices[1]
    cents = scaled(mw, congestion[paths.sinks] - congestion[paths.sources], PER_CENT)
    caps = {(paths.number[each.path], each.hour): each for each in capped_targets(day, holds)}
    for place, each in caps.items():
        cents[place] = each.cents

    def explain(row: int, hour: int) -> dict[str, str]:
        return {
            "Rights": energy_text(mw[row, hour]),
            "Congestion at the sink": price_text(congestion[paths.sinks[row], hour]),
            "Congestion at the source": price_text(congestion[paths.sources[row], hour]),
            **(caps[row, hour].inputs if (row, hour) in caps else {}),
        }

    rows = np.arange(len(paths.labels))
    postings.blocks.append(
        Block(codes.FTR_CREDIT, paths.holders, rows, paths.labels, cents, explain, mw)
    )
