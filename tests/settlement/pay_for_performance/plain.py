"""Pay for performance, slowly and plainly, in exact dollars and MW. It imports nothing of fcm."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import floor


def to_cents(dollars):
    size = Fraction(floor(abs(dollars) * 100 + Fraction(1, 2)), 100)
    return size if dollars >= 0 else -size


def around(case, zone):
    """A zone and those around it, from the inside out."""
    return [zone, *around(case, case.parents[zone])] if zone else []


def ratio(case, held, zone, start):
    total = sum(mw for name, mw in held.items() if zone in around(case, case.zones[name]))
    value = sum(case.scarcity[zone, start]) / total
    return min(value, 1) if start >= "2025-07-25" else value


def obligations(case, month):
    return {
        name: max(0, mw)
        for name, mw in case.held[month].items()
        if name not in case.efficiency or month < "2020-06"
    }


def own_score(case, held, name, start):
    """Return the widest scarce zone, the MW provided and the score. None if it is not scored."""
    scarce = [zone for zone in around(case, case.zones[name]) if (zone, start) in case.scarcity]
    if not scarce:
        return None
    energy, reserve = case.performance.get((name, start), (0, 0))
    provided = max(energy, 0) + reserve
    highest = max(ratio(case, held, zone, start) for zone in scarce)
    return scarce[-1], provided, provided - highest * held[name]


def settle(case):
    """Return payments and reallocations by month and resource."""
    earlier = Counter({name: paid for name, (paid, _) in case.to_date.items()})
    highest = Counter({name: mw for name, (_, mw) in case.to_date.items()})
    payments, shares = {}, Counter()
    for month in case.held:
        held = obligations(case, month)
        starts = sorted({start for _, start in case.scarcity if start.startswith(month)})
        pools, room, escaped = defaultdict(dict), {}, {}
        for name, mw in held.items():
            above, rest = defaultdict(Fraction), defaultdict(Fraction)
            for start in starts:
                if found := own_score(case, held, name, start):
                    zone, provided, score = found
                    sold = sum(q for s, _, at, q in case.bilaterals if (s, at) == (name, start))
                    bought = sum(q for _, b, at, q in case.bilaterals if (b, at) == (name, start))
                    over = max(0, provided - sold - mw)
                    above[zone] += over * case.rate / 12
                    rest[zone] += (score - sold + bought - over) * case.rate / 12
            highest[name] = max(highest[name], mw)
            price = case.prices[case.zones[name]]
            annual = 1000 * highest[name] * (3 * (price - case.starting) - 12 * price)
            least = max(-1000 * case.starting * mw, min(0, annual - earlier[name]))
            limited = max(sum(rest.values()), least)
            earlier[name] += to_cents(limited)
            payments[month, name] = to_cents(sum(above.values()) + limited)
            room[name] = limited - least
            if spared := limited - sum(rest.values()):
                escaped[name] = spared
            losses = sum(min(0, each) for each in rest.values())
            for zone, own in rest.items():
                pools[zone][name] = above[zone] + own + (spared and spared * min(0, own) / losses)
        for zone in sorted(pools, key=lambda zone: -len(around(case, zone))):
            holders = {name: held[name] for name in pools[zone] if held[name]}
            surplus = -sum(pools[zone].values())
            found = (
                credit(surplus, holders, escaped)
                if surplus > 0
                else charge(-surplus, holders, room)
            )
            shares.update({(month, name): amount for name, amount in found.items()})
    return payments, shares


def credit(surplus, holders, escaped):
    shares = {name: surplus * mw / sum(holders.values()) for name, mw in holders.items()}
    others = {name: mw for name, mw in holders.items() if name not in escaped}
    for name in holders.keys() - others.keys() if others else ():
        cut = min(shares[name], escaped[name])
        shares[name] -= cut
        escaped[name] -= cut
        for other, mw in others.items():
            shares[other] += cut * mw / sum(others.values())
    return shares


def charge(deficit, holders, room):
    """Raise one charge per MW until the deficit is met, dropping each holder as it stops."""
    shares = Counter()
    while deficit and (open_ := {name: mw for name, mw in holders.items() if room[name]}):
        step = min(deficit / sum(open_.values()), *(room[name] / mw for name, mw in open_.items()))
        for name, mw in open_.items():
            shares[name] -= step * mw
            room[name] -= step * mw
            deficit -= step * mw
    return shares
