"""Cancelling a day that was opened by mistake."""

import pytest

from dasi.operations.cancelling import cancel_day, reopen_day
from dasi.verification import day_ahead_findings
from dasi.views.attention import needs_attention
from market.faults import Conflict
from registry.models import Notice
from tests.dasi import live
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db


def test_a_cancelled_day_takes_nothing_and_asks_for_nothing_until_it_is_reopened():
    m = live.market()
    staff, address = client_of(m.staff), f"/day-ahead/{live.DAY}/cancel/"
    page = staff.post(address, {"reason": "Wrong year"}, follow=True)
    assert "It takes no offers or bids" in page.text
    assert "Run the day" not in page.text
    assert Notice.objects.filter(body="Wrong year").count() == 3
    for act in (
        lambda: live.submit(m, m.alpha, **live.offers()),
        lambda: live.load(m, **live.required()),
        lambda: live.cleared(m),
        lambda: cancel_day(actor=m.staff, day=m.day, reason="Again"),
    ):
        with pytest.raises(Conflict, match="is cancelled"):
            act()
    assert not list(needs_attention(m.alpha, live.MORNING))
    assert not list(needs_attention(m.staff, live.DEADLINE))

    staff.post(address, {"reason": "Its time has come", "reopen": ""})
    live.submit(m, m.alpha, **live.offers())
    with pytest.raises(Conflict, match="has offered or bid"):
        cancel_day(actor=m.staff, day=m.day, reason="Late")
    with pytest.raises(Conflict):
        reopen_day(actor=m.staff, day=m.day, reason="Again")
    assert not list(day_ahead_findings())


def test_the_api_cancels_and_reopens():
    staff = client_of(live.market().staff)

    def status(action):
        address = f"/api/v1/day-ahead/{live.DAY}/{action}/"
        return staff.post(address, {"reason": "Why"}, content_type="application/json").json()[
            "status"
        ]

    assert [status("cancel"), status("reopen")] == ["cancelled", "closed"]
