"""Small real-time cases, written as tables and read as a user's would be."""

from datetime import UTC, datetime, timedelta

from dasi.output.real_time.records import result_record
from dasi.rules.real_time.market import dispatch_real_time
from dasi.tables.real_time.declarations import TABLES
from dasi.tables.real_time.reading import real_time_from
from market.tables import read_uploads
from tests.dasi.clearing_cases import files_of

START = "2025-07-01T04:00"
FAST = {"claim10_mw": 20, "claim30_mw": 50, "min_run_hours": 1, "min_down_hours": 1}


def at(minutes, start=START):
    return (
        datetime.fromisoformat(start).replace(tzinfo=UTC) + timedelta(minutes=minutes)
    ).isoformat()


def run(asset, start=-600, end=2000, **more):
    """A row of `commitments`, in minutes from the first interval."""
    return {"asset": asset, "start": at(start), "end": at(end), **more}


def files(units, load, needs=(), start=START, **tables):
    """`load` is by interval, at HUB or by location. `needs` is the four reserves."""
    demand = [
        {"location": place, "interval_start": at(5 * n, start), "mw": mw}
        for n, own in enumerate(load)
        for place, mw in (own if isinstance(own, dict) else {"HUB": own}).items()
    ]
    hours = [0] * -(-len(load) // 12)
    return files_of(units, hours, (0, *needs), start=start, **{"demand": demand} | tables)


def case(*given, **more):
    return real_time_from(read_uploads(files(*given, **more), TABLES))


class Dispatched:
    """The JSON of a case's result, by interval."""

    def __init__(self, *given, **more):
        self.result = dispatch_real_time(case(*given, **more))
        self.intervals = result_record(self.result)["intervals"]

    def lmp(self, location="HUB"):
        return [float(each["lmp"][location]) for each in self.intervals]

    def prices(self, n=0, zone=None):
        own = self.intervals[n]["reserve_zones"][zone] if zone else self.intervals[n]
        return [float(own[name]) for name in ("tmsr", "tmnsr", "tmor")]

    def mw(self, asset, what="desired"):
        return [float(each["dispatch"][asset][f"{what}_mw"]) for each in self.intervals]

    def bids(self, n=0):
        return {each["bid"]: float(each["cleared_mw"]) for each in self.intervals[n]["bids"]}

    def short(self, n=0):
        return {name: float(mw) for name, mw in self.intervals[n]["shortages"].items()}
