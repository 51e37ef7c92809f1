"""Random cases, against the plain implementation."""

import os
from collections import Counter
from fractions import Fraction
from math import floor
from random import Random
from types import SimpleNamespace

from tests.settlement.pay_for_performance import plain
from tests.settlement.pay_for_performance.cases import settle

PARENTS = {"ROP": None, "NNE": "ROP", "ME": "NNE", "NB": "ME", "SE": "ROP"}
KINDS = {"ROP": "rest_of_pool", "NB": "interface", "SE": "import_constrained"}
MONTHS = (["2020-04", "2020-05"], ["2020-07", "2020-08"], ["2025-07", "2025-08", "2025-09"])
CASES = int(os.environ.get("FCM_EXAMPLES", "60"))


def draw(random):
    def figure(low, high):
        return Fraction(random.randint(1000 * low, 1000 * high), 1000)

    months, scarce = random.choice(MONTHS), ["ROP", "NNE", "ME", "SE"]
    places = [*scarce, *random.choices([*PARENTS], k=3), random.choice(scarce)]
    zones = {f"R{n}": zone for n, zone in enumerate(places)}
    case = SimpleNamespace(
        parents=PARENTS,
        zones=zones,
        efficiency={"R7"},
        prices={zone: figure(0, 1) for zone in PARENTS},
        starting=figure(1, 2),
        rate=Fraction(random.choice([2_000, 9_337, 30_000])),
        to_date={name: (-figure(0, 900) * 1000, figure(0, 90)) for name in zones},
        held={
            month: {
                name: figure(1, 99) if n < len(scarce) else random.choice([0, figure(-20, 99)])
                for n, name in enumerate(zones)
            }
            for month in months
        },
        scarcity={},
        performance={},
        bilaterals=[],
    )
    for month in months:
        held = plain.obligations(case, month)
        for start in (f"{month}-{day}T12:{minute}" for day in (24, 25) for minute in (10, 15, 20)):
            for zone in random.sample(scarce, random.choice([0, 1, 1, 2, 3])):
                total = sum(mw for n, mw in held.items() if zone in plain.around(case, zones[n]))
                case.scarcity[zone, start] = (figure(0, floor(total * 12 / 10)), figure(0, 5))
            for name in zones:
                if held.get(name) or random.random() < 0.5:
                    energy = random.choice([0, 0, figure(-10, 110)])
                    case.performance[name, start] = (energy, random.choice([0, figure(0, 9)]))
            scores = {n: s for n in held if (s := plain.own_score(case, held, n, start))}
            for seller, (zone, _, score) in scores.items():
                buyers = [n for n, each in scores.items() if each[0] == zone and n != seller]
                if score > 0 and buyers and random.random() < 0.4:
                    mw = Fraction(floor(score * random.choice([400, 1000])), 1000)
                    case.bilaterals.append((seller, random.choice(buyers), start, mw))
    return case


def rows(*tuples):
    def cell(value):
        return f"{float(value):.3f}" if isinstance(value, Fraction) else str(value or "0")

    return [",".join("" if each is None else cell(each) for each in row) for row in tuples]


def settled(case):
    months = list(case.held)
    kinds = {
        name: "on_peak_demand" if name in case.efficiency else "generator" for name in case.zones
    }
    kinds |= {name: "import" for name, zone in case.zones.items() if zone == "NB"}
    return settle(
        month=months[0],
        settings=f"last_month,{months[-1]}",
        starting=float(case.starting),
        rate=case.rate,
        zones=rows(
            *(
                (
                    zone,
                    KINDS.get(zone, "export_constrained"),
                    parent,
                    parent and 1,
                    case.prices[zone],
                )
                for zone, parent in PARENTS.items()
            )
        ),
        resources=rows(*((n, n, zone, kinds[n], 99) for n, zone in case.zones.items())),
        obligations=rows(
            *((n, "reconfiguration", mw, 1, m) for m in months for n, mw in case.held[m].items())
        ),
        scarcity=rows(*((*key, *each) for key, each in case.scarcity.items())),
        performance=rows(*((*key, *each) for key, each in case.performance.items())),
        performance_bilaterals=rows(*case.bilaterals),
        performance_to_date=rows(*((name, *each) for name, each in case.to_date.items())),
    )


def test_random_cases_agree_with_the_plain_implementation():
    seen = Counter()
    for seed in range(CASES):
        case = draw(Random(seed))
        payments, shares = plain.settle(case)
        result, ours = settled(case), Counter()
        for line in result.settlement.lines:
            if line.code.startswith("PERFORMANCE"):
                ours[line.code, f"{line.start:%Y-%m}", line.subject] = Fraction(line.cents, 100)
                seen.update(
                    w
                    for w in ("withheld", "takes it to", "at the annual", "at the monthly", "sold")
                    if w in str(line.inputs)
                )
        for key, payment in payments.items():
            assert ours["PERFORMANCE_PAYMENT", *key] == payment, (seed, key)
            # Ours shares the sum of rounded payments, and the plain one that of exact ones.
            assert abs(ours["PERFORMANCE_REALLOCATION", *key] - shares[key]) < 0.05, (seed, key)
        assert 100 * ours.total() + result.settlement.funds["stop_loss"] == 0
    assert len(seen) == 5, seen
