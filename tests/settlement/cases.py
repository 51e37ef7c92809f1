"""Small capacity cases, read through the tables. Rows are separated by spaces or new lines."""

import re
from decimal import Decimal

import pytest

from market.faults import Refusal
from market.tables import read_uploads
from settlement.rules.codes import CODES
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from
from tests.amounts import dollars_by_participant

HEADERS = {
    "zones": "zone,kind,parent,limit_mw,price,average_monthly_per,condition,existing_rate",
    "resources": "resource,participant,zone,type,qualified_mw,settlement_only,cnr_capability_mw",
    "obligations": "resource,source,mw,price,month,basis",
    "peak_contributions": "participant,zone,two_years_prior_mw,prior_year_mw",
    "shortages": "zone,start,end",
    "availability": "resource,hour_start,available_mw",
    "supplemental_bilaterals": "supplemental,supplemented,start,end,mw",
    "forced_outages": "resource,start,end",
    "demand_reductions": "resource,month,mw,net_supply_mw",
    "demand_audits": "resource,month,mw",
    "transfer_rights": "participant,zone,kind,mw",
    "exports": "resource,interface,mw",
}
ROP = "ROP,rest_of_pool,,,10,0"
BASE = {
    "zones": ROP,
    "resources": "G1,A,ROP,generator,100 G2,B,ROP,generator,300",
    "obligations": "G1,fca,100,10 G2,fca,300,10",
    "peak_contributions": "L,ROP,350,350",
}
"""G1 is paid $1,000,000 a month, so an event that it misses altogether costs it $600,000."""


def _text(name, rows):
    """A first row that starts with `#` is the header. Short rows are filled with blanks."""
    rows = rows.split() if isinstance(rows, str) else list(rows)
    header = rows.pop(0)[1:] if rows and rows[0].startswith("#") else HEADERS[name]
    rows = [row + "," * (header.count(",") - row.count(",")) for row in rows]
    if name == "resources":
        header, rows = f"{header},status", [f"{row},existing" for row in rows]
    return "\n".join([header, *rows])


def read(month="2018-07", settings="", files=(), **tables):
    texts = {f"{name}.csv": _text(name, rows) for name, rows in (BASE | tables).items()}
    texts["settings.csv"] = "\n".join(
        ["name,value", f"month,{month}", "rules,2014", *settings.split()]
    )
    uploads = {name: text.encode() for name, text in (texts | dict(files)).items()}
    return read_uploads(uploads, TABLES)


def settle(*settings, **tables):
    return settle_capacity(capacity_from(read(*settings, **tables)))


def participants(result):
    case = result.case
    rows = [*case.resources.values(), *case.peak_contributions, *case.hqiccs, *case.network_load]
    rows += [*case.transfer_rights, *case.entitlements]
    return {row.participant for row in rows} | {row.acquiring for row in case.load_bilaterals}


def paid(result, code):
    """Dollars by participant."""
    return dollars_by_participant(result.settlement.totals(), code, CODES, participants(result))


def monthly(result, code, participant):
    """Dollars by the month's number."""
    assert code in CODES
    assert participant in participants(result)
    return {
        line.start.month: Decimal(line.cents) / 100
        for line in result.settlement.lines
        if (line.code, line.participant) == (code, participant)
    }


def warnings(result):
    return " ".join(map(str, result.settlement.warnings))


def refused(words):
    return pytest.raises(Refusal, match=re.escape(words))


def short(day, *spans, zone="ROP"):
    """Shortages such as `17:00-18:30`."""
    return [f"{zone},{day}T{span[:5]},{day}T{span[6:]}" for span in spans]


def readings(days, hours=range(24), **mw):
    return [f"{n},{d}T{h:02}:00,{each}" for n, each in mw.items() for d in days for h in hours]
