"""Capacity's inputs, and its earlier months: settled, billed, corrected and questioned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from random import Random

from billing.loaders.inputs import Rows
from billing.models import Run
from billing.operations import adjusting, issuing, running
from billing.rules import Ground
from fcm.demo.cleared import choose_cast
from fcm.demo.months import settled_months, today
from fcm.demo.people import People, players_of
from market.areas import AreaKind
from market.auction_inputs.inputs import Auction
from market.calendar import (
    EASTERN,
    HOUR,
    add_business_days,
    period_months,
    period_of,
)
from market.samples import POOL
from market.tables import read_uploads, table_text
from market.units import Kilowatts
from settlement.loaders.held import BY_NAME, MARKET
from settlement.loaders.registered import registered_rows
from settlement.operations import UPLOADED, load_inputs
from settlement.rules.demand_values import MEASURED_MONTHS
from settlement.rules.scores import SCORED

SUPPLIERS = ("Example Town Light", "Fictional Retail Energy", "Notional Electric Cooperative")
RENT = 180_000
"""$0.18 a kW-month, in millionths."""


def load(sample: Auction, people: People) -> None:
    analyst, players = people["analyst"], players_of(people)
    *billed, _ = settled_months()

    def upload(month: date, tables: Mapping[str, Rows]) -> None:
        files = {f"{n}.csv": table_text(BY_NAME[n].table, r) for n, r in tables.items()}
        load_inputs(actor=analyst, upload=read_uploads(files, UPLOADED), month=month)

    def run(month: date) -> Run:
        return running.run_now(actor=analyst, market=MARKET, month=month)

    for period in range(period_of(billed[0]), period_of(today()) + 1):
        so_far = [month for month in period_months(period) if month <= today()]
        upload(so_far[0], _Fleet(so_far[-1]).initial_tables([*players, *SUPPLIERS], so_far))
    short, unit = billed[-1], choose_cast(sample, players).own.name
    fleet = _Fleet(short)
    start = datetime.combine(add_business_days(short, 8), time(17), EASTERN)
    shortage = {"zone": POOL, "start": start, "end": start + HOUR * 3 // 2}
    upload(short, {"shortages": [shortage], "availability": fleet.readings(start, {unit: 40})})
    for month in billed:
        issuing.issue_runs(actor=analyst, runs=[run(month)])

    upload(short, {"availability": fleet.readings(start, {unit: 70})})
    # Every participant reads the reason, so it names no resource.
    reason = "One resource's availability in the Shortage Event was corrected."
    issuing.issue_runs(actor=analyst, runs=[run(short)], reason=reason)
    adjusting.request_adjustment(
        actor=people["bidder"],
        market=MARKET,
        month=short,
        ground=Ground.DATA_CORRECTION,
        description=f"Our logs show {unit} fully available in the event's second hour.",
    )


class _Fleet:
    """The resources that hold an obligation, and synthetic inputs to suit them."""

    def __init__(self, month: date) -> None:
        tables = registered_rows(month)
        self.zones, self.held = tables["zones"], Counter[str]()
        for row in tables["obligations"]:
            self.held[row["resource"]] += row["mw"]
        self.resources = [row for row in tables["resources"] if self.held[row["resource"]] > 0]

    def initial_tables(self, suppliers: Sequence[str], months: Sequence[date]) -> dict[str, Rows]:
        random = Random(1)
        peaks = list(self._peaks(suppliers, random))
        return {
            "settings": [{"month": months[0], "rules": "2014"}],
            "zones": [{**row, "average_monthly_per": RENT} for row in self.zones],
            "peak_contributions": [
                {"participant": n, "zone": z, "two_years_prior_mw": mw, "prior_year_mw": mw}
                for n, z, mw in peaks
            ],
            "network_load": [{"participant": n, "region": z, "mw": mw} for n, z, mw in peaks],
            "demand_reductions": [
                {"resource": name, "month": month, "mw": mw}
                for name in (row["resource"] for row in self.resources if row["type"].is_demand)
                for month in months
                if month.month in MEASURED_MONTHS
                for mw in [self.held[name] * random.randint(85, 100) // 100]
            ],
        }

    def _peaks(self, names: Sequence[str], random: Random) -> Iterator[tuple[str, str, Kilowatts]]:
        for zone in (row["zone"] for row in self.zones if row["kind"] is not AreaKind.INTERFACE):
            supply = sum(self.held[r["resource"]] for r in self.resources if r["zone"] == zone)
            for name in names:
                yield name, zone, supply * random.randint(60, 120) // (100 * len(names))

    def readings(self, start: datetime, percents: Mapping[str, int]) -> Rows:
        """For an event's two hours. Those not in `percents` were fully available."""
        return [
            {"resource": name, "hour_start": hour, "available_mw": mw}
            for name in (row["resource"] for row in self.resources if row["type"] in SCORED)
            for mw in [self.held[name] * percents.get(name, 100) // 100]
            for hour in (start, start + HOUR)
        ]
