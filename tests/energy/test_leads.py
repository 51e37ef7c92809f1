"""On the server an asset's Lead Market Participant is designated, and never guessed."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied

from dasi.loaders.cases import case_files
from dasi.queries import own_parts
from energy.loaders.leads import offer_readers
from energy.operations.leads import designate_lead
from market.faults import Refusal
from market.grid.leads import Lead, case_leads, designated_leads, in_force, without_a_lead
from market.grid.terms import Share
from registry.loaders.grid import current_shares
from registry.loaders.leads import leads_on
from registry.models import LeadDesignation
from tests.dasi import live
from tests.dasi.live import DAY, offers, submit
from tests.energy import live as energy
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

MAY, JUNE, JULY = (date(2019, month, 1) for month in (5, 6, 7))
SHARES = [
    Share("G", "Large", 600_000, None, JULY),
    Share("G", "Small", 400_000, None, JULY),
    Share("G", "Buyer", 500_000, JULY),
    Share("G", "Large", 500_000, JULY),
    Share("Sole", "Small", 1_000_000),
]
JOINT = energy.GRID["ownership"].replace("G1,Alpha,1", "G1,Alpha,0.6\nG1,Beta,0.4")


def test_a_designation_holds_from_its_start_while_the_lead_is_an_owner():
    named = [Lead("G", "Small", JUNE)]
    found = [designated_leads(SHARES, named, day) for day in (MAY, JUNE, JULY)]
    assert [each.get("G") for each in found] == [None, "Small", None]
    assert {each["Sole"] for each in found} == {"Small"}
    assert without_a_lead(SHARES, named, MAY) == {"G": MAY}
    assert without_a_lead(SHARES, named, JUNE) == {"G": JULY}
    assert without_a_lead(SHARES, [*named, Lead("G", "Buyer", JULY)], JUNE) == {}


def test_from_files_the_largest_owner_leads_unless_another_is_named():
    named = [Lead("G", "Small", JUNE)]
    found = [case_leads(SHARES, named, day)["G"] for day in (MAY, JUNE, JULY)]
    assert found == ["Large", "Small", "Buyer"]
    in_two_rows = [
        Share("G", "A", 400_000),
        Share("G", "B", 300_000),
        Share("G", "B", 300_000, MAY),
    ]
    assert case_leads(in_two_rows, [], JUNE) == {"G": "B"}


def test_a_later_designation_replaces_the_others_from_its_start():
    first, second, third = Lead("G", "A"), Lead("G", "B", JULY), Lead("G", "C", JUNE)
    assert in_force([first, second, third]) == [first, third]
    assert in_force([second, third, first]) == [first]


@pytest.mark.django_db
def test_nobody_offers_a_joint_asset_until_staff_designate_its_lead():
    m = live.market(ownership=JOINT)
    staff = client_of(m.staff)
    for user in (m.alpha, m.beta):
        with pytest.raises(Refusal, match="no such asset"):
            submit(m, user, **offers())
    assert "1 jointly owned asset needs a lead participant" in staff.get("/").text

    form = {"asset": "G1", "participant": "Beta"}
    for user in (m.beta, make_user("monitor")):
        assert client_of(user).post("/energy/leads/", form).status_code == 403
    with pytest.raises(PermissionDenied):
        designate_lead(actor=m.beta, **form)
    for wrong, words in (({"participant": "Gamma"}, "not among"), ({"asset": "G9"}, "No asset")):
        answer = staff.post("/energy/leads/", form | wrong)
        assert (answer.status_code, words in answer.text) == (400, True)
    assert "Alpha, 60%" in staff.post("/energy/leads/", form, follow=True).text
    assert "a lead participant" not in staff.get("/").text

    submit(m, m.beta, **offers())
    assert [len(own_parts(user, m.day)) for user in (m.alpha, m.beta)] == [0, 3]


@pytest.mark.django_db
def test_a_new_lead_never_reads_the_former_lead_s_offer():
    m = live.market(ownership=JOINT)
    designate_lead(actor=m.staff, asset="G1", participant="Alpha")
    submit(m, m.alpha, **offers())
    designate_lead(actor=m.staff, asset="G1", participant="Beta", start=DAY)
    assert offer_readers(current_shares(), DAY - timedelta(1))["G1"] == "Alpha"
    assert "G1" not in offer_readers(current_shares(), DAY)
    assert own_parts(m.alpha, m.day) == own_parts(m.beta, m.day) == []

    # A maximum of 9 MW would clash with Alpha's 50 MW of reserve, and so give that away.
    unit = "asset,eco_min_mw,eco_max_mw\nG1,0,9"
    submit(m, m.beta, unit_offers=unit, energy_offers="asset,mw,price\nG1,9,20")
    assert "ancillary_offers.csv" not in case_files(m.day)
    assert offer_readers(current_shares(), DAY)["G1"] == "Beta"


@pytest.mark.django_db
def test_an_upload_designates_leads_and_one_without_them_changes_none():
    m = energy.market([], ownership=JOINT)
    table = f"asset,participant,start\nG1,Alpha,{JUNE}\nG1,Beta,"
    for _ in range(2):
        energy.load(m, lead_participants=table)
    energy.load(m, ownership=JOINT)
    assert [leads_on(day)["G1"] for day in (MAY, JUNE)] == ["Beta", "Alpha"]
    assert LeadDesignation.objects.count() == 2
    with pytest.raises(Refusal, match=r"line 2.*not among the owners"):
        energy.load(m, lead_participants="asset,participant\nG1,Gamma")
