"""Runs inside a scratch site, by `fcm shell`."""

import json

from django.test import Client
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.accounts.operations import create_user, issue_token
from registry.models import Participant, Role, User


def issue_tokens() -> None:
    users = {"auctioneer": create_user(actor=None, username="auctioneer", role=Role.AUCTIONEER)}
    for each in Participant.objects.all():
        users[each.name] = create_user(
            actor=None, username=f"bidder-{each.pk}", role=Role.BIDDER, participant=each
        )
    print(
        json.dumps(
            {
                name: issue_token(actor=None, user=user, name="drill", scope="write")
                for name, user in users.items()
            }
        )
    )


def sign_in_bidders() -> None:
    keys = {}
    for user in User.objects.filter(role=Role.BIDDER):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        session = client.session
        session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.create(user=user).persistent_id
        session.save()
        keys[str(user.participant)] = session.session_key
    print(json.dumps(keys))
