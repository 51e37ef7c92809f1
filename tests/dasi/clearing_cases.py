"""Small day-ahead cases, written as tables and read as a user's would be."""

from datetime import UTC, datetime, timedelta

from dasi.output.published import PUBLISHED, published_rows
from dasi.output.records import result_record
from dasi.rules.market import clear_day_ahead
from dasi.tables.declarations import RESERVE_COLUMNS, TABLES
from dasi.tables.reading import day_ahead_from
from dasi.verification.results import record_faults
from market.tables import read_uploads
from market.tables.cells import write_cells

PRODUCTS = ("tmsr", "tmnsr", "tmor", "eir")
OFFLINE = {"start_fee": 100_000, "eco_min_mw": 1}


def unit(most, *blocks, **terms):
    """A block is a price, or a top and a price. `hourly` holds overrides by hour."""
    curve = [each if isinstance(each, tuple) else (most, each) for each in blocks]
    return {"eco_min_mw": 0, "eco_max_mw": most, "blocks": curve, **terms}


def bid(kind, mw, price=None, hour=0, **more):
    name = {"bid": more.pop("name", kind), "participant": "L", "location": "HUB"}
    return {**name, "kind": kind, "hour_start": hour, "mw": mw, "price": price, **more}


def offer(asset, mw, price=None, hour=0, **more):
    return {"asset": asset, "hour_start": hour, "mw": mw, **dict.fromkeys(PRODUCTS, price), **more}


def case(*given, **more):
    return day_ahead_from(read_uploads(files_of(*given, **more), TABLES))


def files_of(units, load, needs=(), bids=(), offers=(), start="2025-07-01T04:00", **tables):
    """`needs` is the forecast and the four reserves, for every hour. An hour is its number."""
    rows = {
        "locations": [{"location": "HUB", "kind": "hub"}],
        "requirements": [
            dict(zip(("hour_start", "forecast_mw", *RESERVE_COLUMNS), (n, *needs, *[0] * 5)))  # noqa: B905
            for n in range(len(load))
        ],
        "energy_bids": [*(bid("fixed", mw, hour=n) for n, mw in enumerate(load) if mw), *bids],
        "ancillary_offers": list(offers),
        **{name: [] for name in ("assets", "ownership", "unit_offers", "energy_offers")},
    }
    for name, given in units.items():
        terms, asset = dict(given), {"asset": name}
        place = {"kind": terms.pop("kind", "generator"), "location": terms.pop("at", "HUB")}
        rows["assets"].append(asset | place)
        rows["ownership"].append(asset | {"participant": terms.pop("owner", "P"), "share": 1})
        rows["energy_offers"] += [asset | {"mw": m, "price": p} for m, p in terms.pop("blocks", ())]
        for hour, changes in {None: {}, **terms.pop("hourly", {})}.items() if terms else ():
            rows["unit_offers"].append(asset | terms | changes | {"hour_start": hour})
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)

    def cell(row, column):
        if (value := row.get(column)) is None:
            return ""
        return (
            (first + timedelta(hours=value)).isoformat() if column == "hour_start" else str(value)
        )

    files = {}
    for name, own in (rows | tables).items():
        if header := list(dict.fromkeys(column for row in own for column in row)):
            lines = [header, *([cell(row, column) for column in header] for row in own)]
            files[f"{name}.csv"] = "\n".join(map(",".join, lines)).encode()
    return files


class Cleared:
    """The JSON of a case's result, by hour."""

    def __init__(self, *given, **more):
        self.result = clear_day_ahead(case(*given, **more))
        self.record = result_record(self.result)
        # Whatever the case, its record must be enough for `fcm verify` to check it again.
        rows = published_rows(self.result)
        cells = {t.name: [write_cells(t, row) for row in rows[t.name]] for t in PUBLISHED}
        assert not list(record_faults(self.result.case, self.record, cells))
        self.hours, self.cost = self.record["hours"], float(self.record["total_cost"])

    def lmp(self, location="HUB"):
        return [float(hour["lmp"][location]) for hour in self.hours]

    def prices(self, hour=0):
        return [float(self.hours[hour][name]) for name in ("tmsr", "tmnsr", "tmor", "fer")]

    def energy(self, asset):
        return [float(hour["awards"][asset]["energy_mw"]) for hour in self.hours]

    def awards(self, asset, hour=0):
        return [float(self.hours[hour]["awards"][asset][f"{name}_mw"]) for name in PRODUCTS]

    def bids(self, hour=0):
        return {each["bid"]: float(each["cleared_mw"]) for each in self.hours[hour]["bids"]}

    def short(self, hour=0):
        return {name: float(mw) for name, mw in self.hours[hour]["shortages"].items()}


def triangle(limit, **more):
    """Equal lines join HUB, N and S. Only N to HUB has a limit."""
    ends = (("N", "HUB", limit), ("N", "S", None), ("S", "HUB", None))
    kinds = {"HUB": "hub", "N": "node", "S": "node"} | ({"Z": "load_zone"} if more else {})
    return {
        "locations": [{"location": name, "kind": kind} for name, kind in kinds.items()],
        "lines": [
            {"line": a + b, "from_location": a, "to_location": b, "reactance": 1, "limit_mw": mw}
            for a, b, mw in ends
        ],
        **more,
    }
