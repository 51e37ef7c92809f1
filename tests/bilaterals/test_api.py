"""Trading through the API. `Api` holds every answer to the OpenAPI document."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from threading import Barrier
from unittest.mock import patch

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from bilaterals.models import Event, Trade
from bilaterals.operations import reviewing, trading, windows
from registry import audit
from tests.bilaterals import live
from tests.bilaterals.live import PERIOD
from tests.registry.builders import token_for
from tests.registry.test_api_client import Api, fields

pytestmark = pytest.mark.django_db
FIRST = {"version": 1}


@pytest.fixture
def m():
    return live.market()


def clients(m, *names):
    return [Api(getattr(m, name), "bilaterals/") for name in names]


def supply(source, sink, mw, **more):
    sides = {"transferring": source, "acquiring": sink}
    return {"period": PERIOD, "term": "annual", **sides, "mw": mw, **more}


def offer(api, *terms, **more):
    return f"trades/{api.post('supply/submit/', supply(*terms, **more), 201)['id']}/"


def test_a_trade_is_amended_confirmed_by_version_and_hidden_from_others(m):
    alpha, beta, gamma = clients(m, "alpha", "beta", "gamma")
    terms = supply("R3", "R1", "1.500", price="2.25", reference="'deal 1")
    made = alpha.post("supply/submit/", terms, 201, key="a")
    assert alpha.post("supply/submit/", terms, 201, key="a") == made
    assert (made["terms"], made["awaiting"]) == (terms | {"price": "2.250"}, "Beta")
    path = f"trades/{made['id']}/"
    assert gamma.get(path, 404) == gamma.get("trades/999/", 404)
    gamma.get(f"/qualification/periods/{2**63}/projects/", 404)
    for step in ("confirm/", "decline/", "withdraw/"):
        gamma.post(path + step, FIRST, 404)
    gamma.post(path + "amend/", {**FIRST, "terms": terms}, 404)
    alpha.post(path + "confirm/", FIRST, 403)

    stray = alpha.post(path + "amend/", {**FIRST, "terms": terms | {"zone": "ROP"}}, 400)
    assert fields(stray) == ["terms.zone"]
    alpha.post(path + "amend/", {**FIRST, "terms": {}}, 400)
    amended = alpha.post(path + "amend/", {**FIRST, "terms": {"mw": "20"}})
    assert amended["terms"] == made["terms"] | {"mw": "20.000"}
    assert "version 2" in beta.post(path + "confirm/", FIRST, 409)["message"]
    done = beta.post(path + "confirm/", {"version": 2}, key="c")
    assert (done["status"], done["terms"]["mw"], done["awaiting"]) == ("confirmed", "20.000", None)
    assert beta.post(path + "confirm/", {"version": 2}, key="c") == done
    assert "is confirmed" in beta.post(path + "decline/", {"version": 2}, 409)["message"]
    assert [(each["action"], each["by"]) for each in beta.get(path)["history"]] == [
        ("submitted", None),
        ("amended", None),
        ("confirmed", "beta-bidder"),
    ]
    assert alpha.post(path + "withdraw/", {"version": 2})["status"] == "withdrawn"


def test_a_batch_is_all_or_none_and_no_answer_tells_the_other_sides_figures(m):
    [alpha] = clients(m, "alpha")
    batch = [supply("R3", "R1", "5"), supply("R3", "R1", "251"), supply("R3", "NONE", "1")]
    refused = alpha.post("supply/submit-many/", {"trades": batch}, 400)
    assert fields(refused) == ["trades[1].mw", "trades[2].acquiring"]
    [breach] = alpha.post("supply/check/", batch[1])["breaches"]
    assert (breach["rule"], breach["missed_by_mw"]) == ("III.13.5.1(b)", "1.000")
    too_much_for_beta = supply("R3", "R1", "101")
    assert alpha.post("supply/check/", too_much_for_beta)["passes"]
    assert not Trade.objects.exists()
    made = alpha.post("supply/submit-many/", {"trades": [batch[0], too_much_for_beta]}, 201)
    assert [each["status"] for each in made["trades"]] == ["pending", "rejected"]
    assert made["trades"][1]["reasons"][0]["missed_by_mw"] is None


def test_filters_and_the_feed(m):
    alpha, beta, gamma, staff = clients(m, "alpha", "beta", "gamma", "reviewer")
    start = beta.get("events/")
    offer(alpha, "R3", "R1", "1", reference="17")
    offer(beta, "R2", "R3", "2")
    gamma.post(offer(alpha, "I1", "I2", "3") + "decline/", FIRST)

    def found(api, query):
        return [each["terms"]["mw"][0] for each in api.items(f"trades/?{query}")]

    assert found(beta, "") == found(beta, f"kind=supply&window={m.window.pk}") == ["1", "2"]
    assert found(beta, "awaiting_me=true") == found(beta, "reference=17") == ["1"]
    assert found(beta, "awaiting_me=false") == found(staff, "resource=R2") == ["2"]
    assert found(staff, "status=declined") == ["3"]
    with time_machine.travel(m.window.closes_at):
        assert found(clients(m, "beta")[0], "status=expired") == ["1", "2"]

    one = beta.get(f"events/?page_size=1&cursor={start['cursor']}")
    two = beta.get(f"events/?page_size=1&cursor={one['cursor']}")
    seen = [(page["events"][0]["terms"]["mw"], page["more"]) for page in (one, two)]
    assert seen == [("1.000", True), ("2.000", False)]
    assert beta.get(f"events/?cursor={two['cursor']}") == two | {"events": []}
    gamma.get(f"events/?cursor={two['cursor']}", 404)
    for query in ("cursor=", "cursor=7", "page_size=0", "page_size=", "page=2"):
        beta.get(f"events/?{query}", 400)


def test_staff_run_a_window_and_the_position_follows(m):
    alpha, beta, staff = clients(m, "alpha", "beta", "reviewer")
    paths = [offer(alpha, *terms) for terms in (("I1", "R1", "30"), ("R3", "R2", "5"))]
    for path in paths:
        beta.post(path + "confirm/", FIRST)
    [gamma] = clients(m, "gamma")
    gamma.post(offer(beta, "R2", "I2", "25") + "confirm/", FIRST)
    window = f"windows/{m.window.pk}/"
    alpha.get(window + "preview/", 403)
    stale = {"digest": staff.get(window + "preview/")["digest"]}
    assert staff.post(paths[1] + "local-need/", {"need": "Voltage"})["local_need"] == "Voltage"
    assert alpha.get(paths[1])["local_need"] is None
    assert staff.post(window + "close/", {})["phase"] == "closed"
    staff.post(window + "commit/", stale, 409)

    # Alone, the 30 MW would take the zone 20 MW under its requirement. Net, it is 5 MW over.
    seen, before = staff.get(window + "preview/"), timezone.now()
    assert (seen["method"], seen["saved_by_netting_mw"]) == ("netted", "30.000")
    assert [each["status"] for each in seen["decisions"]] == ["approved", "rejected", "approved"]
    done = staff.post(window + "commit/", {"digest": seen["digest"]}, key="k")
    assert (done["approved_mw"], done["window"]["phase"]) == ("55.000", "reviewed")
    assert staff.post(window + "commit/", {"digest": seen["digest"]}, key="k") == done

    position = f"/position/?resource=I1&period={PERIOD}"
    june = alpha.get(position)["months"][0]
    assert [june["obligation_mw"], june["lines"][1]["mw"]] == ["280.000", "-30.000"]
    earlier = alpha.get(f"{position}&as_of={before:%Y-%m-%dT%H:%M:%S.%f}Z")
    assert earlier["months"][0]["obligation_mw"] == "310.000"
    beta.get(position, 404)


def test_what_the_reviewer_records_limits_trades(m):
    beta, staff = clients(m, "beta", "reviewer")
    july, now = f"{PERIOD}-07", timezone.now()
    times = {"opens_at": now.isoformat(), "closes_at": (now + timedelta(days=1)).isoformat()}
    assert staff.post("windows/", {"period": PERIOD, "term": july, **times}, 201)["term"] == july
    profile = {"cnr_capability_mw": None, "reserve_zone": "", "settlement_only": False}
    for count, (path, body) in enumerate(
        {
            "/commercial-operations/": {"resource": "R1", "day": "2020-01-01"},
            "/outages/": {"resource": "R1", "month": july, "approved": True},
            "/profiles/": {"resource": "R1", **profile, "poorly_performing": True},
            "/assurances/": {"participant": "Beta", "compliant": False, "reason": "No letter"},
        }.items()
    ):
        beta.post(path, body, 403)
        assert staff.post(path, body, 201, key=path) == body
        checked = beta.post("supply/check/", supply("R3", "R1", "1", term=july))
        assert len(checked["breaches"]) == count


def test_load_and_supplemental_trades_are_approved_on_confirmation(m):
    alpha, beta, staff = clients(m, "alpha", "beta", "reviewer")
    profile = {"reserve_zone": "", "settlement_only": False, "poorly_performing": False}
    staff.post("/profiles/", {"resource": "R3", "cnr_capability_mw": "300", **profile}, 201)
    day, month = f"{PERIOD}-07-02", f"{PERIOD}-07"
    days = {"resource": "R3", "first_day": day, "last_day": day, "mw": "40"}
    assert alpha.post("designations/", days, 201)["days"][0]["accepted"]
    assert [len(api.items("designations/")) for api in (alpha, beta)] == [1, 0]
    load = {"transferring": "Alpha", "acquiring": "Beta", "zone": "ROP"}
    hours = {"start": f"{day}T10:00", "end": f"{day}T12:00"}
    for kind, terms in {
        "load": {**load, "first_month": month, "last_month": month},
        "supplemental": {"supplemental": "R3", "supplemented": "R1", **hours},
    }.items():
        path = f"trades/{alpha.post(f'{kind}/submit/', {**terms, 'mw': '10'}, 201)['id']}/"
        assert beta.post(path + "confirm/", FIRST)["status"] == "approved"
        assert alpha.get(path)["first_bill_deadline"]


@pytest.mark.parametrize("change", ["version 2", "is withdrawn", "window closed"])
def test_a_change_made_while_a_confirmation_waits_for_the_lock_is_seen(m, change):
    trade, operation = live.submit(m.alpha, live.supply("R3", "R1", 5)), audit.operation
    named = {"actor": m.alpha, "trade_id": trade.pk, "version": 1}

    def overtaken(*scope):
        audit.operation = operation  # Only once: logging the refusal is an operation too.
        if change == "version 2":
            trading.amend(**named, terms=live.supply("R3", "R1", 50))
        elif change == "is withdrawn":
            trading.withdraw(**named)
        else:
            windows.move_close(actor=m.reviewer, window=m.window)
        return operation(*scope)

    [beta] = clients(m, "beta")
    with patch.object(audit, "operation", overtaken):
        path = f"trades/{trade.pk}/confirm/"
        if change == "window closed":  # It arrived first, so it is on time.
            assert beta.post(path, FIRST)["status"] == "confirmed"
        else:
            assert change in beta.post(path, FIRST, 409)["message"]


@pytest.mark.django_db(transaction=True)
def test_races_have_one_winner_and_slow_work_holds_no_lock(m):
    alpha, beta, staff = clients(m, "alpha", "beta", "reviewer")

    def race(*requests):
        gate = Barrier(len(requests))

        def run(request):
            api, path, body, key = request
            gate.wait(timeout=60)
            try:
                return api.send("post", path, body, key)
            finally:
                connection.close()

        with ThreadPoolExecutor(len(requests)) as pool:
            return sorted(pool.map(run, requests), key=lambda answer: answer.status_code)

    # R1 has room for only one of the two.
    paths = [offer(alpha, "R3", "R1", "60") + "confirm/" for _ in range(2)]
    won, lost = race(*((beta, path, FIRST, path) for path in paths))
    assert (won.status_code, lost.status_code) == (200, 409)
    assert "misses by 20" in lost.json()["error"]["message"]

    window = f"windows/{m.window.pk}/"
    staff.post(window + "close/", {})
    commit = (staff, window + "commit/", {"digest": staff.get(window + "preview/")["digest"]}, "k")
    both_working, review_of = Barrier(2), reviewing.review_of

    def slow(files):
        both_working.wait(timeout=60)
        return review_of(files)

    with patch.object(reviewing, "review_of", slow):
        first, second = race(commit, commit)
    assert (first.status_code, first.json()) == (200, second.json())
    assert live.held("R1") == 260_000
    assert list(audit.chain_faults()) == []


@pytest.mark.one_database
@pytest.mark.django_db(transaction=True)
def test_the_manuals_client_survives_a_lost_answer(m, live_server):
    manual = (Path(__file__).parents[2] / "docs/guides/api-developer.md").read_text()
    client = {}
    exec(re.search(r"## Confirming from.*?```python\n(.*?)```", manual, re.DOTALL)[1], client)
    send, lost = client["urlopen"], []

    def unreliable(request, timeout):
        answer = send(request, timeout=timeout)
        if request.data and not lost:
            lost.append(answer.read())
            raise ConnectionResetError
        return answer

    client["urlopen"] = unreliable
    client["print"] = lambda trade, _: refused.append(trade)
    token, refused = token_for(m.beta).split()[1], []

    def poll(cursor=None):
        def is_agreed(terms):
            return terms["reference"] == "agreed"

        return client["confirm_agreed"](live_server.url, token, is_agreed, cursor)

    def propose(user, reference="agreed"):
        return live.submit(user, live.supply("R3", "R1", 5, reference=reference))

    trades = [propose(m.alpha), propose(m.alpha), propose(m.beta)]
    changed = live.supply("R3", "R1", 50)
    trading.amend(actor=m.alpha, trade_id=trades[1].pk, version=1, terms=changed)
    cursor = poll()
    trades.append(propose(m.alpha))
    poll(cursor)
    confirmed = Event.objects.filter(action="confirmed", participant=m.beta.participant)
    assert [each.trade for each in confirmed.order_by("pk")] == [trades[0], trades[3]]
    assert (len(lost), refused) == (1, [trades[1].pk, trades[2].pk])
