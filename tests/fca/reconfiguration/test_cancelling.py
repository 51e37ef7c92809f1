"""Cancelling a reconfiguration auction that was announced by mistake."""

from datetime import timedelta

import pytest
from django.urls import reverse

from fca.models import ReconfigurationAuction
from fca.operations.reconfiguration.windows import cancel
from fca.verification.reconfiguration import reconfiguration_findings
from market.faults import Conflict
from registry.models import Notice
from tests.bilaterals.live import JULY, ledger
from tests.fca.reconfiguration.live import announce, bid, close, commit
from tests.fcm.walk import client_of


@pytest.mark.parametrize("month", [None, JULY])
def test_another_takes_the_place_of_a_cancelled_auction(db, month):
    m = ledger()
    wrong, staff = announce(m, month=month), client_of(m.auctioneer)
    if month:
        address = reverse("api-reconfiguration-cancel", args=[wrong.pk])
        answer = staff.post(address, {"reason": "Wrong cap"}, content_type="application/json")
        assert answer.json()["stage"] == "cancelled"
    else:
        later = announce(m, opens_at=wrong.closes_at, closes_at=wrong.closes_at + timedelta(1))
        with pytest.raises(Conflict, match="later annual"):
            cancel(actor=m.auctioneer, auction=wrong, reason="Wrong cap")
        cancel(actor=m.auctioneer, auction=later, reason="Too soon")
        form = {"reason": "Wrong cap", "sure": "on"}
        page = staff.post(reverse("reconfiguration-cancel", args=[wrong.pk]), form, follow=True)
        assert "<h2>The auction is cancelled" in page.text
    assert Notice.objects.filter(body="Wrong cap").count() == 3
    with pytest.raises(Conflict, match="is cancelled"):
        bid(m.beta, wrong, "R1", "supply 2 5")
    assert (
        "takes no bids" in client_of(m.beta).get(reverse("reconfiguration", args=[wrong.pk])).text
    )

    right = announce(m, month=month)
    assert right.number == wrong.number
    bid(m.beta, right, "R1", "supply 2 5")
    with pytest.raises(Conflict, match="has bid"):
        cancel(actor=m.auctioneer, auction=right, reason="Late")
    commit(m, right, close(m, right))
    assert not list(reconfiguration_findings())
    ReconfigurationAuction.objects.filter(pk=right.pk).update(cancelled_at=right.opens_at)
    assert "whether it is cancelled" in next(reconfiguration_findings())
