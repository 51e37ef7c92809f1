"""Removing a designation that was a mistake."""

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse

from bilaterals import queries
from bilaterals.operations.designating import designate, remove_designation
from bilaterals.verification import bilateral_findings
from market.faults import Refusal
from market.units import mw
from registry import audit
from registry.loaders.positions import position_records
from registry.models import Notice, SupplementalDesignation
from tests.bilaterals.live import JULY, PERIOD, confirm, ledger, settle_under, submit, terms
from tests.registry.builders import sign_in, token_for, triggers_off


def days(first, last, megawatts):
    term = {"first_day": JULY.replace(day=first), "last_day": JULY.replace(day=last)}
    return {"resource": "R1", "mw": mw(megawatts), "reason": "A slip", **term}


def test_only_what_no_supplement_relies_on_is_removed(db):
    m = ledger()
    designate(actor=m.beta, terms=days(1, 3, 70))
    for start, end, megawatts in (("14", "18", 30), ("17", "19", 20), ("20", "21", 45)):
        hours = {"start": f"{PERIOD}-07-02T{start}:00", "end": f"{PERIOD}-07-02T{end}:00"}
        cells = terms("supplemental", supplemental="R1", supplemented="R3", mw=megawatts, **hours)
        confirm(m.alpha, submit(m.beta, cells, "supplemental"))
    with pytest.raises(PermissionDenied):
        remove_designation(actor=m.beta, terms=days(1, 1, 1))
    # The most that is assigned in one hour is 30 and 20.
    for wrong, words in (
        (days(1, 3, "20.001"), "07-02 supplements rely on 50 MW of 70 MW"),
        (days(3, 4, 1), "07-04 only 0 MW is designated"),
        (days(3, 1, 1), "at least a day"),
        (days(1, 1, 1) | {"resource": "R9"}, "no such resource"),
    ):
        with pytest.raises(Refusal, match=words):
            remove_designation(actor=m.reviewer, terms=wrong)
    assert SupplementalDesignation.objects.count() == 3

    remove_designation(actor=m.reviewer, terms=days(1, 3, 20))
    assert [hold.mw for hold in queries.holds_for(m.beta, JULY)] == [mw(50)]
    assert "A slip" in Notice.objects.filter(participant=m.beta.participant).latest("id").body
    assert not list(bilateral_findings())
    with triggers_off():
        SupplementalDesignation.objects.filter(mw__lt=0, day=JULY).delete()
    assert "not those that were logged" in next(bilateral_findings())


def test_a_removal_by_page_or_api_frees_the_mw(db):
    m = ledger()
    untouched = position_records(PERIOD, JULY)
    designate(actor=m.beta, terms=days(1, 1, 100))
    half = {"resource": "R1", "first_day": JULY, "last_day": JULY, "mw": "50", "reason": "A slip"}
    client = sign_in(Client(headers={"Authorization": token_for(m.reviewer)}), m.reviewer)
    page = client.post(reverse("designation-remove"), half, follow=True)
    assert "Removed by the ISO" in page.text
    answer = client.post(reverse("api-designation-remove"), half, content_type="application/json")
    assert answer.json() == {"days": [str(JULY)]}
    listed = client.get(reverse("api-designations")).json()["results"]
    assert [row["mw"] for row in listed] == ["100.000", "-50.000", "-50.000"]
    assert (queries.holds_for(m.beta, JULY), position_records(PERIOD, JULY)) == ([], untouched)
    assert designate(actor=m.beta, terms=days(1, 1, 100)) == {JULY: None}


def test_a_month_without_shortage_events_takes_no_designation_or_supplement(db):
    m = ledger()
    designate(actor=m.beta, terms=days(1, 3, 70))
    hours = {"start": f"{PERIOD}-07-02T14:00", "end": f"{PERIOD}-07-02T15:00"}
    cells = terms("supplemental", supplemental="R1", supplemented="R3", mw=1, **hours)
    pending = submit(m.beta, cells, "supplemental")
    with audit.operation() as now:
        settle_under(None, audit.record(now, None, "test.settings", "the market"))
    for attempt in (
        lambda: designate(actor=m.beta, terms=days(4, 4, 1)),
        lambda: submit(m.beta, cells, "supplemental"),
        lambda: confirm(m.alpha, pending),
    ):
        with pytest.raises(Refusal, match="no Shortage Events to supplement"):
            attempt()
