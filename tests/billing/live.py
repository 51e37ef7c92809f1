"""A small capacity market whose inputs are uploaded, for July 2018 unless a test says otherwise."""

from datetime import date
from types import SimpleNamespace

from billing.operations import issuing, running
from market.tables import read_uploads
from settlement.operations import UPLOADED, load_inputs
from tests.registry.builders import make_user

JULY, AUGUST = date(2018, 7, 1), date(2018, 8, 1)
TABLES = {
    "settings": "name,value\nrules,2014",
    "zones": """zone,kind,parent,limit_mw,price,average_monthly_per
        ROP,rest_of_pool,,,10,0.25""",
    "resources": """resource,participant,zone,type,status,qualified_mw
        G1,Alpha,ROP,generator,existing,100
        G2,Beta,ROP,generator,existing,300""",
    "obligations": """resource,source,mw,price
        G1,fca,100,10
        G2,fca,300,10""",
    "peak_contributions": """participant,zone,two_years_prior_mw,prior_year_mw
        Gamma,ROP,350,350""",
    "shortages": """zone,start,end
        ROP,2018-07-05T17:00,2018-07-05T18:00""",
    "availability": """resource,hour_start,available_mw
        G1,2018-07-05T17:00,60
        G2,2018-07-05T17:00,300""",
}
"""G1 scores 60%, so it pays 5% × 40% of $12,000,000, and gets a sixth of that back."""
CORRECTED = TABLES["availability"].replace(",60", ",100")


def load(m, month=JULY, **tables):
    files = {
        f"{n}.csv": "\n".join(map(str.strip, t.splitlines())).encode() for n, t in tables.items()
    }
    return load_inputs(actor=m.analyst, upload=read_uploads(files, UPLOADED), month=month)


def market(**tables):
    people = {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma")}
    m = SimpleNamespace(analyst=make_user("settlement_analyst"), **people)
    load(m, **TABLES | tables)
    return m


def run(m, month=JULY, market="capacity"):
    return running.run_now(actor=m.analyst, market=market, month=month)


def issue(m, *runs, **terms):
    """By participant. The months are long past, so a resettlement mends the ISO's error."""
    terms = {"reason": "A corrected reading", "iso_error": True} | terms
    return {
        str(each.participant): each
        for each in issuing.issue_runs(actor=m.analyst, runs=runs, **terms)
    }
