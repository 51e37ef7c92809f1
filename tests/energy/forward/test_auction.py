"""The Forward Reserve Auction, against hand-worked cases and a plain search."""

from dataclasses import replace
from datetime import date
from itertools import product
from random import Random

import pytest

import fcm
from energy.rules.forward.auction import clear_forward_reserve
from energy.rules.forward.checker import check_clearing
from energy.rules.forward.terms import SYSTEM, Auction, Offer, Product, Zone
from market.faults import CheckFailed, Refusal
from market.units import mw

SUMMER, CAP = date(2024, 6, 1), 900_000


def auction(offers, **zones):
    """Each offer is "name zone product MW dollars", and each zone (ten-minute, total, parent)."""
    rows = [each.split() for each in offers.split(",")]
    return Auction(
        SUMMER,
        [Offer(n, "P", z, Product(p), mw(size), int(cost) * 100) for n, z, p, size, cost in rows],
        {name: Zone(mw(ten), mw(total), *rest) for name, (ten, total, *rest) in zones.items()},
    )


def figures(clearing):
    return (
        [each.mw / 1000 for each in clearing.awards.values()],
        {z: [e.cents / 100 for e in own.values()] for z, own in clearing.prices.items()},
    )


@pytest.mark.parametrize(
    ("offers", "zones", "awards", "prices"),
    [
        pytest.param(
            "A R tmnsr 100 1000, B R tmnsr 50 3000, C R tmor 50 200, D R tmor 50 700",
            {SYSTEM: (100, 150)},
            [100, 0, 50, 0],
            {"R": [3000, 700]},
            id="at the end of an offer the next one sets the price",
        ),
        pytest.param(
            "A R tmnsr 200 1000, B R tmor 200 400, C Z tmor 100 2500",
            {SYSTEM: (100, 200), "Z": (0, 60)},
            [100, 40, 60],
            {"R": [1000, 400], "Z": [3100, 2500]},  # 1000 + 2500 - 400
            id="a zone counts for the system",
        ),
        pytest.param(
            "A R tmnsr 50 500, B Z tmor 50 500, C Z tmnsr 50 800",
            {SYSTEM: (10, 10), "Z": (0, 10)},
            [0, 0, 10],
            {"R": [500, 200], "Z": [800, 500]},  # A and B in place of C: 500 + 500 - 800
            id="one dear offer meets two requirements",
        ),
        pytest.param(
            "A R tmnsr 200 1000, B Z tmor 30 2000",
            {SYSTEM: (50, 150), "Z": (0, 50)},
            [120, 30],
            {"R": [1000, 1000], "Z": [9000, 9000]},
            id="a short zone is at the cap",
        ),
        pytest.param(
            "A R tmnsr 80 9000, B R tmor 100 300",
            {SYSTEM: (100, 150)},
            [80, 70],
            {"R": [9000, 300]},
            id="short of ten-minute reserve alone",
        ),
        pytest.param(
            "A R tmor 100 0, B Z tmnsr 200 0, C R tmor 100 0",
            {SYSTEM: (0, 100)},
            [25, 50, 25],
            {"R": [0, 0], "Z": [0, 0]},
            id="free offers share what is needed and no more",
        ),
        pytest.param(
            "A R tmor 100 500, B Z tmor 100 500, C Y tmor 300 500",
            {SYSTEM: (0, 150), "Z": (0, 70), "Y": (0, 10)},
            [20, 70, 60],
            {"R": [500, 500], "Z": [500, 500]},
            id="a tie is shared as far as a zone allows",
        ),
        pytest.param(
            "A R tmor 100 100, B CT tmor 100 200, C SW tmor 100 300",
            {SYSTEM: (0, 100), "CT": (0, 50), "SW": (0, 20, "CT")},
            [50, 30, 20],
            {"R": [100, 100], "CT": [200, 200], "SW": [300, 300]},
            id="a zone counts for the one that it lies in",
        ),
    ],
)
def test_cases_worked_by_hand(offers, zones, awards, prices):
    found_awards, found_prices = figures(clear_forward_reserve(auction(offers, **zones)).clearing)
    assert found_awards == awards
    assert {zone: found_prices[zone] for zone in prices} == prices


def counts(offer_zone, offer_product, zone, ten_minute):
    inside = zone in (SYSTEM, offer_zone) or (offer_zone, zone) == ("Y", "Z")
    return inside and (offer_product is Product.TMNSR or not ten_minute)


