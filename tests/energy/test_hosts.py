"""A Host Participant's report of its domain, and its consent to a tie line's revision."""

from datetime import date, datetime

import pytest

from billing.models import AdjustmentRequest
from billing.rules import Ground
from energy.rules.deadlines import host_reading_due
from energy.tasks import send_reading_reports
from energy.verification import receipt_faults
from market.faults import Refusal
from registry.models import AuditEntry, Notice
from tests.energy import live
from tests.energy.participant_scene import send
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

ASSETS = """asset,kind,location,reader,domain,from_domain
    G1,generator,GEN,Alpha,North,
    LOAD1,load,ZONE,Beta,South,
    LOAD2,load,ZONE,Beta,South,
    TIE,tie_line,ZONE,Alpha,South,North
    POOL,tie_line,ZONE,Alpha,North,
    U1,unmetered_load,ZONE,Alpha,North,
    U2,unmetered_load,ZONE,Gamma,South,"""
CONSENTED = "readings.consented"
at = datetime.fromisoformat
GIVEN = "asset,month,given_by\n"


def reading(asset, mwh):
    return f"asset,hour_start,mwh\n{asset},2019-01-09T17:00-05:00,{mwh}"


@pytest.fixture
def m(db, time_machine):
    time_machine.move_to("2019-01-10T16:00:00Z")
    owners = live.GRID["ownership"] + "\nU1,Alpha,1\nU2,Gamma,1"
    found = live.market([date(2019, 1, 9)], assets=ASSETS, ownership=owners)
    found.reader = make_user("meter_reader", "Alpha")
    send(found.reader, meters=reading("TIE", 99))
    return found


def test_a_host_is_sent_its_whole_domain(m, time_machine):
    time_machine.move_to("2019-04-27T16:00:00Z")
    send_reading_reports()
    sent = Notice.objects.filter(subject__startswith="Readings")
    tie, loads = "TIE: 99.000000 MWh", ["LOAD1: -1680.000000 MWh", "LOAD2: -720.000000 MWh"]
    assert {each.participant.name: each.body.splitlines()[1:] for each in sent} == {
        "Alpha": ["G1: 2448.000000 MWh", tie],
        "Beta": loads,
        "Gamma": [*loads, tie],
    }


def test_a_tie_line_is_revised_only_with_consent(m, time_machine):
    # Until the first readings are due, a change is no revision. Nor is a late first reading.
    send(m.reader, meters=reading("TIE", 100))
    time_machine.move_to("2019-02-11T16:00:00Z")
    send(m.reader, meters=reading("POOL", 5))
    with pytest.raises(Refusal, match="consent of ISO"):
        send(m.reader, meters=reading("POOL", 6))
    with pytest.raises(Refusal, match="TIE for January 2019 needs the consent of Gamma"):
        send(m.reader, meters=reading("TIE", 101), consents=GIVEN + "TIE,2019-02,Gamma")
    done = send(m.reader, meters=reading("TIE", 101), consents=GIVEN + "TIE,2019-01,Gamma")
    assert done.receipt.corrected == 1
    assert '["TIE","2019-01-01","Gamma"]' in AuditEntry.objects.get(action=CONSENTED).details
    assert not list(receipt_faults())


def test_a_meter_data_error_on_a_tie_line_needs_the_other_hosts_acceptance(m):
    AdjustmentRequest.objects.create(
        participant=m.alpha.participant,
        market="energy",
        month=live.JANUARY,
        ground=Ground.METER_DATA_ERROR,
        submitted_at="2019-01-10T16:00:00Z",
    )
    with pytest.raises(Refusal, match="consent of Gamma"):
        live.load(m, meters=reading("TIE", 90))
    loaded = live.load(m, meters=reading("TIE", 90), consents=GIVEN + "TIE,2019-01,Gamma")
    assert loaded.changed["meters"] == 1
    assert "Gamma" in AuditEntry.objects.get(action=CONSENTED).details


def test_late_loss_data_puts_back_only_the_hosts_deadline(m, time_machine):
    time_machine.move_to("2019-01-11T19:00:00Z")
    analyst, api = client_of(m.analyst), "/api/v1/energy/readings/"

    def due(provided_at):
        body = {"day": "2019-01-09", "provided_at": provided_at}
        assert analyst.post(f"{api}loss-data/", body, "application/json").status_code == 200
        found = analyst.get(f"{api}status/", {"day": "2019-01-09"}).json()["assets"]
        return {each["asset"]: (at(each["due_at"]), each["state"]) for each in found}

    # Wednesday's loss data is due at 08:00 on Thursday, and its readings at 13:00 on Friday.
    usual = at("2019-01-11T13:00-05:00")
    assert due("2019-01-10T07:00-05:00")["POOL"] == (usual, "missing")
    late = due("2019-01-10T11:00-05:00")
    assert (late["POOL"], late["LOAD1"][0]) == ((at("2019-01-11T16:00-05:00"), "due"), usual)
    latest = host_reading_due(date(2019, 1, 9), at("2019-01-14T09:00-05:00"))
    assert latest == at("2019-01-14T17:00-05:00")
