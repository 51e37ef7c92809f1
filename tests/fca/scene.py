"""The route walk's auction, in which Beta bids by hand, by proxy and from qualification."""

import re

from fca.models import Submission
from fca.operations import outcomes
from market.units import price
from tests.fca.builders import base
from tests.fca.live import announce, bid, close, finalise, market, proxy, publish
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

FLEET = [
    base(1000),
    "OWN Alpha ROP generator new 50",
    "HIDDENPLANT Beta ROP generator new 70.321",
    "HIDDENPROXY Beta ROP generator new 20",
    "HIDDENUNIT Beta ROP generator existing 40",
]
PROXY = ["9.888", "9888"]
SEALED = ["13.777", "13777", "41.234", "41234", "12.666", "12666", *PROXY]
FACTS = ["70.321", "HIDDENPROXY", "HIDDENUNIT", "beta-bidder", "hidden reason"]
PRIVATE = [*SEALED, *FACTS]
BIDS = {"bids": [{"resource": "HIDDENPLANT", "pairs": [{"price": "14", "mw": "0"}]}]}


def build(stage, extra):
    more = [f"N{n} {'Beta' if n % 2 else f'P{n}'} ROP generator new 0.1" for n in range(extra)]
    m = market([*FLEET, *more], ["HIDDENUNIT static 12.666 0"])
    proxy(m, m.beta, HIDDENPROXY=[("9.888", 0)])
    announce(m)
    submission = bid(m, m.beta, HIDDENPLANT=[("13.777", "41.234")])
    correction = None
    if stage != "open":
        close(m)
        leave = {"auction": m.auction, "number": 1, "participant": m.beta.participant}
        correction = outcomes.authorise_correction(actor=m.auctioneer, **leave, reason="An outage")
        outcomes.decide_reliability(
            actor=m.reviewer,
            auction=m.auction,
            number=1,
            resource="HIDDENUNIT",
            kind="static",
            price=price("12.666"),
            retained=True,
            reason="hidden reason",
        )
    if stage == "final":
        outcomes.withdraw_correction(actor=m.auctioneer, correction=correction, reason="A slip")
        publish(m)
        finalise(m)

    # Staff never see a proxy's pair before its round, or any bid while its round is open.
    sealed = {"open": SEALED, "closed": PROXY, "final": []}[stage]
    aim = {
        "resource": "HIDDENPLANT",
        "code": "HIDDENPLANT",
        "participant": m.beta.participant_id,
        "q": "HIDDEN",
    }
    theirs = Submission.objects.filter(participant=m.beta.participant)
    return Setting(
        owner=m.beta,
        secrets=["13.777", "41.234", "9.888", *FACTS],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE),
            Visitor(m.alpha, PRIVATE, may=("bids.submitted",)),
            Visitor(make_user("administrator", "Alpha"), PRIVATE, may=("bids.submitted",)),
            Visitor(m.auctioneer, sealed, may=ANYTHING),
            Visitor(m.reviewer, sealed, may=ANYTHING),
            Visitor(m.settlement_analyst, sealed),
            Visitor(m.monitor),
        ],
        readers=[m.auctioneer, m.monitor],
        records=lambda: list(theirs.values_list("pk")),
        values={
            "auction_id": m.auction.pk,
            "number": 1,
            "submission_id": submission.pk,
            "correction_id": correction.pk if correction else 1,
        },
        query=aim,
        form={**aim, "number": 1, "text": "t", "reason": "r"},
        body=lambda address: BIDS if re.search("bids|proxies", address) else {},
    )


SCENE = Scene(
    covers=("/auctions/", "/results/", "/api/v1/auctions/", "/api/v1/clearing-prices/"),
    build=build,
    stages=("open", "closed", "final"),
)
