"""Three periods on the server, from the last under the 2014 auction rules, each to its bills.

Every amount is worked out by hand. Load is the only load, so it pays all the base payments.
"""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from fca.loaders.next_period import carry_over
from fca.models import Auction
from fca.operations import preparing
from fca.operations.opening import open_next_period
from fcm.registering.owners import change_owner
from market.units import mw, price
from qualification.operations import carrying, figures, filing, periods, publishing
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind
from registry.models import Participant, Resource, ZonePrice
from tests.billing import live as billing
from tests.fca import live
from tests.fca.builders import base
from tests.fcm import recipes
from tests.fcm.commands import fcm, settled_again, stored_totals
from tests.qualification import live as qualification

FLEET = [
    base(840),
    "CITY Beta IMP generator existing 120",
    "OLD Alpha ROP generator existing 60",
    "NEW Alpha ROP generator new 60 price_lock_periods=2",
    "LATE Beta ROP generator new 30 offer_floor=11",
]
PEAKS = "participant,zone,two_years_prior_mw,prior_year_mw\nLoad,ROP,900,900\nLoad,IMP,120,120"


def run_auction(m, auction):
    """Return each zone's price, in dollars."""
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=auction)
    live.finalise(m)
    cleared = ZonePrice.objects.filter(zone__period=auction.period_id)
    return {each.zone.name: each.price / 1000 for each in cleared}


def bill(m, month, folder, **tables):
    """Issue a month, and return each participant's net amount. Its export must give the same."""
    billing.load(m, month, peak_contributions=PEAKS, **tables)
    run = billing.run(m, month)
    billing.issue(m, run)
    totals = stored_totals(run)
    assert settled_again(folder / f"{month}", "capacity", month) == totals
    return {name: sum(map(Decimal, codes.values())) for name, codes in totals.items()}


def qualify_2020(m):
    """Carry 2019 over, give IMP a curve, and accept the retirement of what is left of OLD."""
    seen = carry_over(m.auction).digest
    carrying.open_next_period(actor=m.reviewer, auction=m.auction, digest=seen, net_icr=mw(950))
    curves = "zone,mw,price\nROP,1000,8\nROP,1080,0\nIMP,100,4\nIMP,140,0"
    period = {"actor": m.reviewer, "period": 2020}
    periods.load_tables(**period, upload=qualification.upload(demand_curves=curves))
    times = {step: timezone.now() + timedelta(days=10 + n) for n, step in enumerate(Step)}
    times[Step.INTEREST_OPENS] = times[Step.FIGURES] = timezone.now() - timedelta(days=1)
    periods.set_calendar(**period, times=times)
    figures.notify_figures(**period)
    request = {"kind": Kind.RETIREMENT, "content": {"retirement": [{"mw": "40"}]}}
    qualification.decide(m, filing.submit(actor=m.alpha, period=2020, resource="OLD", **request))
    periods.close_windows(**period)
    publishing.publish(**period)
    return Auction.objects.get(period=2020)


def scarce_hour(**provided):
    """Load and reserves come to 816 MW, against obligations of 1,020: a ratio of 0.8."""
    times = [f"2020-07-20T17:{minute:02}" for minute in range(0, 60, 5)]
    rows = (f"{name},{at},{each},0" for name, each in provided.items() for at in times)
    return {
        "scarcity": "\n".join(
            ["zone,interval_start,load_mw,reserve_requirement_mw"]
            + [f"ROP,{at},766,50" for at in times]
        ),
        "performance": "\n".join(["resource,interval_start,energy_mw,reserve_mw", *rows]),
    }


def test_three_periods_cross_a_rule_change_with_a_lock_a_retirement_and_a_sale(db, tmp_path):
    m = recipes.staff()

    # 2019. OLD retires 20 MW, so 1,060 MW clear at $10. NEW locks that, and LATE needs $11.
    case = {"resources": FLEET, "bids": ["OLD retirement - 40"], "period": 2019}
    first = recipes.imported(**case, zones=["IMP import_constrained ROP 100"]).auction
    assert run_auction(m, first) == {"ROP": 10, "IMP": 10}
    assert bill(m, date(2019, 6, 1), tmp_path) == {
        "BIGCO": 8_400_000,
        "Alpha": 400_000 + 600_000,
        "Beta": 1_200_000,
        "Load": -10_600_000,
    }

    # 2020, under zonal curves. 1,020 MW give $6, and IMP's 120 MW add $2.
    assert run_auction(m, qualify_2020(m)) == {"ROP": 6, "IMP": 8}
    assert m.auction.provenance.rules == "2020"
    beta, sold = Participant.objects.get(name="Beta"), Resource.objects.get(code="NEW")
    change_owner(actor=m.reviewer, resource=sold, participant=beta, start=date(2020, 7, 1))
    # NEW's $10 is indexed to $11.
    june = {"BIGCO": 5_040_000, "Alpha": 660_000, "Beta": 960_000, "Load": -6_660_000}
    index = "year,index\n2018,100\n2019,110"
    assert bill(m, date(2020, 6, 1), tmp_path, price_index=index) == june
    # Scores of 18, -20 and -48 MW for an hour, at $2,000. The $100,000 left is shared 840:120:60.
    assert bill(m, date(2020, 7, 1), tmp_path, **scarce_hour(BASE=690, CITY=76, NEW=0)) == {
        "BIGCO": 5_040_000 + 36_000 + Decimal("82352.94"),
        "Beta": 960_000 + 660_000 - 40_000 - 96_000 + Decimal("11764.71") + Decimal("5882.35"),
        "Load": -6_660_000,
    }

    # 2021. OLD is gone and the lock has ended. A higher curve takes LATE: 1,050 MW give $11.
    carried = carry_over(m.auction)
    assert [(change.subject, change.kind) for change in carried.following.changes] == [
        ("LATE", "stays_new"),
        ("NEW", "lock_ends"),
        ("OLD", "leaves"),
    ]
    third = open_next_period(actor=m.auctioneer, auction=m.auction, digest=carried.digest)
    kept = ("cone", "net_cone", "dynamic_delist_threshold")
    preparing.set_terms(
        actor=m.auctioneer,
        auction=third,
        curve=[(mw(1000), price(16)), (mw(1160), 0)],
        zone_curves={"IMP": list(map(tuple, third.zone_curves["IMP"]))},
        **{name: getattr(third, name) for name in kept},
    )
    assert run_auction(m, third) == {"ROP": 11, "IMP": 13}
    assert bill(m, date(2021, 6, 1), tmp_path) == {
        "BIGCO": 9_240_000,
        "Beta": 1_560_000 + 660_000 + 330_000,
        "Load": -11_790_000,
    }

    assert fcm("verify", "--json")["corrections"] == []
