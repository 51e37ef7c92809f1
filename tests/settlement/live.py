"""A period under pay for performance, whose auction is final on the server.

The starting price is $10 and the clearing price $1, so a MW can lose $10,000 in a month, and
$39,000 in the period. The obligations add up to 500 MW.
"""

from datetime import date, datetime, timedelta
from types import SimpleNamespace

from market.areas import Area, AreaKind, Areas
from market.calendar import EASTERN, period_months
from market.positions.cleared import Cleared, ZoneRates
from market.positions.holders import LedgerLine
from market.resources import Condition, Resource, ResourceType, Status
from market.units import mw, price
from registry import audit
from registry.loaders.capacity import open_period, store_qualified
from registry.loaders.cleared import store_cleared
from registry.loaders.ledger import write_lines
from registry.models import StartingPrice
from tests.billing import live as billing
from tests.registry.builders import make_user

PERIOD = 2019
JUNE, JULY, AUGUST, SEPTEMBER, OCTOBER = period_months(PERIOD)[:5]
AREAS = Areas(
    [
        Area("ROP", AreaKind.REST_OF_POOL),
        Area("IMP", AreaKind.IMPORT_CONSTRAINED, "ROP", mw(100)),
    ]
)
FLEET = {"A1": ("Alpha", "ROP", 100), "B1": ("Beta", "ROP", 300), "C1": ("Gamma", "IMP", 100)}
PEAKS = "participant,zone,two_years_prior_mw,prior_year_mw\nLoad,ROP,300,300\nLoad,IMP,100,100"


NO_RENT = "zone,kind,parent,limit_mw,price,average_monthly_per\nROP,rest_of_pool,,,1,0"
NO_RENT += "\nIMP,import_constrained,ROP,100,1,0"


def market(period=PERIOD, full_price=None):
    kind = {"type": ResourceType.GENERATOR, "status": Status.EXISTING}
    resources = {
        name: Resource(name, owner, zone, qualified=mw(held), **kind)
        for name, (owner, zone, held) in FLEET.items()
    }
    one = price(1)
    rates = ZoneRates(full_price or one, full_price or one, Condition.COMPETITIVE, one, one, one, 0)
    with audit.operation() as now:
        store_qualified(open_period(period, "2014"), AREAS, resources, ())
        store_cleared(period, Cleared(dict.fromkeys(AREAS, rates), {}, ()))
        StartingPrice.objects.create(period_id=period, price=price(10))
        write_lines(
            audit.record(now, None, "test.cleared", "the market"),
            (
                LedgerLine(name, month, "fca", "auction", mw(held), one)
                for name, (*_, held) in FLEET.items()
                for month in period_months(period)
            ),
        )
    people = {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma")}
    m = SimpleNamespace(analyst=make_user("settlement_analyst"), **people)
    billing.load(m, date(period, 6, 1), peak_contributions=PEAKS)
    return m


def at(month, interval=0):
    """The start of an interval of the month's event."""
    start = datetime(month.year, month.month, 20, 10, tzinfo=EASTERN)
    return (start + interval * timedelta(minutes=5)).isoformat()


def event(month, intervals=3, zone="ROP", load=350, **provided):
    """System-wide, the ratio is 0.8. A resource provides that share, unless it is named."""
    usual = {name: held * 8 // 10 for name, (*_, held) in FLEET.items()}
    times = [at(month, n) for n in range(intervals)]
    return {
        "scarcity": "\n".join(
            ["zone,interval_start,load_mw,reserve_requirement_mw"]
            + [f"{zone},{time},{load},50" for time in times]
        ),
        "performance": "\n".join(
            ["resource,interval_start,energy_mw,reserve_mw"]
            + [f"{name},{time},{mw},0" for name, mw in (usual | provided).items() for time in times]
        ),
    }


def paid(run, code="PERFORMANCE_PAYMENT"):
    """Dollars by participant."""
    totals = run.totals.filter(code=code).values_list("participant__name", "cents")
    return {name: cents / 100 for name, cents in totals}
