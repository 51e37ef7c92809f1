"""A small market around one unit, G, which A owns. Times are hours since the day began.

G offers 50 MW at $30 and 50 more at $40, with a Start-Up Fee of $1,000 and a No-Load Fee of $100.
Energy costs $20, so it loses $600 in an hour at 50 MW, and $1,600 in one at 100 MW.
L clears 100 MWh in every hour and takes 110, so there is always someone to charge.
"""

from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal

from energy.rules.ncpc.make_whole import Eligibility
from energy.rules.ncpc_codes import CHARGES, CREDITS, FUNDS
from energy.rules.settle import Settler
from energy.tables import TABLES
from energy.tables.reading import energy_from
from market.calendar import day_bounds
from market.grid.terms import EnergyMarket
from market.tables import read_uploads
from tests.amounts import Amounts

DAY = date(2018, 7, 5)
OFFER = {"asset": "G", "eco_min_mw": 50, "eco_max_mw": 100, "start_fee": 1000, "no_load_fee": 100}
TIMES = {"hour_start", "interval_start", "at", "start", "end", "start_at", "cancelled_at"}
PLACES = "N,node,ME Z,load_zone,ME Y,load_zone,CT HUB,hub,ME X,external,"
COLUMNS = {
    "locations": "location,kind,region",
    "assets": "asset,kind,location",
    "ownership": "asset,participant,share",
    "prices": "market,location,interval_start,minutes,energy,congestion,loss",
    "day_ahead": "participant,location,kind,hour_start,mwh,asset",
    "meters": "asset,hour_start,mwh",
    "dispatch": "asset,hour_start,desired_mw",
    "energy_offers": "asset,mw,price,market,day,hour_start",
    "pump_bids": "asset,price,self_scheduled",
    "external_schedules": "participant,location,kind,hour_start,mwh,transaction",
    "internal_bilaterals": "market,seller,buyer,location,hour_start,mwh,kind",
    "emergency_energy": "kind,location,hour_start,mwh,price",
    "shutdowns": "asset,at,cause,restart_requested",
    "cancelled_starts": "asset,start_at,cancelled_at,hours_to_start,reason,start_state",
    "condensing": "asset,start,end,from_offline,voltage_support",
    "declarations": "kind,hour_start,region",
    "claim_letters": "asset,day,billed,received",
    "cost_recovery": "asset,market,hour_start,amount,billed,requested,filed,reason,product",
    "dual_fuel": "asset,day,offered_price,other_price,evidence,start_fee,no_load_fee",
    "other_fuel_levels": "asset,day,mw,price",
    "sale_regions": "location,region,share",
    "external_offers": "transaction,participant,location,kind,hour_start,price,day_ahead_mwh,"
    "real_time_mwh,real_time_price,protects_region",
}
CODES = {code.name for code in (*CREDITS.values(), *CHARGES.values())}


def run(first, *values):
    return dict(enumerate(values, first))


def flags(*hours, **said):
    return [{"asset": "G", "hour_start": hour, **said} for hour in hours]


def offers(*hours, **changes):
    return flags(*hours, **changes) if hours else [changes]