def least_cost(offers, needs):
    """Try every set of awards. None if no set meets the needs."""
    rows = {need: [counts(o.reserve_zone, o.product, *need) for o in offers] for need in needs}
    costs = (
        sum(x * o.price for x, o in zip(awards, offers, strict=True))
        for awards in product(*(range(o.mw + 1) for o in offers))
        if all(sum(x * c for x, c in zip(awards, rows[n], strict=True)) >= needs[n] for n in needs)
    )
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(40))
def test_random_auctions_agree_with_a_plain_search(seed):
    random = Random(seed)
    offers = [
        Offer(
            f"O{n}",
            "P",
            random.choice("RZY"),
            random.choice([*Product]),
            random.randint(0, 3),
            random.randint(0, 9) * 100_000,
        )
        for n in range(6)
    ]
    zones = {
        name: Zone(*sorted(random.randint(0, most) for _ in range(2)), parent)
        for name, most, parent in ((SYSTEM, 5, None), ("Z", 3, None), ("Y", 1, "Z"))
    }
    clearing = clear_forward_reserve(Auction(SUMMER, offers, zones)).clearing
    needs = {
        (name, ten): min(need, sum(o.mw for o in offers if counts(*o[2:4], name, ten)))
        for name, zone in zones.items()
        for ten, need in ((True, zone.ten_minute_mw), (False, zone.total_mw))
        if need
    }
    cost = least_cost(offers, needs)
    assert sum(clearing.awards[o.offer].mw * o.price for o in offers) == cost
    for zone, prices in clearing.prices.items():
        for kind, price in prices.items():
            more = least_cost(offers, {n: mw + counts(zone, kind, *n) for n, mw in needs.items()})
            assert price.cents == (CAP if more is None else min(more - cost, CAP))
    shuffled = clear_forward_reserve(Auction(SUMMER, offers[::-1], zones)).clearing
    assert shuffled.awards == clearing.awards


@pytest.mark.parametrize(
    ("awards", "price", "fault"),
    [
        ({"A": 5}, 800, "is not met"),
        ({"A": 60}, 800, "outside its offer"),
        ({"A": 10, "B": 10}, 800, "do not cost the least"),
        ({"C": 6, "D": 6}, 800, "is not needed"),
        ({"C": 10}, 800, "share of a tie"),
        ({"C": 5, "D": 5}, 799, "cost of the next MW"),
    ],
)
def test_the_checker_finds_a_wrong_result(awards, price, fault):
    offers = "A R tmnsr 50 500, B Z tmor 50 500, C Z tmnsr 50 800, D Z tmnsr 50 800"
    right = clear_forward_reserve(auction(offers, SYSTEM=(10, 10), Z=(0, 10))).clearing
    zone = right.prices["Z"]
    zone = zone | {Product.TMNSR: zone[Product.TMNSR]._replace(cents=price * 100)}
    wrong = {name: each._replace(mw=mw(awards.get(name, 0))) for name, each in right.awards.items()}
    with pytest.raises(CheckFailed, match=fault):
        check_clearing(replace(right, awards=wrong, prices=right.prices | {"Z": zone}))


def write(folder, start="2024-10-01", offer="A,P,Z,tmor,30,2000", zone="Z,,50,"):
    tables = {
        "settings": f"name,value\nstart,{start}",
        "reserve_offers": "offer,participant,reserve_zone,product,mw,price\n"
        f"{offer}\nB,Q,ROS,tmnsr,200,1000",
        "forward_requirements": "reserve_zone,ten_minute_mw,total_mw,parent\n"
        f"SYSTEM,50,150,\n{zone}",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def test_a_shortage_is_reported_and_explained(tmp_path):
    with pytest.warns(UserWarning, match="20 MW short of Z's total requirement"):
        result = fcm.clear_forward_reserve(write(tmp_path))
    record = result.to_dict()
    assert record["reserve_zones"]["Z"]["total_shortfall_mw"] == "20.000"
    assert record["system"]["proxy_tmor"] == "1000.00"
    assert result.forward_obligations.mw.tolist() == [30, 120]
    assert "Only 30 MW is offered for Z's total requirement of 50 MW" in result.explain("Z")
    assert "more of B at $1,000.00" in " ".join(result.explain("ROS").split())
    assert "$9,000.00" in str(result)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"start": "2025-06-01"}, r"settings, line 2.*ended on 28 February 2025 \(III.9.1\)"),
        ({"start": "2024-07-01"}, "1 June or 1 October"),
        ({"offer": "A,P,Z,tmor,30,9000.01"}, r"line 2, column price.*Cap, \$9,000.00 \(III.9.3\)"),
        ({"offer": "A,P,SYSTEM,tmor,30,1"}, "must be a Reserve Zone"),
        ({"zone": "Z,60,50,"}, "line 3, column total_mw.*cannot be less"),
        ({"zone": "Z,0,50,Y"}, "has no row"),
        ({"zone": "Z,0,50,Y\nY,0,5,Z"}, "inside each other"),
    ],
)
def test_bad_input_is_refused(tmp_path, change, fault):
    with pytest.raises(Refusal, match=fault):
        fcm.clear_forward_reserve(write(tmp_path, **change))
