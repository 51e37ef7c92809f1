"""The ISO's administrator lets people in, and sees nothing of the market."""

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.test import Client

from market.faults import Conflict
from registry.accounts import operations
from registry.models import AuditEntry, Participant, User
from tests.registry.builders import make_user, sign_in, token_for

pytestmark = pytest.mark.django_db
INVITATION = {"username": "desk", "email": "desk@example.com", "role": "administrator"}


@pytest.fixture
def first():
    return make_user("iso_administrator")


@pytest.fixture
def office(first):
    return sign_in(Client(), first)


def test_the_command_adds_one_administrator_and_no_second(capsys):
    call_command("create_administrator", "first", "--email", "first@example.com")
    link = capsys.readouterr().out.strip()
    client, phrase = Client(), "quite another phrase"
    client.post(client.get(link).url, {"new_password1": phrase, "new_password2": phrase})
    answer = client.post("/sign-in/", {"username": "first", "password": phrase})
    assert answer.url == "/sign-in/enrol/"
    with pytest.raises(Conflict, match="first is already an ISO administrator"):
        call_command("create_administrator", "second")
    assert [user.role for user in User.objects.all()] == ["iso_administrator"]


def test_it_invites_staff_and_a_participants_first_administrator(office, first):
    Participant.objects.create(name="North Power")
    office.post("/users/", INVITATION | {"username": "floor", "role": "auctioneer"})
    office.post("/users/", INVITATION | {"participant": "North Power"})
    office.post("/users/", INVITATION | {"username": "new", "participant": "South", "is_new": "on"})
    invited = User.objects.exclude(pk=first.pk).values_list("username", "participant__name")
    assert list(invited) == [("desk", "North Power"), ("floor", None), ("new", "South")]
    assert AuditEntry.objects.get(action="participant.added").actor == first.username
    page = office.get("/users/", {"q": "south"}).text
    assert ">new<" in page
    assert ">desk<" not in page


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"participant": "North Powr"}, "did you mean"),
        ({"participant": "north power", "is_new": "on"}, "North Power is already a participant"),
        ({"is_new": "on"}, "one line of text"),
        ({}, "needs a participant"),
        ({"role": "monitor", "participant": "South", "is_new": "on"}, "not open to a participant"),
    ],
)
def test_a_bad_invitation_adds_no_user_and_no_participant(office, change, error):
    Participant.objects.create(name="North Power")
    assert error.lower() in office.post("/users/", INVITATION | change).text.lower()
    assert (User.objects.count(), Participant.objects.count()) == (1, 1)


def test_a_participants_administrator_cannot_reach_beyond_its_own():
    administrator = make_user("administrator", "North")
    client = sign_in(Client(), administrator)
    client.post("/users/", INVITATION | {"participant": "South", "is_new": "on"})
    assert User.objects.get(username="desk").participant.name == "North"
    with pytest.raises(PermissionDenied):
        operations.invite(actor=administrator, participant="South", is_new=True, **INVITATION)


def test_it_sees_nothing_of_the_market(office, first):
    assert office.get("/").url == "/users/"
    for path in ("/audit/", "/obligations/", "/bilaterals/", "/billing/", "/tokens/"):
        assert office.get(path).status_code == 403
    headers = {"Authorization": token_for(first, "read")}
    assert Client().get("/api/v1/auctions/", headers=headers).status_code == 403


def test_it_cannot_promote_itself_or_leave_nobody_in_charge(first):
    with pytest.raises(Conflict, match="last administrator"):
        operations.deactivate(actor=first, user=first)
    second = make_user("iso_administrator", username="second")
    with pytest.raises(Conflict, match="Only another"):
        operations.change_role(actor=first, user=first, role="monitor")
    operations.change_role(actor=second, user=first, role="monitor", approver=first)
    assert User.objects.get(pk=first.pk).role == "monitor"


def test_it_can_close_a_participants_only_administrator(first):
    lost = make_user("administrator", "North")
    operations.deactivate(actor=first, user=lost)
    assert not User.objects.get(pk=lost.pk).is_active
