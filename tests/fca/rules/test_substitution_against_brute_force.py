"""The substitution auction beside an exhaustive search, on random cases of a few kilowatts."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from fca.rules.auction import clear_auction
from market.auction_inputs.substitution import OfferStep, Substitution
from tests.fca.builders import auction, base

PARENTS = {"CITY": "ROP", "NORTH": "ROP", "FAR": "NORTH"}


def random_case(random):
    """Return a case whose zones each hold within a few kilowatts of where their curves bend."""
    zones = ["ROP", *PARENTS]
    old = {
        f"B{n}": (random.choice(zones), random.randint(1, 4)) for n in range(random.randint(1, 5))
    }
    new = {f"S{n}": random.choice(zones) for n in range(random.randint(1, 3))}
    rows = [base(1110), *(base("0.01", zone, f"K{zone}") for zone in PARENTS)]
    rows += [f"{n} P {zone} generator existing 0.00{size}" for n, (zone, size) in old.items()]
    rows += [f"{n} P {zone} generator new 1 offer_floor=15.9" for n, zone in new.items()]

    def bend(inside, side):
        held = 10 * len(inside) + sum(size for zone, size in old.values() if zone in inside)
        return held + side * random.randint(-1, 4)

    city, north, far = bend(["CITY"], -1), bend(["NORTH", "FAR"], 1), bend(["FAR"], 1)
    points = [
        ("CITY", city - 2, 2),
        ("CITY", city, 0),
        ("NORTH", north, 0),
        ("NORTH", north + 2, -2),
    ]
    points += [("FAR", far, 0), ("FAR", far + 2, -2)]
    kinds = {"CITY": "import", "NORTH": "export", "FAR": "export"}
    case = auction(
        rows,
        zones=[f"{zone} {kind}_constrained {PARENTS[zone]} -" for zone, kind in kinds.items()],
        zone_curves=[f"{zone} {size / 1000} {price}" for zone, size, price in points],
        period=2023,
    )
    offers = {
        name: sorted(
            OfferStep(1000 * price, random.randint(1, 3))
            for price in random.sample(range(-3, 7), random.randint(1, 2))
        )
        for name in new
    }
    bids = {name: 1000 * random.randint(-2, 7) for name in old}
    return replace(case, substitution=Substitution(dict.fromkeys(new, "An Act"), offers, bids))


def best_by_search(result):
    """Return the most surplus, and then MW, of every choice that leaves congestion as it was."""
    case, areas = result.auction, result.areas
    zone = {name: each.zone for name, each in case.resources.items()}
    choices = [
        [(zone[name], -size, min(bid, areas[zone[name]].price)) for size in (0, award.cso)]
        for name, bid in case.substitution.bids.items()
        for award in [result.awards[name]]
    ]
    choices += [
        [(zone[name], size, price) for size in range(most + 1)]
        for name, steps in case.substitution.offers.items()
        for price, most in steps
        if price <= areas[zone[name]].price
    ]

    def is_allowed(choice):
        for name, parent in PARENTS.items():
            gain = sum(size for where, size, _ in choice if name in (where, PARENTS.get(where)))
            area = areas[name]
            congestion = (area.price - areas[parent].price, area.curve.price(area.counted + gain))
            if gain and congestion != (0, 0):
                return False
        return True

    return max(
        (-sum(size * price for _, size, price in each), sum(max(0, size) for _, size, _ in each))
        for each in product(*choices)
        if sum(size for _, size, _ in each) == 0 and is_allowed(each)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_substitution_auction_finds_the_true_optimum(seed):
    random, traded = Random(seed), 0
    for _ in range(25):
        result = clear_auction(random_case(random))
        found = result.substitution
        assert (found.surplus, found.traded) == best_by_search(result)
        for name, area in found.prices.items():
            assert area.price is None or -16_000 <= area.price <= result.areas[name].price
        traded += found.traded > 0
    assert traded >= 10
