"""Small cases of pay for performance. At $1,200/MWh, a MW for an interval is worth $100."""

from datetime import datetime, timedelta

from tests.settlement import cases

HEADERS = {
    "scarcity": "zone,interval_start,load_mw,reserve_requirement_mw",
    "performance": "resource,interval_start,energy_mw,reserve_mw",
    "performance_bilaterals": "seller,buyer,interval_start,mw",
    "performance_to_date": "resource,payments,max_cso_mw",
    "resource_terms": "resource,energy_efficiency",
}
NOON = "2024-08-01T12:00"
NESTED = (
    "ROP,rest_of_pool,,,1 NNE,export_constrained,ROP,900,1 ME,export_constrained,NNE,900,1 "
    "NB,interface,ME,900,1 SE,import_constrained,ROP,1,1"
)


def fleet(**held):
    """Each resource is its own participant. A value is its MW, or has a zone and a type too."""
    terms = {
        name: (*map(str, [each] if isinstance(each, int) else each),) for name, each in held.items()
    }
    terms = {name: (*each, *("ROP", "generator")[len(each) - 1 :]) for name, each in terms.items()}
    return {
        "resources": [f"{n},{n},{zone},{kind},1000" for n, (_, zone, kind) in terms.items()],
        "obligations": [f"{n},fca,{mw},1" for n, (mw, _, _) in terms.items() if mw != "0"],
    }


def event(load, start=NOON, count=1, zone="ROP", **provided):
    """Some intervals in a row. `load` stands for load and the requirement together."""
    first = datetime.fromisoformat(start)
    starts = [(first + n * timedelta(minutes=5)).isoformat() for n in range(count)]
    return {
        "scarcity": [f"{zone},{each},{load},0" for each in starts],
        "performance": [f"{n},{each},{mw},0" for n, mw in provided.items() for each in starts],
    }


def settle(*parts, month="2024-08", starting=1000, rate=1200, settings="", files=(), **tables):
    """Settle the tables of each part, joined. The zone's price is $1/kW-month."""
    joined = {}
    for part in (*parts, tables):
        for name, rows in part.items():
            joined.setdefault(name, []).extend(rows.split() if isinstance(rows, str) else rows)
    files = dict(files) | {
        f"{name}.csv": "\n".join([header, *joined.pop(name)])
        for name, header in HEADERS.items()
        if name in joined
    }
    given = {"month": month, "starting_price": starting, "performance_rate": rate}
    rows = [f"{name},{value}" for name, value in given.items() if value is not None]
    files["settings.csv"] = "\n".join(["name,value", *rows, *settings.split()])
    return cases.settle(files=files, **({"zones": "ROP,rest_of_pool,,,1"} | joined))


def payments(result):
    return cases.paid(result, "PERFORMANCE_PAYMENT")


def shares(result):
    return cases.paid(result, "PERFORMANCE_REALLOCATION")


def last(result):
    return result.performance[result.case.months[-1]]
