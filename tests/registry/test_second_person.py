"""One ISO administrator cannot take an account alone, and a participant hears of every change."""

from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from market.faults import Conflict
from registry import outbox
from registry.accounts import operations, queries
from registry.accounts.links import set_password_link
from registry.accounts.second_person import NeedsApproval
from registry.models import AccountRequest, AuditEntry, Mail, Notice, Participant, User
from tests.registry.builders import make_user, sign_in
from tests.registry.test_accounts_management import follow_link

pytestmark = pytest.mark.django_db
INVITATION = {"username": "desk", "email": "desk@example.com"}


@pytest.fixture
def first():
    return make_user("iso_administrator", username="first")


@pytest.fixture
def second():
    return make_user("iso_administrator", username="second")


@pytest.fixture
def office(first):
    return sign_in(Client(), first)


def accounts():
    fields = ("username", "role", "email", "is_active", "totpdevice", "revocations")
    return list(User.objects.values_list(*fields)), Participant.objects.count()


def decide(user, verdict="approve"):
    address = f"/users/approvals/{AccountRequest.objects.get().pk}/"
    return sign_in(Client(), user).post(address, {verdict: "yes"}, follow=True)


def ask(actor, role="auctioneer", **more):
    return operations.make_or_request(actor=actor, action="invite", role=role, **INVITATION | more)


@pytest.mark.parametrize(
    ("target", "action", "values"),
    [
        (None, "", {**INVITATION, "role": "auctioneer"}),
        (None, "", {**INVITATION, "role": "iso_administrator"}),
        (None, "", {**INVITATION, "role": "bidder", "participant": "North"}),
        (None, "", {**INVITATION, "role": "viewer", "participant": "New", "is_new": "on"}),
        ("monitor", "role/", {"role": "reviewer"}),
        ("north-bidder", "role/", {"role": "administrator"}),
        ("monitor", "address/", {"email": "first@example.com"}),
        ("north-bidder", "address/", {"email": "first@example.com"}),
        ("north-bidder", "reset-factor/", {}),
        ("gone", "reactivate/", {}),
        ("second", "deactivate/", {}),
        ("second", "role/", {"role": "monitor"}),
    ],
)
def test_each_road_to_an_account_waits_for_a_second_person(
    office, first, second, target, action, values
):
    make_user("monitor")
    TOTPDevice.objects.create(user=make_user("bidder", "North"))
    operations.deactivate(actor=None, user=make_user("reviewer", username="gone"))
    sign_in(Client(), second)
    before = accounts()
    address = f"/users/{User.objects.get(username=target).pk}/{action}" if target else "/users/"
    for _ in range(2):
        assert "Nothing has changed yet" in office.post(address, values, follow=True).text
    assert decide(first).status_code == 403
    assert accounts() == before
    assert Mail.objects.filter(user=second, subject__endswith="awaits approval").count() == 1

    assert "/password/set/" not in decide(second).text
    assert accounts() != before
    entry = AuditEntry.objects.last()
    assert entry.actor == "first"
    assert '"approved_by":"second"' in entry.details
    assert not AccountRequest.objects.exists()


def test_the_operations_themselves_refuse_one_person(first, second):
    with pytest.raises(NeedsApproval):
        operations.create_user(actor=first, username="desk", role="reviewer")


def test_an_approved_invitations_link_is_only_mailed(office, first, second, mailoutbox):
    operations.approve(actor=second, request=ask(first))
    page = office.post(f"/users/{User.objects.get(username='desk').pk}/invite/").text
    assert "A link is on its way" in page
    assert "/password/set/" not in page
    outbox.send_waiting()
    assert [m.to for m in mailoutbox if "/password/set/" in m.body] == [["desk@example.com"]]


