"""Command lines that between them use the whole program, on the market of `story.py`."""

import json
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
SERVERS = ("demo", "serve", "worker")
"""These do not end, so `installed.py` starts them itself."""

LINES = """
verify --json
export_case auction --kind auction --auction 1
export_case qualification --kind qualification --period 2018
export_case bilaterals --kind bilaterals --window 1
export_case reconfiguration --kind reconfiguration --auction 1
export_case capacity --kind capacity --month 2018-07
export_case energy --kind energy --month 2019-01
export_case day-ahead --kind day-ahead --day 2019-01-09
export_case real-time-day --kind real-time --day 2019-01-09
export_case ancillary --kind ancillary --month 2019-01
export_case billed-reserves --kind reserves --month 2019-01
qualify qualification --json --out qualified
qualify filed --json
qualify unpriced --json
clear_auction auction --json --out cleared --report report.html
clear_auction cases/auction/substitution-makes-a-bid-whole --json --out substituted
next_period auction --json --out following
review_bilaterals bilaterals --json --out reviewed
clear_reconfiguration reconfiguration --json --out reconfigured
settle_capacity capacity --json --out paid
settle_capacity poor --json
settle_capacity cases/capacity/monthly-stop-loss --json --out scored
project_revenue cases/outlook/two-hours-in-august --json --out projected --report outlook.html
sample auction sampled
compare cases/auction/import-zone-separates cases/auction/interface-rationed --json --out compared
sweep clear_auction cases/auction/interface-rationed --scenarios scenarios.csv --json --out swept
settle_energy cases/energy/two-settlement --json --out settled
screen_energy cases/energy/two-settlement --window 1 --json --out screened
settle_ancillary cases/ancillary/credit-and-close-out --json --out closed
settle_reserves cases/reserves/two-priced-intervals --json --out reserved
calculate_claims cases/claims/a-slow-start --json --out claimed
clear_forward_reserve cases/reserves/ten-minute-stands-in --json --out procured
clear_day_ahead network --json --out scheduled
clear_day_ahead units.json --json
dispatch_real_time cases/real-time/reserve-zone-short --json --out dispatched
fit_strikes history --json --out struck
convert prices.csv --out converted
reconcile statement.csv --json
import_case next --kind auction --preview --json
import_case filed --kind qualification --preview --json
import_case capacity --kind capacity --preview --json
import_case energy --kind energy --preview --json
import_case real-time-day --kind real-time --preview --json
create_administrator chief
create_user watcher --role monitor
backup market.zip --json
restore market.zip --replace --json
"""
STATUSES = {"reconcile": 1, "create_administrator": 2}
"""The statement is out by a dollar, and the market already has its ISO administrator."""

# These tables bring out the JSON keys that no worked case does.
_RETIREMENT = "resource,kind,price,mw\nSPARE,retirement,,0"
_NETWORK = {
    "locations": "location,kind\nHUB,hub\nFAR,node",
    "lines": "line,from_location,to_location,reactance\nTIE,HUB,FAR,1",
    "capabilities": "asset,capacity_mw\nA,400",
}
_POOR = {
    "settings": "name,value\nmonth,2018-07\nrules,2014",
    "zones": "zone,kind,parent,limit_mw,price\nROP,rest_of_pool,,,10",
    "monthly_per": "\n".join(
        ["zone,month,per", *(f"ROP,{2017 + n // 12}-{n % 12 + 1:02},0.25" for n in range(6, 18))]
    ),
    "performance_history": """resource,period,score,failed_events
        G1,2015,0.1,9
        G1,2016,0.1,9
        G1,2017,0.1,9""",
}


def runs(lines=LINES):
    return [line.split() for line in lines.strip().splitlines()]


def write_inputs(folder):
    """What the lines read, besides what an earlier one writes."""
    from tests.billing import live as billing
    from tests.dasi import test_pglib, test_strikes
    from tests.energy import test_convert, test_reconcile
    from tests.fca import builders, live
    from tests.qualification.live import TABLES

    shutil.copytree(ROOT / "tests" / "cases", folder / "cases")
    builders.write(folder / "next", live.FLEET, period=2023, rules=2014)
    shutil.copytree(folder / "cases" / "day-ahead" / "price-cascade", folder / "network")
    filed = TABLES | {
        "settings": TABLES["settings"].replace("2018", "2021") + "\nrules,2014",
        "bids": _RETIREMENT,
    }
    cases = {
        "filed": filed,
        "unpriced": {name: text for name, text in filed.items() if name != "demand_curves"},
        "poor": billing.TABLES | _POOR,
        "network": _NETWORK,
    }
    texts = {f"{case}/{name}.csv": text for case in cases for name, text in cases[case].items()}
    texts |= {f"history/{name}": text for name, text in test_strikes.files().items()}
    texts["scenarios.csv"] = "scenario,action,table,rows,column,value\nS,add,demand_curves,,mw,1"
    texts["units.json"] = json.dumps(test_pglib.case([30, 40], A=test_pglib.unit()))
    texts["prices.csv"] = test_convert.hourly(["01", "02"], "07/01/2019").decode()
    texts["statement.csv"] = test_reconcile.day_ahead("1,7,0,-105,-105,10,-1051").decode()
    for name, text in texts.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("\n".join(map(str.strip, text.splitlines())), encoding="utf-8")
