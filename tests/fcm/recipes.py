"""Small auctions that are run to a final result on the server, and the June that follows each."""

from datetime import date
from decimal import Decimal
from types import SimpleNamespace

from fca.cases.forward import import_case
from fca.operations import preparing
from settlement.loaders.registered import registered_rows
from tests.billing import live as billing
from tests.fca import builders, live
from tests.fca.builders import base
from tests.registry.builders import make_user

IMP = "IMP import_constrained ROP 400"
ELECTING = {"resources": [base(1000), "N Alpha ROP generator new 60 price_lock_periods=5"]}
"""1,060 MW clear at $10."""
LOCKED = {"resources": [base(1080), "N Alpha ROP generator existing 60"], "period": 2019}
"""1,140 MW clear at $2."""
CARRIED = {
    "zones": [f"{IMP} carried_forward_mw=50"],
    "resources": [
        base(700),
        "I1 Alpha IMP generator existing 380",
        "I2 Beta IMP generator existing 40",
        "I3 Beta IMP generator new 20",
    ],
    "bids": ["I2 static 16 0"],
}
"""IMP is at $10, under both carry-forward and Insufficient Competition."""
EXPORTING = {
    "zones": [IMP, "TIE interface IMP 100 export_limit_mw=0"],
    "resources": [
        base(640),
        "E Alpha ROP generator existing 100",
        "J1 Beta IMP generator existing 400",
        "J2 Beta IMP generator existing 20",
    ],
    "bids": ["E export 13 40 interface=TIE", "E static 9 0", "J2 static 12 0"],
}
"""ROP clears at $6 and IMP at $12. E's 60 MW export does not fit, and its other 40 MW de-list."""


def at_the_floor(resource="G Alpha ROP generator existing 100"):
    """1,250 MW share $3.15 on 1,000 MW, which is $2.52."""
    return {
        "resources": [base(1150), resource],
        "period": 2016,
        "net_icr_mw": 1000,
        "rounds": (12, 8, 4, "3.15"),
    }


def borrowing(terms, status="existing", others=940):
    """Beta's W holds 40% of S's 100 MW in winter. With 940 MW of BASE, the price is $10."""
    resources = [f"S Alpha ROP generator {status} 100 {terms}", "W Beta ROP generator existing 20"]
    return {"resources": [base(others), *resources], "composite_offers": ["S W 40"]}


def staff():
    people = {role: make_user(role) for role in ("auctioneer", "reviewer")}
    return SimpleNamespace(
        analyst=make_user("settlement_analyst"), alpha=make_user("bidder", "Alpha"), **people
    )


def imported(composite_offers=(), **case):
    files = builders.files(**case)
    if composite_offers:
        columns = ["resource", "winter_resource", "mw"]
        files["composite_offers.csv"] = builders.table(columns, composite_offers)
    return import_case(actor=None, case=live.uploaded(files))


def start(m, **case):
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=imported(**case).auction)


def finalise(m, **case):
    start(m, **case)
    live.finalise(m)


def shortage(period, **available):
    """One system-wide hour."""
    hour = f"{period}-06-20T17:00"
    rows = (f"{name},{hour},{mw}" for name, mw in available.items())
    return {
        "shortages": f"zone,start,end\nROP,{hour},{period}-06-20T18:00",
        "availability": "\n".join(["resource,hour_start,available_mw", *rows]),
    }


def settle(m, period, month=6, **tables):
    """Load serves 500 MW in each zone, and there is no Peak Energy Rent."""
    first = date(period, month, 1)
    zones = [row["zone"] for row in registered_rows(first)["zones"] if row["kind"] != "interface"]
    months = [date(period - (n >= month), n, 1) for n in range(1, 13)]
    usual = {
        "settings": "name,value\nrules,2014",
        "peak_contributions": "\n".join(
            ["participant,zone,two_years_prior_mw,prior_year_mw"]
            + [f"Load,{zone},500,500" for zone in zones]
        ),
        "monthly_per": "\n".join(
            ["zone,month,per"] + [f"{zone},{each:%Y-%m},0" for zone in zones for each in months]
        ),
    }
    billing.load(m, first, **usual | tables)
    return billing.run(m, first)


def paid(run, code):
    """Dollars by participant."""
    totals = run.totals.filter(code=code).values_list("participant__name", "cents")
    return {name: Decimal(cents) / 100 for name, cents in totals}
