"""Whole auctions, through the API alone."""

import json
from datetime import datetime, timedelta
from decimal import Decimal
from hashlib import sha256

import pytest

from fca.loaders.live import AuctionCase
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from tests.fca import builders, live
from tests.registry.test_api_client import Api, bids, clients, fields

pytestmark = pytest.mark.django_db


def run_out(staff):
    while staff.get()["status"] == "running":
        number = staff.get("next-round/")["number"]
        staff.post("rounds/", {"number": number}, 201)
        staff.post(f"rounds/{number}/close/")
        preview = staff.get(f"rounds/{number}/preview/")
        published = staff.post(f"rounds/{number}/publish/", {"preview_hash": preview["hash"]})
        assert published["outcome"] == preview["outcome"]
    return preview


def test_an_auction_gives_the_awards_of_the_command_line():
    m = live.market(start=False)
    staff, reviewer, alpha, beta = clients(m, "auctioneer", "reviewer", "alpha", "beta")
    assert alpha.items("/auctions/") == []
    assert all(check["ok"] for check in staff.items("checklist/") if check["required"])
    assert staff.post("start/")["status"] == "running"

    beta.post("proxies/", bids(PEAKER=[("6.5", "0")]), 201)
    assert beta.items("proxies/") == bids(PEAKER=[("6.500", "0.000")])["bids"]
    first = staff.post("rounds/", {"number": 1}, 201)
    assert (first["phase"], first["end_price"], first["figures"]) == ("open", "12.000", None)
    receipt = alpha.post("rounds/1/bids/", bids(SOLAR=[("13.5", "40")]), 201)
    assert alpha.get(f"submissions/{receipt['id']}/") == receipt
    solar = {each["resource"]: each for each in alpha.items("positions/")}["SOLAR"]
    assert (solar["offered_mw"], solar["end_of_round_mw"]) == ("80.000", "40.000")
    assert not any(row["awaited"] for row in staff.items("rounds/1/attendance/"))

    staff.post("rounds/1/close/")
    counted = staff.items("rounds/1/counted-bids/")
    assert [(each["participant"], each["price"]) for each in counted] == [("Alpha", "13.500")]
    staff.post("rounds/1/publish/")
    assert staff.items("rounds/1/counted-bids/") == counted
    assert alpha.get()["current_round"]["figures"]["excess_mw"] == "130.000"

    preview = run_out(staff)
    assert staff.get("result/full/") == preview["result"]
    staff.get("next-round/", 404)
    alpha.get("result/", 404)
    assert alpha.items("awards/") == []
    assert staff.post("result/propose/")["proposed_by"] == "auctioneer"
    staff.post("result/approve/", status=403)
    assert reviewer.post("result/approve/")["status"] == "final"

    pairs = ["SOLAR offer 13.5 40", "PEAKER offer 6.5 0"]
    wanted = result_record(builders.clear(live.FLEET, pairs))
    files = {each["name"]: each["text"] for each in staff.get("case/")["files"]}
    assert result_record(clear_auction(AuctionCase(files).auction())) == wanted
    awards = {each.pop("resource"): each for each in staff.items("awards/")}
    assert {n: {**a, "periods": str(a["periods"])} for n, a in awards.items()} == wanted["awards"]
    assert alpha.get("result/")["zones"][0]["price"] == wanted["zones"]["ROP"]["price"]
    assert [each["resource"] for each in alpha.items("awards/")] == ["OLD", "SOLAR"]
    assert len(staff.items("awards/?outcome=cleared&participant=BIGCO")) == 1
    [line] = alpha.items("/obligations/?month=2018-07&resource=SOLAR")
    assert (line["month"], line["mw"]) == ("2018-07", awards["SOLAR"]["cso_mw"])
    assert "final" in alpha.items("/notices/")[0]["subject"]
    assert staff.items("/audit-log/?action=result.approved")[0]["actor"] == "reviewer"


def test_a_receipt_holds_all_that_its_hash_covers():
    m = live.market()
    live.announce(m)
    [alpha] = clients(m, "alpha")
    receipt = alpha.post("rounds/1/bids/", bids(SOLAR=[("13", "20"), ("14.5", "40")], OLD=[]), 201)

    same = ("auction", "correction", "kind", "nonce", "participant", "round", "source")
    content = {key: receipt[key] for key in same} | {
        "user": receipt["submitted_by"],
        "received_at": receipt["received_at"].replace("Z", "+00:00"),
        "pairs": {
            bid["resource"]: [
                [int(Decimal(pair[key]) * 1000) for key in ("price", "mw")] for pair in bid["pairs"]
            ]
            for bid in receipt["bids"]
        },
    }
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    assert sha256(text.encode()).hexdigest() == receipt["hash"]


