"""A synthetic market to try the product on."""

import secrets
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from fca.operations import preparing, rounds
from fca.samples import sample_auction
from fca.tables import case_files
from market.tables import read_uploads
from portal.cases import TABLES, import_case
from registry import audit
from registry.accounts.operations import create_user, set_password
from registry.models import AuditEntry, Participant, Role, User

_MARK = "demo.created"
WELCOME = (
    "This market is synthetic. Other participants bid by proxy. Bid as a bidder, then close and "
    "publish each round as the auctioneer. The reviewer approves the result."
)
USERS = (
    # name, role, which of the two participants
    ("bidder", Role.BIDDER, 0),
    ("rival", Role.BIDDER, 1),
    ("administrator", Role.ADMINISTRATOR, 0),
    ("auctioneer", Role.AUCTIONEER, None),
    ("reviewer", Role.REVIEWER, None),
    ("analyst", Role.SETTLEMENT_ANALYST, None),
    ("monitor", Role.MONITOR, None),
)


class SignIn(NamedTuple):
    user: User
    password: str


def is_demo() -> bool:
    return AuditEntry.objects.filter(number=1, action=_MARK).exists()


def load_market() -> None:
    """An auction in its first round, in which two participants are left for people to play."""
    sample = sample_auction()
    entrants: Counter[str] = Counter()
    for resource in sample.resources.values():
        entrants[resource.participant] += resource.qualified * (
            resource.is_new and not resource.offer_floor
        )
    players = [name for name, _ in entrants.most_common(2)]
    bids = tuple(
        bid
        for bid in sample.bids
        if not bid.kind.made_in_rounds or sample.resources[bid.resource].participant not in players
    )
    files = {name: text.encode() for name, text in case_files(replace(sample, bids=bids)).items()}

    with audit.operation() as now:
        audit.record(now, None, _MARK, "the market")
        auction = import_case(actor=None, case=read_uploads(files, TABLES)).auction
        for name, role, side in USERS:
            participant = None if side is None else Participant.objects.get(name=players[side])
            create_user(
                actor=None,
                username=name,
                role=role,
                participant=participant,
                email=f"{name}@example.com",
            )
        auctioneer = User.objects.get(username="auctioneer")
        preparing.start_auction(actor=auctioneer, auction=auction)
        rounds.announce_round(actor=auctioneer, auction=auction, number=1)
        rounds.post_announcement(actor=auctioneer, auction=auction, text=WELCOME)


def new_sign_ins() -> list[SignIn]:
    """Passwords are made afresh at each start, since only their hashes are kept."""
    found = [SignIn(User.objects.get(username=name), secrets.token_hex(7)) for name, _, _ in USERS]
    for user, password in found:
        set_password(actor=None, user=user, password=password)
    return found
