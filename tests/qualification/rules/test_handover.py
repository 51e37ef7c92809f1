from hypothesis import given, reject, settings
from hypothesis import strategies as st

from fca.rules.auction import clear_auction
from market.auction_inputs.tables.declarations import TABLES
from market.auction_inputs.tables.reading import auction_from
from market.faults import Refusal
from market.tables import read_uploads
from qualification.output.files import result_files
from qualification.output.records import result_record
from tests.qualification.rules.cases import project, rated, run, schedule, unit

PRICES = [20, 17, 16, 9, 6, 3, 0.001, 0]


@st.composite
def cases(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    def curve(name, kinds, prices):
        chosen = draw(st.lists(st.sampled_from(prices), unique=True, max_size=3))
        sizes = sorted((one(0, 10, 10, 20, 40, 70) for _ in chosen), reverse=True)
        for price, mw in zip(sorted(chosen, reverse=True), sizes, strict=True):
            kind = one(*kinds, *["retirement"] * (price == 16), *["dynamic"] * (price < 4))
            kind = "offer" if kinds == ["offer"] else kind
            row = {"resource": name, "kind": kind, "price": price, "mw": mw}
            case["bids"].append(row | {"interface": "NY" if kind == "export" else ""})

    case = {name: [] for name in ("resources", "ratings", "bids", "bid_costs", "projects")}
    for name in "ABC":
        terms = one({}, {}, {}, {"rationable": "yes"}, {"eco_min_mw": 10}, {"self_supply_mw": 10})
        case["resources"].append(unit(name, owner=one("X", "Y"), **terms))
        case["ratings"] += rated(name, [one(0.05, 30, 80)], [one(0, 30, 60, 90)])
        case["bid_costs"].append({"resource": name, "monitor_price": one("", *PRICES)})
        curve(name, ["static", "permanent", "export"], PRICES)
    for n, name in enumerate("PQRI"):
        links = {"yields_to": "PQR"[n - 1] if n else "", "replaces": one("A", "A", "")}
        terms = {"zone": "NY", "type": "import"} if name == "I" else links
        terms |= {"replaces": "A"} if name == "R" else {}
        case["resources"].append(unit(name, owner="X", status="new", **terms))
        case["projects"].append(
            project(name, one(4, 50, 300), queue_position=n + 1, winter_mw=one(4, 40, 300))
            | {"requested_price": one(*PRICES), "deposit": one(0, 10**7, 10**7)}
            | {"renewable_exemption": one("no", "no", "yes")}
        )
        curve(name, ["offer"], PRICES[3:])
    case["project_costs"] = [
        {"resource": name, "capital_cost": one(0, 10**7, 10**8), "discount_rate": 0.1}
        | {"operating_cost": 0, "market_revenue": 0}
        for name in "PI"
    ]
    case["composite_offers"] = [
        {"resource": name, "winter_resource": "C", "mw": one(5, 50)} for name in one("", "BP", "B")
    ]
    return case | {"milestones": schedule(*"PQR")}


@settings(max_examples=60)
@given(cases(), st.sampled_from([0, 100, 900]))
def test_whatever_qualifies_opens_an_auction(case, needed):
    case["demand_curves"] = "zone,mw,price; ROP,100,16; ROP,400,0"
    try:
        result = run({"net_icr_mw": needed}, **case)
    except Refusal:
        reject()
    files = result_files(result)
    wanted = {f"{table.name}.csv" for table in TABLES}
    texts = {name: text.encode() for name, text in files.items() if name in wanted}
    auction = auction_from(read_uploads(texts, TABLES))
    assert (auction.resources, set(auction.bids)) == (result.entrants, set(result.bids))
    assert clear_auction(auction).areas.keys() == auction.areas.keys()
    for review in result.bid_reviews.values():
        for bid in review.accepted:
            assert any(bid.mw == was.mw and bid.price <= was.price for was in review.submitted)

    backwards = {n: rows if isinstance(rows, str) else rows[::-1] for n, rows in case.items()}
    again = run({"net_icr_mw": needed}, **backwards)
    assert (result_record(again), result_files(again)) == (result_record(result), files)
