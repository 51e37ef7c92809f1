"""Real servers and workers, in processes of their own."""

import json
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import pytest

from benchmarks.site import wait_for
from tests.fca.builders import base, write

BIDDERS = 40


@pytest.mark.django_db
@pytest.mark.one_database
@pytest.mark.slow
def test_an_auction_survives_a_kill_in_mid_round_and_the_worker_carries_it_on(
    migrated_site, tmp_path
):
    """On SQLite, with the embedded worker. The drill does the same to PostgreSQL and Redis."""
    fleet = [base(1100), *(f"N{n} P{n} ROP generator new 2" for n in range(BIDDERS))]
    site = migrated_site()
    site.fcm("import_case", write(tmp_path / "case", fleet))
    tokens = site.tokens()
    staff = tokens["auctioneer"]
    site.start()
    site.api(
        "PUT", "schedule/", staff, {"automatic": True, "round_minutes": 30, "recess_minutes": 0}
    )
    site.api("POST", "start/", staff)
    site.api("POST", "rounds/", staff, {"number": 1})

    def submit(n):
        body = {"bids": [{"resource": f"N{n}", "pairs": [{"price": "13", "mw": "0"}]}]}
        return site.api("POST", "rounds/1/bids/", tokens[f"P{n}"], body, key="once")

    receipts = {}
    with ThreadPoolExecutor(6) as pool:
        pending = {n: pool.submit(submit, n) for n in range(BIDDERS)}
        pending[BIDDERS // 3].result()
        site.kill()
        for n, answer in pending.items():
            if not isinstance(answer.exception(), OSError | HTTPException):
                receipts[n] = answer.result()

    site.start()
    again = {n: submit(n) for n in range(BIDDERS)}
    assert receipts.items() <= again.items()
    assert site.api("GET", "submissions/", tokens["P0"])["count"] == 1
    for number in (1, 2, 3):
        path = f"/api/v1/auctions/1/rounds/{number}/close/"
        wait_for(lambda path=path: site.request("POST", path, staff)[0] == 200)
    wait_for(lambda: site.api("GET", "", staff)["status"] == "concluded")

    assert json.loads(site.fcm("verify", "--json"))["ok"]
    site.fcm("export_case", tmp_path / "out")
    zone = json.loads(site.fcm("clear_auction", tmp_path / "out", "--json"))["zones"]["ROP"]
    assert (zone["price"], zone["cleared_mw"]) == ("6.000", "1100.000")
    assert "traceback" not in (site.home / "log").read_text().lower()


@pytest.mark.django_db
@pytest.mark.one_database
def test_the_demo_will_not_open_a_real_market(migrated_site, tmp_path):
    site = migrated_site()
    site.fcm("import_case", write(tmp_path / "case", [base(1100)]))
    with pytest.raises(RuntimeError, match="holds a real market"):
        site.fcm("demo", "--port", site.port)
