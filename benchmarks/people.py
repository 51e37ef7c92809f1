"""Runs inside a scratch site, by `fcm shell`."""

import json

from registry.accounts.operations import create_user, issue_token
from registry.models import Participant, Role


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
