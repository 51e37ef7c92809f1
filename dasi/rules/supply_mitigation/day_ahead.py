"""Mitigation of Supply Offers in the day-ahead market: constrained areas, and fees."""

import numpy as np

from dasi.rules.inputs import DayAhead, Fleet
from dasi.rules.mitigation import hub_price
from dasi.rules.results import Clearing
from dasi.rules.supply_mitigation.conduct import EnergyConduct, FeeConduct, highest_allowed
from dasi.rules.supply_mitigation.fuel_gaps import gap_findings
from dasi.rules.supply_mitigation.levels import ReferenceLevels
from dasi.rules.supply_mitigation.physical import beyond_thresholds
from dasi.rules.supply_mitigation.results import Finding, Measure, SupplyMitigation
from market.calendar import HOUR
from market.exact import Flags
from market.grid.terms import EnergyMarket
from market.parameters import mitigation as parameters
from market.series import MISSING


class DayAheadMonitor:
    """Tests a day's offers against its runs, and keeps the hours in which each is mitigated."""

    def __init__(self, case: DayAhead, levels: ReferenceLevels) -> None:
        self.case, self.levels = case, levels
        self.findings = [*gap_findings(levels), *beyond_thresholds(levels, case.day)]
        self.imposed: list[dict[int, str]] = [{} for _ in case.hours]
        # Only a resource with a Capacity Supply Obligation is tested (III.A.5.1).
        self._obliged = case.available & (levels.obligations != 0)[:, None]
        self._fees = FeeConduct(levels, case.day)
        self._fees_untested = self._obliged & self._fees.tested

    def test_constrained_areas(self, offered: Clearing) -> bool:
        """Make the tests of III.A.5.5.2 on the run as offered. Return whether any offer fails."""
        case, day, failed = self.case, self.case.day, False
        conduct = EnergyConduct(self.levels, parameters.CONSTRAINED_CONDUCT, day, self._reviewed())
        hubs = np.array([hub_price(case, offered, hour) for hour in range(len(case.hours))])
        impacts = highest_allowed(hubs, parameters.CONSTRAINED_IMPACT, day)
        for unit, hour in np.argwhere(self._obliged & conduct.tested).tolist():
            asset, hub = case.assets[case.fleet.names[unit]], int(hubs[hour])
            area = Finding(
                *(hour, asset.asset, "constrained area", parameters.CONSTRAINED_AREA.section),
                Measure.PRICE,
                value=offered.lmps[asset.location][hour].lmp,
                reference=hub,
                limit=hub + parameters.CONSTRAINED_AREA.on(day),
                note="its node's LMP and the Hub's",
            )
            if not area.failed:
                continue
            self.findings += [area, conduct.finding(hour, unit, hour)]
            if conduct.failed[unit, hour]:
                # The day-ahead impact is the same difference (III.A.5.3).
                test = parameters.CONSTRAINED_IMPACT
                impact = area._replace(test=test.name, rule=test.section, limit=int(impacts[hour]))
                self.findings.append(impact)
                if impact.failed:
                    self.imposed[hour][unit], failed = "III.A.5.5.2", True
        return failed

    def test_fees(self, run: Clearing) -> bool:
        """Test the fees of the units that a run commits. Return whether more offers fail."""
        committed, failed = self._fees_untested & run.schedule.on, False
        self._fees_untested &= ~committed
        for unit, hour in np.argwhere(committed).tolist():
            self.findings.append(self._fees.finding(hour, unit, hour))
            if self._fees.failed[unit, hour] and unit not in self.imposed[hour]:
                self.imposed[hour][unit], failed = "III.A.5.5.7", True
        return failed

    def fleet(self) -> Fleet:
        """Return the offers as they are mitigated so far."""
        return self.result().fleet()

    def result(self) -> SupplyMitigation:
        """Return the findings, by hour and asset, and what was imposed."""
        findings = sorted(self.findings, key=lambda each: (each.step, each.subject))
        steps = (EnergyMarket.DAY_AHEAD, self.case.hours, HOUR)
        return SupplyMitigation(*steps, self.levels, findings, self.imposed)

    def _reviewed(self) -> Flags:
        """Flag the offer blocks up to the minimum, or with any obligation (III.A.5.1.1(b))."""
        fleet, obligations = self.case.fleet, self.levels.obligations[:, None]
        reach = np.maximum(obligations, fleet.terms["eco_min_mw"])[..., None]
        beyond = np.iinfo(np.int64).max
        top = np.where(fleet.tops >= reach, fleet.tops, beyond).min(axis=-1)
        whole = (obligations == MISSING) | (top >= fleet.tops[..., -1])
        found: Flags = whole[..., None] | (self.levels.bottoms < top[..., None])
        return found