def settle(
    output=None,
    desired=None,
    cleared=None,
    *,
    offer=None,
    reoffers=(),
    blocks="G,50,30 G,100,40",
    da=20,
    rt=20,
    load=(100, 110),
    owners=(("A", 1),),
    places=PLACES,
    day=DAY,
    commitments=(),
    settings=(),
    **more,
):
    """Quantities, and prices that vary, are by hour. `more` adds rows, which spaces part."""
    output, desired, cleared = output or {}, desired or {}, cleared or {}
    rows = defaultdict(str, locations=places, energy_offers=blocks)
    rows["assets"] = "G,generator,N LOAD,load,Z"
    rows["ownership"] = "LOAD,L,1" + "".join(f" G,{name},{share}" for name, share in owners)
    for hour in sorted({*output, *desired, *cleared}):
        ahead, now = load[hour] if isinstance(load, dict) else load
        rows["meters"] += f" G,{hour},{output.get(hour, 0)} LOAD,{hour},{-now}"
        rows["day_ahead"] += f" L,Z,load,{hour},{-ahead}"
        for name, share in (owners or (("A", 1),)) if cleared.get(hour) else ():
            rows["day_ahead"] += f" {name},N,generation,{hour},{cleared[hour] * Decimal(share)},G"
        if hour in desired:
            rows["dispatch"] += f" G,{hour},{desired[hour]}"
        for market, prices in (("da", da), ("rt", rt)):
            price = prices.get(hour, 20) if isinstance(prices, dict) else prices
            for place in ("N", "Z", "Y", "HUB", "X"):
                rows["prices"] += f" {market},{place},{hour},60,{price},0,0"
    for name, text in more.items():
        rows[name] += f" {text}"
    tables = {
        name: [dict(zip(COLUMNS[name].split(","), row.split(","), strict=False)) for row in found]
        for name, text in rows.items()
        if (found := text.split())
    }
    standing = OFFER | (offer or {})
    tables["unit_offers"] = [standing, *(standing | each for each in reoffers)]
    tables["commitments"] = commitments
    tables["settings"] = [{"name": "first_day", "value": day}, *settings]
    files = {f"{name}.csv": _csv(each, day) for name, each in tables.items() if each}
    return Settled(list(Settler(energy_from(read_uploads(files, TABLES))).each_day()))


def _csv(rows, day):
    def cell(column, value):
        if column in TIMES and value != "":
            return (day_bounds(day)[0] + timedelta(hours=float(value))).isoformat()
        return str(value)

    header = list(dict.fromkeys(column for row in rows for column in row))
    lines = [header, *([cell(column, row.get(column, "")) for column in header] for row in rows)]
    return "\n".join(map(",".join, lines)).encode()


class Settled:
    """NCPC's lines in dollars. Every case must balance, and explain each of its lines."""

    def __init__(self, days):
        self.days, self.lines, self.funds, self.workings = days, [], Counter(), {}
        for settled in days:
            day = settled.day
            for block in (each for each in settled.blocks if each.code.name in CODES):
                for row, hour in zip(*block.cents.nonzero(), strict=True):
                    name, code = day.network.participants[block.participants[row]], block.code.name
                    subject = block.labels[block.subjects[row]]
                    self.workings[code] = settled.explain(name, code, subject, day.hours[hour])
                    assert self.workings[code]
                    assert all(isinstance(text, str) for text in self.workings[code].values())
                    amount = Decimal(int(block.cents[row, hour])) / 100
                    assert (amount > 0) == code.endswith("CREDIT")
                    self.lines.append((code, name, int(hour), amount))
            held = settled.memo["funds"]
            self.funds.update({k: Decimal(v) / 100 for k, v in held.items() if k in FUNDS})
        assert sum(line[-1] for line in self.lines) + sum(self.funds.values()) == 0
        self.da, self.rt = (sum(self.of(f"{m}_NCPC_CREDIT").values()) for m in ("DA", "RT"))

    def _summed(self, code, by):
        assert code in CODES, f"{code} is no NCPC charge code"
        found = Counter()
        for line in (line for line in self.lines if line[0] == code):
            found[line[by]] += line[-1]
        return dict(found)

    def of(self, code):
        return Amounts(self._summed(code, by=1), self.days[0].day.network.participants)

    def by_hour(self, code):
        return self._summed(code, by=2)

    @property
    def credits(self):
        return {c.name: sum(found.values()) for c in CREDITS.values() if (found := self.of(c.name))}

    def verdict(self, hour, market="rt"):
        uplift = self.days[0].uplift
        return Eligibility(
            uplift.workings[EnergyMarket(market)].verdicts[uplift.units.number["G"], hour]
        )


def told(output, **more):
    """A unit that does just as it is dispatched."""
    return settle(output, output, **more)


def ahead(cleared, **more):
    """A unit that keeps its day-ahead schedule."""
    return settle(cleared, None, cleared, **more)
