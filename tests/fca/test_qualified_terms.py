"""Two terms that qualification hands to the auction: composite offers and offer caps."""

from collections import Counter
from datetime import date

import pytest

from fca.cases.forward import import_case
from fca.rules.auction import clear_auction
from fca.rules.obligations import ledger_lines
from fca.tables import TABLES, auction_from
from market.faults import Refusal
from market.tables import read_uploads
from market.units import mw
from registry.models import Obligation
from tests.fca import builders, live
from tests.fca.builders import base
from tests.fcm.test_verify import verify

JULY, JANUARY = date(2018, 7, 1), date(2019, 1, 1)
FLEET = [
    base(1000),
    "SUN Alpha ROP generator existing 100",
    "EAST Beta ROP generator existing 10",
    "WEST Beta ROP generator existing 10",
]
LOANS = "resource,winter_resource,mw\nSUN,EAST,30\nSUN,WEST,10\n"


def composite_case(bids=(), loans=LOANS):
    files = builders.files(FLEET, bids) | {"composite_offers.csv": loans}
    return read_uploads(files, TABLES)


def held(lines):
    months = {}
    for resource, month, kilowatts in lines:
        months.setdefault(month, Counter())[resource] += kilowatts
    return months


def holding(sun, east, west):
    return Counter(BASE=mw(1000), SUN=mw(sun), EAST=mw(east), WEST=mw(west))


# SUN carries 60 MW of its own in winter. The rest goes three to one, on top of the lenders' 10 MW.
@pytest.mark.parametrize(
    ("award", "winter"),
    [
        (100, (60, 40, 20)),
        (80, (60, 25, 15)),
        ("60.003", (60, "10.002", "10.001")),
        (60, (60, 10, 10)),
        (50, (50, 10, 10)),
    ],
)
def test_lenders_take_what_a_composite_offer_cannot_carry_in_winter(award, winter):
    bids = [] if award == 100 else [f"SUN static 15 {award}"]
    lines = ledger_lines(clear_auction(auction_from(composite_case(bids))))
    months = held((line.resource, line.month, line.mw) for line in lines)
    assert list(months.values()) == [holding(award, 10, 10)] * 4 + [holding(*winter)] * 8
    assert {each.total() for each in months.values()} == {mw(1020) + mw(award)}


@pytest.mark.parametrize(
    ("loan", "words"),
    [("SUN,SUN,1", "cannot lend to itself"), ("SUN,BASE,60.001", "qualified for only 100")],
)
def test_an_impossible_loan_is_refused(loan, words):
    with pytest.raises(Refusal, match=words):
        auction_from(composite_case(loans=f"{LOANS}{loan}\n"))


@pytest.mark.django_db(transaction=True)
def test_a_composite_offer_survives_import_a_live_auction_and_verify():
    m = live.staffed(import_case(actor=None, case=composite_case()).auction)
    live.finalise(m)
    months = held(Obligation.objects.values_list("resource__code", "month", "mw"))
    assert (months[JULY], months[JANUARY]) == (holding(100, 10, 10), holding(60, 40, 20))
    assert verify()["ok"]


CAPPED = [base(1100), "TIED Alpha TIE import new 50 offer_cap=13"]
ZONES = ["TIE interface ROP 100"]


@pytest.mark.parametrize("offer", ["13 0", "13.001 0", "14 49.999"])
def test_a_capped_import_may_not_leave_at_or_above_its_cap(offer):
    with pytest.raises(Refusal, match=r"holds TIED in the auction down to \$13.000"):
        builders.auction(CAPPED, [f"TIED offer {offer}"], ZONES)


def test_a_capped_import_may_leave_below_its_cap():
    builders.expect(builders.clear(CAPPED, ["TIED offer 12.999 0"], ZONES), TIED=0)


def test_only_a_new_import_has_a_cap():
    with pytest.raises(Refusal, match="only a new import has an offer cap"):
        builders.auction([base(1100), "NEW Alpha ROP generator new 5 offer_cap=13"])


@pytest.mark.django_db
@pytest.mark.parametrize("submit", [live.bid, live.proxy])
def test_a_cap_binds_in_a_live_auction(submit):
    m = live.market([*CAPPED, "OTHER Beta ROP generator new 5"], zones=ZONES)
    live.announce(m)
    with pytest.raises(Refusal, match="holds TIED in the auction"):
        submit(m, m.alpha, TIED=[(13, 0)])
    assert submit(m, m.alpha, TIED=[("12.999", 0)]).pairs == {"TIED": [[12_999, 0]]}
