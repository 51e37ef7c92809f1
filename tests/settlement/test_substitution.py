"""Settling the substitution auction, worked by hand. The primary price is $5."""

from datetime import date

import pytest

from fca.rules.obligations import ledger_lines
from market.units import mw_text, price_text
from tests.fca.substituting import clear
from tests.settlement.cases import paid, refused, settle

MARKET = {
    "zones": "ROP,rest_of_pool,,,5",
    "resources": "BASE,BIG,ROP,generator,1010 OLD,O,ROP,generator,100 WIND,W,ROP,intermittent,150",
    "peak_contributions": "L1,ROP,750,750 L2,ROP,250,250",
}
PRIMARY = "BASE,fca,1010,5 OLD,fca,100,5"


def settled(rows, month="2022-07", primary=PRIMARY):
    text = f"name,value\nmonth,{month}\nstarting_price,16"
    return settle(files={"settings.csv": text}, obligations=f"{primary} {rows}", **MARKET)


def net(result):
    assert not result.settlement.funds
    return {name: sum(each.values()) // 100 for name, each in result.settlement.totals().items()}


@pytest.mark.parametrize(("price", "wind", "old"), [(2, 200_000, 300_000), (-3, -300_000, 800_000)])
def test_the_two_resources_divide_the_primary_price_and_load_pays_the_same(price, wind, old):
    result = settled(f"OLD,substitution,-100,{price} WIND,substitution,100,{price}")
    assert net(result) == {
        "BIG": 5_050_000,
        "O": old,
        "W": wind,
        "L1": -4_162_500,
        "L2": -1_387_500,
    }


def test_load_pays_the_make_whole_of_an_auction_s_own_ledger():
    wind = "WIND W ROP intermittent new 150 offer_floor=15"
    auction = clear(["OLD ROP 100 1"], ["WIND ROP 90@-1 60@2"], others=[wind])
    rows = [
        f"{line.resource},{line.source},{mw_text(line.mw)},{price_text(line.price)},,{line.basis}"
        for line in ledger_lines(auction)
        if line.month == date(2022, 7, 1)
    ]
    result = settled(" ".join(rows), primary="")
    assert paid(result, "SUBSTITUTION_PAYMENT") == {"O": -100_000, "W": 200_000}
    assert paid(result, "SUBSTITUTION_CHARGE") == {"L1": -75_000, "L2": -25_000}
    assert net(result)["O"] == 400_000


def test_load_buys_an_intermittent_winner_s_further_winter_capacity():
    result = settled("OLD,substitution,-100,2 WIND,substitution,140,2", "2023-01")
    assert paid(result, "SUBSTITUTION_CHARGE") == {"L1": -60_000, "L2": -20_000}
    assert sum(net(result).values()) == 0


@pytest.mark.parametrize(
    ("rows", "month", "words"),
    [
        ("OLD,substitution,-100,2 WIND,substitution,140,2", "2022-07", "add up to 40 MW"),
        ("OLD,substitution,-100,2", "2023-01", "add up to -100 MW"),
        ("OLD,substitution,-100,2", "2022-05", "the 2020 rules have no substitution auction"),
        ("OLD,substitution,-100,2", "2027-06", "the 2027 rules have no substitution auction"),
        ("OLD,reconfiguration,-100,-2", "2022-07", "only a substitution row's may be negative"),
        ("WIND,substitution,100,2,,make_whole", "2022-07", "only what was shed"),
    ],
)
def test_a_bad_ledger_is_refused(rows, month, words):
    with refused(words):
        settled(rows, month)
