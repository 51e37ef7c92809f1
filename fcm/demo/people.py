"""The demo's users, and the two participants that they play."""

import secrets
from collections.abc import Mapping
from typing import NamedTuple

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from registry.accounts.operations import create_user, set_password
from registry.models import Participant, Role, User

People = Mapping[str, User]
PLAYERS = ("Example Power", "Fictional Energy")
"""The participants of `bidder` and of `rival`."""
USERS = (
    # name, role, which of the two participants
    ("bidder", Role.BIDDER, 0),
    ("rival", Role.BIDDER, 1),
    ("administrator", Role.ADMINISTRATOR, 0),
    ("viewer", Role.VIEWER, 0),
    ("reader", Role.METER_READER, 1),
    ("auctioneer", Role.AUCTIONEER, None),
    ("reviewer", Role.REVIEWER, None),
    ("analyst", Role.SETTLEMENT_ANALYST, None),
    ("monitor", Role.MONITOR, None),
    ("iso-admin", Role.ISO_ADMINISTRATOR, None),
)


class QuickHasher(PBKDF2PasswordHasher):
    """The demo's passwords are random, and ten at full strength would add seconds to each start."""

    iterations = 50_000


class SignIn(NamedTuple):
    user: User
    password: str


def create_people() -> People:
    employers = [Participant.objects.create(name=name) for name in PLAYERS]
    for name, role, side in USERS:
        participant = None if side is None else employers[side]
        create_user(
            actor=None,
            username=name,
            role=role,
            participant=participant,
            email=f"{name}@example.com",
        )
    return the_people()


def the_people() -> People:
    return {user.username: user for user in User.objects.select_related("participant")}


def new_sign_ins() -> list[SignIn]:
    """Give each demo user a new password, and return them. Only their hashes are kept."""
    users = User.objects.filter(username__in=[name for name, _, _ in USERS]).order_by("pk")
    found = [SignIn(user, secrets.token_hex(7)) for user in users]
    for user, password in found:
        set_password(actor=None, user=user, password=password, keep_tokens=True)
    return found
