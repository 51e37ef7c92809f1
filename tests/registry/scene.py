"""The route walk's accounts and records, and the pages of `fcm`, which belong to no market."""

from registry.accounts.operations import make_or_request
from registry.models import Assurance, Resource, TokenGrant, User
from tests.fca.builders import base
from tests.fca.live import finalise, market
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user, token_for

PRIVATE = ["HIDDENUNIT", "70.321", "beta-bidder", "hidden token"]
OWN_ACCOUNT = ("user.signed_out",)
DAY = "2018-06-01"
UNIT = {"resource": "HIDDENUNIT"}
FLAGS = {"settlement_only": False, "poorly_performing": True}
BODIES = {
    "outages": {**UNIT, "month": "2018-07", "approved": True},
    "profiles": {**UNIT, **FLAGS, "cnr_capability_mw": None, "reserve_zone": ""},
    "commercial-operations": {**UNIT, "day": DAY},
    "assurances": {"participant": "Beta", "compliant": False, "reason": "r"},
}


def build(stage, extra):
    more = [f"N{n} {'Beta' if n % 2 else f'P{n}'} ROP generator existing 1" for n in range(extra)]
    fleet = ["OWN Alpha ROP generator existing 5", "HIDDENUNIT Beta ROP generator existing 70.321"]
    m = market([base(1000), *fleet, *more])
    finalise(m)
    token_for(m.beta)
    TokenGrant.objects.update(name="hidden token")
    token = TokenGrant.objects.get()
    for n in range(extra):
        make_user("viewer", "Beta", f"colleague-{n}")
        token_for(m.beta)

    office = [make_user("iso_administrator", username=f"office-{n}") for n in range(2)]
    change = make_or_request(actor=office[0], action="change_role", user=m.beta, role="viewer")

    unit = Resource.objects.get(code="HIDDENUNIT")
    facts = (unit.outages, unit.profiles, unit.commercial_operations, Assurance.objects)
    aim = {"resource": "HIDDENUNIT", "participant": m.beta.participant_id}
    return Setting(
        owner=m.beta,
        secrets=PRIVATE,
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE, may=OWN_ACCOUNT),
            Visitor(m.alpha, PRIVATE, may=OWN_ACCOUNT),
            Visitor(make_user("administrator", "Alpha"), PRIVATE, may=OWN_ACCOUNT),
            Visitor(m.auctioneer, may=ANYTHING),
            Visitor(m.reviewer, may=ANYTHING, overrules=True),
            Visitor(m.settlement_analyst, may=OWN_ACCOUNT),
            Visitor(m.monitor, may=OWN_ACCOUNT),
        ],
        readers=[make_user("administrator", "Beta"), m.auctioneer, m.monitor],
        records=lambda: [
            list(User.objects.filter(participant=m.beta.participant).order_by("pk").values()),
            TokenGrant.objects.filter(pk=token.pk).count(),
            m.beta.requests.count(),
            [each.count() for each in facts],
        ],
        values={
            "user_id": m.beta.pk,
            "request_id": change.pk,
            "token_id": token.pk,
            "uidb64": "x",
            "token": "x",
            "resource_id": unit.pk,
        },
        query={"participant": m.beta.participant_id, "q": "HIDDEN"},
        form={**aim, "code": "000000", "role": "viewer", "action": "commercial", "day": DAY},
        body=lambda address: BODIES.get(address.split("/")[-2], {}),
    )


SCENE = Scene(covers=("registry.", "fcm."), build=build)
