"""Cancelling a window that was announced by mistake."""

import pytest
from django.urls import reverse
from django.utils import timezone

from bilaterals.models import Status, Window
from bilaterals.operations.windows import cancel_window
from bilaterals.verification import bilateral_findings
from bilaterals.views.attention import needs_attention
from market.faults import Conflict
from registry.models import Notice
from tests.bilaterals.live import confirm, market, open_window, review, submit, supply
from tests.fcm.walk import client_of


@pytest.mark.parametrize("by_page", [True, False])
def test_another_window_takes_the_place_of_a_cancelled_one(db, by_page):
    m = market()
    trade, staff = submit(m.alpha, supply("R3", "R1", 10)), client_of(m.reviewer)
    if by_page:
        form = {"reason": "Wrong term", "sure": "on"}
        page = staff.post(reverse("window-cancel", args=[m.window.pk]), form, follow=True)
        assert "needs no review" in page.text
    else:
        address = reverse("api-window-cancel", args=[m.window.pk])
        answer = staff.post(address, {"reason": "Wrong term"}, content_type="application/json")
        assert answer.json()["phase"] == "cancelled"
    assert Notice.objects.filter(body="Wrong term").count() == 3
    trade.refresh_from_db()
    assert trade.status == Status.EXPIRED
    with pytest.raises(Conflict):
        confirm(m.beta, trade)
    with pytest.raises(Conflict, match="No submittal window"):
        submit(m.alpha, supply("R3", "R1", 10))
    assert not list(needs_attention(m.alpha, timezone.now()))
    assert not list(needs_attention(m.reviewer, m.window.closes_at))
    assert "Propose a trade" not in client_of(m.alpha).get(reverse("bilaterals")).text

    right = open_window(m)
    confirm(m.beta, submit(m.alpha, supply("R3", "R1", 10)))
    with pytest.raises(Conflict, match="has been confirmed"):
        cancel_window(actor=m.reviewer, window=right, reason="Late")
    assert len(review(m, right).approved) == 1
    assert not list(bilateral_findings())
    Window.objects.update(cancelled_at=None)
    assert "whether it is cancelled" in next(bilateral_findings())
