"""A write that is repeated with its key acts once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from unittest.mock import patch

import pytest
from django.db import connection

from fca.models import Submission
from registry import audit
from registry.models import AuditEntry
from tests.fca import live
from tests.registry.builders import make_user
from tests.registry.test_api_client import Api, bids, clients, fields

pytestmark = pytest.mark.django_db
BIDS = "rounds/1/bids/"


def test_a_repeated_bid_gets_its_receipt_even_after_the_round():
    m = live.market()
    [alpha] = clients(m, "alpha")
    live.announce(m)
    key, body = "k" * 100, bids(SOLAR=[("13.5", "40")], OLD=[])
    first = alpha.post(BIDS, body, 201, key=key)
    live.close(m)
    live.publish(m)
    assert alpha.post(BIDS, body, 201, key=key) == first
    for path, other in [(BIDS, bids(OLD=[])), ("rounds/2/bids/", body), ("proxies/", body)]:
        assert alpha.post(path, other, 409, key=key)["code"] == "key_reused"
    assert alpha.post(BIDS, body, 409, key="new")["code"] == "conflict"
    assert Submission.objects.count() == 1


def test_colleagues_do_not_share_keys():
    m = live.market()
    m.colleague = make_user("administrator", "Alpha")
    live.announce(m)
    receipts = [api.post(BIDS, bids(), 201, key="1") for api in clients(m, "alpha", "colleague")]
    assert [each["submitted_by"] for each in receipts] == ["alpha-bidder", "alpha-administrator"]


def test_a_repeated_action_gets_its_first_answer():
    m = live.market()
    [staff] = clients(m, "auctioneer")
    first = staff.post("rounds/", {"number": 1, "end_price": "13"}, 201, key="a")
    staff.post("rounds/1/close/", key="b")
    entries = AuditEntry.objects.count()
    assert staff.post("rounds/", {"end_price": 13.0, "number": 1}, 201, key="a") == first
    assert staff.post("rounds/", {"number": 1}, 409, key="a")["code"] == "key_reused"
    for path in ("rounds/1/pause/", "rounds/2/close/"):
        assert staff.post(path, status=409, key="b")["code"] == "key_reused"
    assert AuditEntry.objects.count() == entries


def test_a_failure_leaves_the_key_free():
    m = live.market()
    [staff] = clients(m, "auctioneer")
    staff.post("rounds/", {"number": 2}, 409, key="a")
    assert staff.post("rounds/", {"number": 1}, 201, key="a")["number"] == 1


def test_an_action_whose_answer_cannot_be_stored_is_undone():
    m = live.market()
    [staff] = clients(m, "auctioneer")
    failing = patch("registry.idempotency.StoredResponse", side_effect=OSError("disk full"))
    with failing, pytest.raises(OSError, match="disk full"):
        staff.post("rounds/", {"number": 1}, key="a")
    assert staff.items("rounds/") == []


def test_bad_input_is_refused_without_the_lock():
    api = Api(make_user("auctioneer"))
    with patch.object(audit, "operation") as lock:
        api.post("auctions/", {"name": ""}, 400, key="a")
        for key in ("", "k" * 101, "two words", "é", "a\n"):
            assert fields(api.post("auctions/", {}, 400, key=key)) == ["Idempotency-Key"]
    lock.assert_not_called()


@pytest.mark.django_db(transaction=True)
def test_racing_requests_act_once():
    m = live.market()
    staff, alpha = clients(m, "auctioneer", "alpha")
    live.announce(m)

    def race(request, runners=4):
        """Nobody takes the lock until all have got as far as asking for it."""
        gate, operation = Barrier(runners), audit.operation

        def together(*scope):
            if not connection.in_atomic_block:
                gate.wait(timeout=60)
            return operation(*scope)

        def run(_):
            try:
                return request()
            finally:
                connection.close()

        with patch.object(audit, "operation", together), ThreadPoolExecutor(runners) as pool:
            answers = list(pool.map(run, range(runners)))
        assert answers == answers[:1] * runners

    race(lambda: alpha.post(BIDS, bids(SOLAR=[("13.5", "40")]), 201, key="bid"))
    race(lambda: staff.post("rounds/1/close/", key="close"))
    assert Submission.objects.count() == 1
    assert AuditEntry.objects.filter(action="round.closed").count() == 1
    assert list(audit.chain_faults()) == []
