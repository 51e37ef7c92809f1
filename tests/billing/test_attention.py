"""Which resettlement meets an adjustment request, and which months the home page calls stale."""

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.operations import adjusting
from billing.rules import Ground
from billing.views.attention import needs_attention
from market.faults import Conflict
from registry import audit
from registry.models import LoadTransfer, Notice
from settlement.views.attention import needs_attention as capacity_attention
from tests.billing.live import AUGUST, CORRECTED, JULY, issue, load, market, run
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def m(time_machine):
    time_machine.move_to("2018-09-10T12:00:00Z")
    found = market()
    issue(found, run(found))
    return found


def granted(m, user):
    request = adjusting.request_adjustment(
        actor=user, market="capacity", month=JULY, ground=Ground.DATA_CORRECTION, description="No"
    )
    return adjusting.decide_adjustment(
        actor=m.analyst, request_id=request.pk, granted=True, reason="So"
    )


def settled_in(request):
    request.refresh_from_db()
    return request.settled_in and request.settled_in.run.version


def home(m, provider=needs_attention):
    return [each.text for each in provider(m.analyst, timezone.now())]


def test_a_request_granted_between_a_run_and_its_issue_is_met_by_it(m):
    load(m, availability=CORRECTED)
    second = run(m)
    request = granted(m, m.alpha)
    issue(m, second)
    assert settled_in(request) == 2
    assert home(m) == []


def test_only_a_resettlement_that_changes_the_participant_s_bill_meets_its_request(m):
    """G1's penalty goes to the two generators, so Gamma, which is load, pays the same."""
    alpha, gamma = granted(m, m.alpha), granted(m, m.gamma)
    assert issue(m, run(m)) == {}
    assert (settled_in(alpha), settled_in(gamma)) == (None, None)
    load(m, availability=CORRECTED)
    assert sorted(issue(m, run(m))) == ["Alpha", "Beta"]
    assert (settled_in(alpha), settled_in(gamma)) == (3, None)
    assert home(m) == ["1 granted request to resettle"]


def test_the_analyst_closes_a_request_that_a_resettlement_met_without_changing_its_bill(m):
    request, analyst = granted(m, m.gamma), client_of(m.analyst)
    page = reverse("adjustment", args=[request.pk])
    assert "Mark as resettled" not in analyst.get(page).text
    with pytest.raises(Conflict, match="not been resettled since"):
        adjusting.mark_resettled(actor=m.analyst, request_id=request.pk)
    issue(m, run(m))
    assert "Mark as resettled" in analyst.get(page).text
    analyst.post(reverse("billing-decide", args=[request.pk]), {"outcome": "resettled"})
    assert (settled_in(request), home(m)) == (2, [])
    assert Notice.objects.filter(participant=m.gamma.participant, subject__endswith=": closed")
    with pytest.raises(Conflict, match="not waiting"):
        adjusting.mark_resettled(actor=m.analyst, request_id=request.pk)


def test_resettling_a_month_puts_the_next_on_the_home_page_if_it_changes_what_is_carried(m):
    issue(m, run(m, AUGUST))
    issue(m, run(m))
    assert home(m) == []
    load(m, availability=CORRECTED)
    issue(m, run(m))
    assert home(m) == [
        "August 2018 is out of date, since an earlier month was billed after its last run"
    ]
    issue(m, run(m, AUGUST))
    assert home(m) == []


def test_a_load_trade_after_a_month_s_run_is_a_new_input(m):
    new = "July 2018 has new inputs since its last run"
    assert new not in home(m, capacity_attention)
    with audit.operation() as now:
        LoadTransfer.objects.create(
            bilateral=1,
            transferring=m.gamma.participant,
            acquiring=m.beta.participant,
            zone="ROP",
            month=JULY,
            mw=1_000,
            entry=audit.record(now, None, "trade.approved", "trade 1"),
        )
    assert new in home(m, capacity_attention)
