"""The route walk's substitution auction, in which Beta retires one resource and offers another."""

from fca.models import SubstitutionReceipt
from tests.fca.builders import base
from tests.fca.live import announce, finalise
from tests.fca.substitution.live import bid, market, offer
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

FLEET = [
    base(1070),
    "HIDDENUNIT Beta ROP generator existing 40",
    "HIDDENWIND Beta ROP generator new 70 offer_floor=15",
    "OWN Alpha ROP generator new 50 offer_floor=15",
]
SEALED = ["0.777", "3.888", "31.234"]
PRIVATE = [*SEALED, "HIDDENUNIT", "Hidden Act", "beta-bidder"]
ENTRIES = {"entries": [{"resource": "HIDDENWIND", "policy": "Another Act"}]}


def build(stage, extra):
    more = [f"N{n} Beta ROP generator new 0.1 offer_floor=15" for n in range(extra)]
    m = market([*FLEET, *more])
    announce(m)
    bid(m, m.beta, "HIDDENUNIT", "0.777")
    offer(m, m.beta, "HIDDENWIND", ("-3.888", "31.234"), policy="Hidden Act")
    offer(m, m.alpha, "OWN", (1, 50))
    for n in range(extra):
        offer(m, m.beta, f"N{n}", (4, "0.1"))
    if stage == "final":
        finalise(m)
    sealed = SEALED if stage == "open" else []
    own = ("substitution.submitted",)
    theirs = SubstitutionReceipt.objects.filter(participant=m.beta.participant)
    aim = {"code": "HIDDENWIND"}
    rejection = {"resource": "HIDDENWIND", "reason": "r"}
    return Setting(
        owner=m.beta,
        secrets=[*SEALED, "Hidden Act"],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE),
            Visitor(m.alpha, PRIVATE, may=own),
            Visitor(m.auctioneer, sealed),
            Visitor(m.reviewer, sealed, may=ANYTHING, overrules=True),
            Visitor(m.monitor),
        ],
        readers=[m.monitor],
        records=lambda: list(theirs.values_list("pk")),
        values={"auction_id": m.auction.pk},
        query=aim,
        form={**aim, "policy": "Another Act", "reason": "r"},
        body=lambda address: rejection if "rejections" in address else ENTRIES,
    )


SCENE = Scene(
    covers=(
        *("fca.views.substitution", "fca.api.substitution", "/results/<int:auction_id>/"),
        *("/auctions/<int:auction_id>/awards/", "/api/v1/auctions/<int:auction_id>/awards/"),
    ),
    build=build,
    stages=("open", "final"),
)
