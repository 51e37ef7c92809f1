"""Small cases for the mitigation of Supply Offers, run as the command runs them."""

import csv
import io

from market.tables import read_uploads

HOUR = "2025-07-01T{:02}:{:02}:00-04:00"


def at(hour, minute=0):
    return HOUR.format(hour, minute)


def run(market, tables):
    """A market's output for some tables, each given as its lines with `;` between."""
    files = {f"{name}.csv": text.replace(";", "\n").encode() for name, text in tables.items()}
    return market.run(read_uploads(files, market.tables), lambda name: None)


class Ran:
    """What mitigation did in a run of either market."""

    def __init__(self, market, tables):
        self.output = run(market, tables)
        self.record = self.output.record()
        self.steps = self.record.get("hours") or self.record["intervals"]

    def lmps(self, location="HUB"):
        return [float(step["lmp"][location]) for step in self.steps]

    def mitigated(self):
        return ["".join(step["mitigated"]) for step in self.steps]

    def numbers(self, rule, subject="B"):
        """Each such test's value, what it is set against, its limit, and whether it failed."""
        return [
            (*(float(test[name]) for name in ("tested", "against", "limit")), test["failed"])
            for test in self.record["supply_mitigation"]["tests"]
            if (test["rule"], test["subject"]) == (rule, subject)
        ]

    def rows(self, table, *columns, **where):
        rows = csv.DictReader(io.StringIO(self.output.files()[f"{table}.csv"]))
        return [tuple(map(row.get, columns)) for row in rows if where.items() <= row.items()]

    def explained(self, name):
        text = io.StringIO()
        self.output.show(text, everything=False, explain=[name])
        return " ".join(text.getvalue().split())


def pocket(**tables):
    """A is at the Hub, and B in a pocket behind a 50 MW line."""
    return {
        "locations": "location,kind;HUB,hub;IN,node",
        "lines": "line,from_location,to_location,reactance,limit_mw;L,HUB,IN,1,50",
        "assets": "asset,kind,location;A,generator,HUB;B,generator,IN",
        "ownership": "asset,participant,share;A,PA,1;B,PB,1",
        "unit_offers": "asset,eco_min_mw,eco_max_mw;A,0,500;B,0,100",
        "energy_offers": "asset,mw,price;A,500,20;B,100,90",
        "reference_levels": "asset,mw,price;B,100,40",
        **tables,
    }


def no_reserves(*hours):
    head = "hour_start,spinning_mw,ten_minute_mw,minimum_total_mw,total_mw"
    return ";".join([head, *(f"{at(hour)},0,0,0,0" for hour in hours)])
