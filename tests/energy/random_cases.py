"""Small random markets, as rows that both the reference and fcm can read."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from tests.energy.reference import COMPONENTS, EASTERN, MILLION, holds, intervals

NAMES = ("A", "B", "ab", "Zed")
LOCATIONS = {"NODE": "node", "ZONE": "load_zone", "TIE": "external"}
SPANS = (
    ("2018-03-11T00:00", 24),  # a 23-hour day, and an hour of the next
    ("2018-11-04T00:00", 26),
    ("2018-11-04T00:00", 4),
    ("2018-07-31T22:00", 3),  # the end of the peak, and of a month
    ("2018-07-31T23:00", 2),
    ("2018-07-05T06:00", 2),
    ("2018-07-04T12:00", 1),
    ("2018-07-07T12:00", 1),
)
KINDS = (
    "generator",
    "generator",
    "load",
    "storage_load",
    "demand_response",
    "transmission_storage",
)
CLEARED = {"generation": 1, "increment": 1, "import": 1, "demand_reduction": 1}
CLEARED |= {"load": -1, "decrement": -1, "export": -1}


class Dice:
    """One case in three is mostly at the limits. Round figures make ties and half cents."""

    def __init__(self, rng):
        self.rng, self.wild = rng, rng.choice((0, 0.1, 0.7))

    def size(self, usual, most, places):
        rng, unit = self.rng, 10**places
        if rng.random() < self.wild:
            return Fraction(rng.choice((most * unit, most * unit - 1, 1, 0)), unit)
        unit = rng.choice((1, 2, unit))
        return Fraction(rng.randint(0, usual * unit), unit)

    def mwh(self, most=50_000):
        return self.size(200, most, 6)

    def price(self):
        return self.size(300, 100_000, 3) * self.rng.choice((1, 1, -1))


def random_case(rng, first, count):
    dice, case = Dice(rng), defaultdict(list)
    start = datetime.fromisoformat(first).replace(tzinfo=EASTERN).astimezone(UTC)
    hours = [start + timedelta(hours=n) for n in range(count)]
    turn = hours[-1].astimezone(EASTERN).date()
    factor = Fraction(rng.choice(("1", "1.055", "1.5")))
    case["settings"] = [{"name": "distribution_loss_factor", "value": factor}]
    case["locations"] = [{"location": name, "kind": kind} for name, kind in LOCATIONS.items()]
    for n, kind in enumerate(["load", *rng.choices(KINDS, k=rng.randint(1, 4))]):
        asset = {"asset": f"X{n}", "kind": kind, "location": rng.choice(("NODE", "ZONE"))}
        case["assets"].append(asset)
        terms = [[(None, None)], [(None, turn), (turn, None)], [(turn, None)]]
        for begins, ends in rng.choice(terms if n else terms[:2]):
            owners = rng.sample(NAMES, rng.randint(1, 3))
            cuts = [0, *sorted(rng.randint(0, MILLION) for _ in owners[1:]), MILLION]
            case["ownership"] += [
                {"asset": f"X{n}", "participant": who, "share": Fraction(high - low, MILLION)}
                | {"start": begins, "end": ends}
                for who, (low, high) in zip(owners, pairwise(cuts), strict=True)
            ]
    for _ in range(rng.randint(0, 4)):
        begins, ends = rng.choice(((None, None), (None, turn), (turn, None)))
        case["ftrs"].append(
            dict(zip(("source", "sink"), rng.sample(list(LOCATIONS), 2), strict=True))
            | {"participant": rng.choice(NAMES), "mw": dice.mwh(), "start": begins, "end": ends}
            | {"hours": rng.choice(("all", "on_peak", "off_peak"))}
        )
    for hour in hours:
        _prices(case, dice, hour)
        _readings(case, dice, hour)
        _schedules(case, dice, hour)
    return case


def _prices(case, dice, hour):
    for location in LOCATIONS:
        for market, minutes in (("da", 60), ("rt", dice.rng.choice((5, 60)))):
            case["prices"] += [
                {"market": market, "location": location, "interval_start": at, "minutes": minutes}
                | {name: dice.price() for name in COMPONENTS}
                for at in intervals(hour)[:: minutes // 5]
            ]


def _readings(case, dice, hour):
    rng, day = dice.rng, hour.astimezone(EASTERN).date()
    in_service = {row["asset"] for row in case["ownership"] if holds(row, day)}
    for row in (row for row in case["assets"] if row["asset"] in in_service):
        name, sign = row["asset"], -1 if row["kind"].endswith("load") else 1
        how = rng.choice(("flat", "near", "near", "any", "five")[: 4 if name == "X0" else 5])
        if how == "five":
            most = 4000 if row["kind"] == "demand_response" else 6250
            case["five_minute_meters"] += [
                {"asset": name, "interval_start": at, "mwh": sign * dice.mwh(most)}
                for at in intervals(hour)
            ]
            continue
        reading = max(dice.mwh(), Fraction(name == "X0"))  # so that there is always some load
        case["meters"].append({"asset": name, "hour_start": hour, "mwh": sign * reading})
        level = rng.choice((60, 80, 100, 120))
        for at in intervals(hour) if how != "flat" else ():
            near = Fraction(reading * (level + rng.randint(-9, 9)) * 10_000 // 1, MILLION)
            mw = (
                min(near, Fraction(50_000))
                if how == "near"
                else dice.mwh() * rng.choice((1, 1, -1))
            )
            case["telemetry"].append({"asset": name, "interval_start": at, "mw": sign * mw})


def _schedules(case, dice, hour):
    rng = dice.rng
    for kind in rng.sample(list(CLEARED), rng.randint(0, 5)):
        at = "TIE" if kind.endswith("port") else rng.choice(list(LOCATIONS))
        case["day_ahead"].append(
            {"participant": rng.choice(NAMES), "location": at, "kind": kind, "hour_start": hour}
            | {"mwh": CLEARED[kind] * dice.mwh()}
        )
    for kind in rng.sample(("import", "export"), rng.randint(0, 2)):
        case["external_schedules"].append(
            {"participant": rng.choice(NAMES), "location": "TIE", "kind": kind, "hour_start": hour}
            | {"mwh": CLEARED[kind] * dice.mwh()}
            | {"transaction": rng.choice(("ordinary", "coordinated"))}
        )
    for kind in rng.choices(("market", "market_and_losses", "load"), k=rng.randint(0, 3)):
        case["internal_bilaterals"].append(
            dict(zip(("seller", "buyer"), rng.sample(NAMES, 2), strict=True))
            | {"market": "rt" if kind == "load" else rng.choice(("da", "rt")), "kind": kind}
            | {"location": rng.choice(("NODE", "ZONE")), "hour_start": hour, "mwh": dice.mwh()}
        )


def as_text(case):
    return {
        name: "\n".join([",".join(rows[0]), *(",".join(map(_cell, r.values())) for r in rows)])
        for name, rows in case.items()
        if rows
    }


def _cell(value):
    if isinstance(value, Fraction):
        return f"{Decimal(value.numerator) / value.denominator:f}"
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value)
