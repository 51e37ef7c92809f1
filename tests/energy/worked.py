"""Settles tables that are given as text."""

from datetime import datetime

from energy.rules.codes import CODES
from energy.rules.settle import settle_energy
from energy.tables import TABLES
from energy.tables.reading import energy_from
from market.tables import read_uploads
from tests.amounts import dollars_by_participant
from tests.energy.reference import intervals

AT = "2018-07-05T17:00-04:00"
HEADERS = {
    "settings": "name,value",
    "locations": "location,kind",
    "assets": "asset,kind,location,domain,from_domain,paired_with,net_supply",
    "ownership": "asset,participant,share,start,end",
    "prices": "market,location,interval_start,minutes,energy,congestion,loss",
    "day_ahead": "participant,location,kind,hour_start,mwh,asset",
    "meters": "asset,hour_start,mwh",
    "five_minute_meters": "asset,interval_start,mwh",
    "telemetry": "asset,interval_start,mw",
    "dispatch": "asset,hour_start,desired_mw",
    "unit_offers": "asset,eco_min_mw,eco_max_mw,must_run",
    "energy_offers": "asset,mw,price",
    "external_schedules": "participant,location,kind,hour_start,mwh,transaction",
    "internal_bilaterals": "market,seller,buyer,location,hour_start,mwh,kind",
    "ftrs": "participant,source,sink,mw,paid",
    "near_locations": "source,sink,location,end",
    "emergency_offers": "participant,location,hour_start,mwh,price",
    "emergency_needs": "hour_start,mwh",
    "congestion_year": "participant,deficiency,net_congestion",
    "emergency_energy": "kind,location,hour_start,mwh,price,participant",
    "network_load": "participant,mw,month",
}


def settle_text(tables):
    files = {f"{name}.csv": text.encode() for name, text in tables.items()}
    return settle_energy(energy_from(read_uploads(files, TABLES)))


def halves(row, first, second, hour=AT):
    """Twelve rows, where `@` is each interval and `?` is one value, then from half past another."""
    starts = intervals(datetime.fromisoformat(hour))
    return " ".join(
        row.replace("@", start.isoformat()).replace("?", str(second if n > 5 else first))
        for n, start in enumerate(starts)
    )


def settle(hour=AT, **tables):
    """Spaces part the rows, and `@` is the hour.

    Unless it is told otherwise, energy costs $30 day-ahead. In real time it costs $20 and then $50,
    which is $35 on a flat profile.
    """
    places = ("N", "Z", "X")
    tables.setdefault("locations", "N,node Z,load_zone X,external")
    prices = (f"da,{p},@,60,30,0,0 " + halves(f"rt,{p},@,5,?,0,0", 20, 50, hour) for p in places)
    tables.setdefault("prices", " ".join(prices))
    texts = {}
    for name, rows in tables.items():
        header = HEADERS[name]
        full = (row + "," * (header.count(",") - row.count(",")) for row in rows.split())
        texts[name] = "\n".join([header, *full]).replace("@", hour)
    return settle_text(texts)


def dollars(result, code):
    return dollars_by_participant(result.totals, code, CODES, result.settler.network.participants)
