"""The route walk's reconfiguration auction, in which Beta offers and the ISO bids."""

from fca.models import SealedSubmission
from fca.operations.reconfiguration.bidding import set_iso_bids
from tests.bilaterals.live import FLEET, ledger
from tests.fca.reconfiguration.live import announce, bid, close, commit, offers
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

SEALED = ["13.777", "13777", "41.234", "41234"]
OF_THE_ISO = ["7.654"]
PRIVATE = [*SEALED, *OF_THE_ISO, "HIDDENPLANT", "beta-bidder"]
BIDS = {"bids": [{"resource": "HIDDENPLANT", "steps": []}]}


def build(stage, extra):
    more = [(f"N{n}", "Beta" if n % 2 else "Gamma", "ROP", 10, 5) for n in range(extra)]
    m = ledger([*FLEET, ("HIDDENPLANT", "Beta", "ROP", 100, 10), *more])
    auction = announce(m)
    for name, owner, *_ in more:
        bid(getattr(m, owner.lower()), auction, name, "supply 3 1")
    bid(m.beta, auction, "HIDDENPLANT", "supply 13.777 41.234", "supply 1 20")
    set_iso_bids(actor=m.auctioneer, auction=auction, bids={"ROP": offers("demand 5 7.654")})
    digest = "" if stage == "open" else close(m, auction)
    if stage == "final":
        commit(m, auction, digest)

    sealed = SEALED if stage == "open" else []
    theirs = SealedSubmission.objects.filter(participant=m.beta.participant)
    return Setting(
        owner=m.beta,
        secrets=["13.777", "41.234", "HIDDENPLANT", "beta-bidder"],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE),
            Visitor(m.alpha, PRIVATE),
            Visitor(m.auctioneer, sealed, may=ANYTHING),
            Visitor(m.reviewer, sealed and [*sealed, *OF_THE_ISO]),
            Visitor(make_user("monitor")),
        ],
        readers=[m.auctioneer],
        records=lambda: list(theirs.values_list("pk")),
        values={"reconfiguration_id": auction.pk},
        query={"resource": "HIDDENPLANT", "zone": "ROP"},
        form={"digest": digest},
        body=lambda address: (
            BIDS if "submissions" in address else {"digest": digest} if digest else {}
        ),
    )


SCENE = Scene(
    covers=("/reconfiguration/", "/api/v1/reconfigurations/"), build=build, stages=("open", "final")
)