def test_who_may_approve(first):
    def approvers(**more):
        return [each.username for each in queries.approvers_of(ask(first, **more))]

    for who in [("monitor",), ("administrator", "North"), ("bidder", "North")]:
        make_user(*who)
    stranger = make_user("administrator", "South")
    operations.create_user(actor=None, username="invited", role="iso_administrator")
    of_north = {"role": "bidder", "participant": "North"}
    assert approvers() == ["monitor"]
    assert approvers(**of_north) == ["monitor", "north-administrator"]
    make_user("iso_administrator", username="second")
    assert approvers() == ["second"]
    assert approvers(**of_north) == ["north-administrator", "second"]
    assert "desk" not in sign_in(Client(), stranger).get("/users/approvals/").text
    for operation in (operations.approve, operations.refuse):
        with pytest.raises(PermissionDenied):
            operation(actor=stranger, request=ask(first, **of_north))


@pytest.mark.parametrize("who", [("reviewer",), ("administrator", "North")])
def test_deactivating_the_others_first_is_no_way_round(office, first, who):
    make_user("bidder", "North")
    operations.deactivate(actor=first, user=make_user(*who))
    assert isinstance(ask(first, "bidder", participant="North"), AccountRequest)
    assert "ask the site’s operator" in office.get("/users/approvals/").text


def test_an_approver_is_warned_of_an_address_that_is_somebody_elses(first, second):
    assert "also the address of first" in str(ask(first, email="FIRST@example.com"))


@pytest.mark.parametrize("event", ["refused", "withdrawn", "lapsed", "changed", "requester gone"])
def test_a_request_that_has_ended_cannot_be_approved(first, second, event):
    user = make_user("monitor")
    request = operations.make_or_request(
        actor=first, action="change_role", user=user, role="reviewer"
    )
    if event == "changed":
        operations.change_address(actor=None, user=user, email="other@example.com")
    elif event == "requester gone":
        operations.deactivate(actor=None, user=first)
    elif event != "lapsed":
        decide(second if event == "refused" else first, "refuse")
    later = timezone.now() + timedelta(days=7 if event == "lapsed" else 6)
    with time_machine.travel(later), pytest.raises(Conflict):
        operations.approve(actor=second, request=request)
    assert User.objects.get(pk=user.pk).role == "monitor"


def test_a_colleagues_address_takes_a_second_person_and_the_old_one_is_told(first, mailoutbox):
    administrator, bidder = make_user("administrator", "North"), make_user("bidder", "North")
    address = {"email": "other@example.com"}
    sign_in(Client(), administrator).post(f"/users/{bidder.pk}/address/", address)
    assert User.objects.get(pk=bidder.pk).email == bidder.email
    decide(first)
    assert User.objects.get(pk=bidder.pk).email == "other@example.com"
    outbox.send_waiting()
    assert [m.subject for m in mailoutbox if m.to == [bidder.email]] == [
        "The user north-bidder has a new address, other@example.com"
    ]


def test_a_participant_is_told_of_every_change_to_its_users(first):
    """With nobody to approve them, they are made at once."""
    north, _ = make_user("viewer", "North").participant, make_user("viewer", "South")
    user = ask(first, "bidder", participant="North")
    by = {"actor": first, "user": user}
    operations.resend_invitation(**by)
    follow_link(set_password_link(user))
    operations.change_role(**by, role="viewer")
    operations.change_address(**by, email="new@example.com")
    follow_link(set_password_link(user))
    TOTPDevice.objects.create(user=user)
    operations.reset_second_factor(**by)
    operations.deactivate(**by)
    operations.reactivate(**by)
    call_command("create_user", "desk", "--reset")
    notices = Notice.objects.order_by("id")
    assert [notice.subject.removeprefix("The user desk ") for notice in notices] == [
        "was added as Bidder at North",
        "was sent a new invitation",
        "has the role of Viewer",
        "has a new address, new@example.com",
        "had its password reset",
        "had its authenticator reset",
        "was deactivated",
        "was reactivated",
        "had its password and authenticator reset",
    ]
    assert {notice.participant for notice in notices} == {north}
    assert "Done by first (ISO administrator)" in notices[0].body
