"""The notice and the deadlines that follow a Meter Data Error (III.3.8(b) and (d))."""

from datetime import datetime

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.operations import adjusting
from billing.rules import Ground, corrected_data_deadlines, notice_deadline
from market.faults import Conflict, Refusal
from market.units import mw
from registry import outbox
from registry.models import Mail, Notice, Participant
from settlement.operations import clear_input
from tests.billing.live import AUGUST, CORRECTED, JULY, TABLES, issue, load, market, run
from tests.fcm.walk import client_of

at = datetime.fromisoformat


def test_the_deadlines_after_a_meter_data_error():
    # The reconciliation is billed on 12 November, so the submission limit is 12 December.
    bills = [at("2018-08-10T12:00-04:00"), at("2018-11-12T12:00-05:00")]
    assert list(corrected_data_deadlines(JULY, bills).values()) == [
        at("2019-01-27T00:00-05:00"),
        at("2019-03-09T00:00-05:00"),
        at("2019-03-13T00:00-04:00"),
    ]
    # From a Friday, the third business day is Wednesday.
    assert notice_deadline(JULY, at("2018-12-07T23:00-05:00")) == at("2018-12-13T00:00-05:00")


@pytest.mark.django_db
def test_staff_tell_all_parties_of_a_meter_data_error(time_machine):
    time_machine.move_to("2018-09-10T12:00:00Z")
    m = market()
    issue(m, run(m))
    asked = {"actor": m.alpha, "market": "capacity", "month": JULY, "description": "Our secret"}
    request = adjusting.request_adjustment(
        ground=Ground.METER_DATA_ERROR, error_mw=mw(1000), **asked
    )
    analyst, page = client_of(m.analyst), reverse("adjustment", args=[request.pk])
    assert "Send the notice" in analyst.get(page).text
    decide, typed = reverse("billing-decide", args=[request.pk]), {"details": "Domain North"}
    refused = analyst.post(decide, typed | {"outcome": "notice"})
    assert (refused.status_code, "Domain North" in refused.text) == (400, True)
    notice = typed | {"outcome": "notice", "representative": "the metering desk"}
    assert "not an e-mail address" in analyst.post(decide, notice | {"copies": "chair"}).text
    analyst.post(decide, notice | {"copies": "chair@example.org, chair@example.org"})

    sent = Notice.objects.filter(subject__contains="Meter Data Error")
    assert sent.count() == Participant.objects.count() > 1
    body = sent.first().body
    assert all(words in body for words in ("Domain North", "the metering desk"))
    assert "secret" not in body
    assert "Send the notice" not in analyst.get(page).text

    adjusting.decide_adjustment(actor=m.analyst, request_id=request.pk, granted=True, reason="So")
    load(m, availability=CORRECTED)
    issue(m, run(m))
    outbox.send_again(timezone.now(), m.analyst)
    last, first = Mail.objects.filter(address="chair@example.org")
    assert (first.body, last.subject.startswith("Final settlement")) == (body, True)

    other = adjusting.request_adjustment(ground=Ground.DATA_CORRECTION, **asked)
    with pytest.raises(Conflict, match="not for a Meter Data Error"):
        adjusting.give_notice(actor=m.analyst, request_id=other.pk, representative="r", **typed)


@pytest.mark.django_db
def test_peak_contributions_are_refused_from_their_deadline(time_machine):
    time_machine.move_to("2018-09-10T12:00:00Z")
    m = market()
    issue(m, run(m))
    asked = {"actor": m.alpha, "market": "capacity", "month": JULY, "description": "Wrong"}
    adjusting.request_adjustment(ground=Ground.PEAK_CONTRIBUTION_ERROR, error_mw=mw(5), **asked)

    def correct(peak, month=JULY):
        rows = TABLES["peak_contributions"].replace("350,350", f"350,{peak}")
        return load(m, month, peak_contributions=rows).changed["peak_contributions"]

    # The Correction Limit is 9 November, so requests end on 9 December. Add 87 days.
    time_machine.move_to("2019-03-05T23:59:00-05:00")
    assert correct(355) == 1
    time_machine.move_to("2019-03-06T00:00:00-05:00")
    with pytest.raises(Refusal, match="July 2018 was due before"):
        correct(360)
    with pytest.raises(Refusal, match="July 2018 was due before"):
        clear_input(actor=m.analyst, table="peak_contributions", month=JULY)
    assert (correct(355), correct(360, AUGUST)) == (0, 1)