def test_a_round_is_opened_paused_resumed_and_extended():
    m = live.market()
    staff, alpha = clients(m, "auctioneer", "alpha")
    soon = datetime.fromisoformat(staff.get()["server_time"]) + timedelta(hours=1)
    terms = {"number": 1, "end_price": "13", "opens_at": soon.isoformat()}
    assert staff.post("rounds/", terms, 201)["phase"] == "announced"
    assert alpha.post("rounds/1/bids/", bids(), 409)["faults"][0]["rule"] == "III.13.2.3.2(g)"
    assert staff.post("rounds/1/open/")["phase"] == "open"
    version = alpha.get()["version"]
    assert staff.post("rounds/1/pause/")["phase"] == "paused"
    assert alpha.get()["version"] != version
    assert alpha.post("rounds/1/bids/", bids(), 409)["code"] == "conflict"
    assert staff.post("rounds/1/resume/")["phase"] == "open"
    later = soon + timedelta(days=1)
    extended = staff.post("rounds/1/extend/", {"closes_at": later.isoformat()})
    assert datetime.fromisoformat(extended["closes_at"]) == later
    early = staff.post("rounds/1/extend/", {"closes_at": soon.isoformat()}, 400)
    assert fields(early) == ["closes_at"]
    assert alpha.items("rounds/") == [alpha.get("rounds/1/")]
    posted = staff.post("announcements/", {"text": "Round 1 is extended."}, 201)
    assert alpha.items("announcements/") == [posted]


def test_a_late_correction_is_used_once_and_outdates_the_preview():
    m = live.market()
    staff, alpha, beta = clients(m, "auctioneer", "alpha", "beta")
    live.announce(m)
    live.close(m)
    stale = staff.get("rounds/1/preview/")["hash"]
    leave = {"participant": "Alpha", "reason": "Its line was down."}
    unknown = staff.post("rounds/1/corrections/", {**leave, "participant": "Nobody"}, 400)
    assert fields(unknown) == ["participant"]
    correction = staff.post("rounds/1/corrections/", leave, 201)
    staff.post("rounds/1/publish/", status=409)

    beta.post("rounds/1/bids/", bids(), 409)
    receipt = alpha.post("rounds/1/bids/", bids(SOLAR=[("13", "0")]), 201)
    alpha.post("rounds/1/bids/", bids(), 409)
    assert receipt["correction"] == correction["id"]
    [own] = alpha.items("rounds/1/corrections/")
    assert (own["submission"], own["reason"]) == (receipt["id"], None)
    assert beta.items("rounds/1/corrections/") == []
    staff.post("rounds/1/publish/", {"preview_hash": stale}, 409)


def test_a_reviewer_retains_a_de_list_bid_and_its_owner_is_told():
    m = live.market(bids=["OLD static 13 0"])
    staff, reviewer, alpha = clients(m, "auctioneer", "reviewer", "alpha")
    assert alpha.items("positions/")[0]["accepted"][0]["kind"] == "static"
    live.announce(m)
    live.close(m)
    [review] = reviewer.items("rounds/1/reviews/")
    assert (review["leaving_mw"], review["retained"]) == ("60.000", False)
    bid = {key: review[key] for key in ("resource", "kind", "price")}
    decide = {**bid, "retained": True, "reason": "Voltage support."}
    staff.post("rounds/1/decisions/", decide, 403)
    decision = reviewer.post("rounds/1/decisions/", decide, 201)
    assert reviewer.items("rounds/1/reviews/")[0]["decision"] == decision
    assert alpha.items("/notices/") == []
    staff.post("rounds/1/publish/")
    assert staff.items("rounds/1/decisions/") == [decision]
    assert "Voltage support." in alpha.items("/notices/")[0]["body"]


def test_a_mock_auction_is_set_up_and_writes_no_obligation():
    m = live.market(start=False, zones=["NORTH export_constrained ROP 500"])
    new = {"name": "Practice", "period": 2018, "is_mock": True}
    m.auction.pk = Api(m.auctioneer).post("auctions/", new, 201)["id"]
    staff, reviewer, alpha = clients(m, "auctioneer", "reviewer", "alpha")
    terms = staff.get("terms/")
    del terms["net_icr_mw"]
    assert fields(staff.put("terms/", {**terms, "players": ["Alpha", "?"]}, 400)) == ["players[1]"]
    changed = staff.put("terms/", {**terms, "cone": "12.5", "players": ["Alpha"]})
    assert (changed["cone"], changed["players"]) == ("12.500", ["Alpha"])
    plan = {"automatic": False, "round_minutes": 5, "recess_minutes": 0}
    assert staff.put("schedule/", plan) == plan
    zones = staff.items("zones/")
    assert [(z["parent"], z["limit_mw"]) for z in zones] == [(None, None), ("ROP", "500.000")]

    staff.post("start/")
    assert (alpha.get("schedule/"), alpha.items("zones/")) == (plan, zones)
    assert alpha.get("terms/") == {**changed, "players": None, "end_prices": None}
    staff.put("terms/", terms, 409)
    run_out(staff)
    staff.post("result/propose/")
    reviewer.post("result/approve/")
    assert [each["name"] for each in staff.items("/auctions/?is_mock=true")] == ["Practice"]
    assert [each["status"] for each in staff.items("/auctions/?is_mock=false")] == ["setup"]
    assert staff.get("/auctions/?period=2018")["count"] == 2
    assert staff.items("/obligations/") == []
