"""Small cases for the rules. Every one goes through the tables."""

from market.tables import csv_text, read_uploads
from qualification.output.records import result_record
from qualification.rules.qualify import qualify
from qualification.tables import TABLES, located, qualification_from

SETTINGS = {
    "period": 2018,
    "net_icr_mw": 100,
    "cone": 16,
    "net_cone": 10,
    "dynamic_delist_threshold": 4,
}
ZONES = "zone,kind,parent,limit_mw; ROP,rest_of_pool,,; NY,interface,ROP,100"
CURVE = "zone,mw,price; ROP,1000,16; ROP,1160,0"
MILESTONES = ("permits", "financing", "site_construction", "commercial_operation")


def unit(name, mw="", owner=None, **terms):
    row = {"resource": name, "participant": owner or name, "zone": "ROP", "type": "generator"}
    return row | {"status": "existing", "qualified_mw": mw} | terms


def project(name, mw=50, **terms):
    row = {"resource": name, "summer_mw": mw, "winter_mw": mw, "site_control": "owned"}
    return row | {"queue_position": 1, "deposit": 10**7} | terms


def schedule(*names, due="2017-06-01"):
    return [{"resource": n, "milestone": m, "due": due} for n in names for m in MILESTONES]


def rated(name, summer, winter):
    """Each season's ratings, oldest first and ending in 2014."""
    return [
        {"resource": name, "season": season, "year": 2015 - len(values) + n, "mw": mw}
        for season, values in (("summer", summer), ("winter", winter))
        for n, mw in enumerate(values)
    ]


def text_of(table):
    """A table is a list of rows, or CSV with `;` between its lines."""
    if isinstance(table, str):
        return "\n".join(line.strip() for line in table.split(";"))
    header = list(dict.fromkeys(column for row in table for column in row))
    return csv_text(header, ([str(row.get(column, "")) for column in header] for row in table))


def run(settings=None, **tables):
    rows = [{"name": n, "value": v} for n, v in (SETTINGS | (settings or {})).items() if v != ""]
    tables = {"settings": rows, "zones": ZONES, "demand_curves": CURVE} | tables
    files = {f"{name}.csv": text_of(table).encode() for name, table in tables.items() if table}
    case = read_uploads(files, TABLES)
    inputs = qualification_from(case)
    with located(case):
        return qualify(inputs)


def record(settings=None, **tables):
    return result_record(run(settings, **tables))


def seasons(result, name):
    figure = result.figures[name]
    return figure.summer / 1000, figure.winter / 1000, figure.qualified / 1000
