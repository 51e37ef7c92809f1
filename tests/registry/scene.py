"""The route walk's accounts and records, and the pages of `fcm`, which belong to no market."""

from datetime import date
from functools import partial
from types import SimpleNamespace

from energy.operations.shares import transfer_share
from fcm.registering.owners import change_owner
from registry.accounts.operations import make_or_request
from registry.models import Assurance, Resource, TokenGrant, User, Webhook
from tests.energy import live as energy
from tests.fca.builders import base
from tests.fca.live import finalise, market
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_service, make_user, token_for
from tests.registry.webhooks import failing_webhook

PRIVATE = ["HIDDENUNIT", "70.321", "beta-bidder", "hidden token"]
SERVICE = "hidden-service"
AFTER_THE_SALE = ["2019-05", "2020-05", "May 2020", "0.876600"]
"""The last months of the obligation and its lock, and the share that the buyer kept."""
OWN_ACCOUNT = ("user.signed_out",)
DAY = "2018-06-01"
UNIT = {"resource": "HIDDENUNIT"}
FLAGS = {"settlement_only": False, "poorly_performing": True}
BODIES = {
    "outages": {**UNIT, "month": "2018-07", "approved": True},
    "profiles": {**UNIT, **FLAGS, "cnr_capability_mw": None, "reserve_zone": ""},
    "commercial-operations": {**UNIT, "day": DAY},
    "owners": {**UNIT, "participant": "Alpha", "start": DAY},
    "resources": {**UNIT, "name": "Renamed", "type": "generator"},
    "assurances": {"participant": "Beta", "compliant": False, "reason": "r"},
}


def _sell_to_beta(m, extra):
    """From August, Beta has the seller's resource and asset. Returns the seller's user."""
    seller, buyer = make_user("bidder", "Seller"), m.beta.participant
    assets = [f"A{n}" for n in range(1 + extra)]
    energy.load(
        SimpleNamespace(analyst=m.settlement_analyst),
        locations="location,kind\nGEN,node",
        assets="\n".join(["asset,kind,location", *(f"{a},generator,GEN" for a in assets)]),
        ownership="\n".join(["asset,participant,share", *(f"{a},Seller,1" for a in assets)]),
    )
    august, resource = date(2018, 8, 1), Resource.objects.get(code="SOLD")
    change_owner(actor=None, resource=resource, participant=buyer, start=august)
    transfer = partial(transfer_share, actor=None, asset="A0")
    transfer(seller="Seller", buyer="Beta", share=None, start=august)
    transfer(seller="Beta", buyer="BIGCO", share=123_400, start=date(2018, 9, 1))
    return seller


def build(stage, extra):
    more = [f"N{n} {'Beta' if n % 2 else f'P{n}'} ROP generator existing 1" for n in range(extra)]
    fleet = ["OWN Alpha ROP generator existing 5", "HIDDENUNIT Beta ROP generator existing 70.321"]
    sold = "SOLD Seller ROP generator new 12.345 price_lock_periods=2"
    m = market([base(1000), *fleet, sold, *more])
    finalise(m)
    seller = _sell_to_beta(m, extra)
    token_for(m.beta)
    TokenGrant.objects.update(name="hidden token")
    token = TokenGrant.objects.get()
    service = make_service("bidder", "Beta", SERVICE)
    for n in range(extra):
        token_for(make_service("viewer", "Beta", f"service-{n}"), "read")
        token_for(service)
        make_user("viewer", "Beta", f"colleague-{n}")
        token_for(m.beta)

    office = [make_user("iso_administrator", username=f"office-{n}") for n in range(2)]
    change = make_or_request(actor=office[0], action="change_role", user=m.beta, role="viewer")

    webhook = failing_webhook(make_user("administrator", "Beta", "beta-hooks"), 1 + extra)

    unit = Resource.objects.get(code="HIDDENUNIT")
    facts = (
        unit.owner_changes,
        unit.outages,
        unit.profiles,
        unit.commercial_operations,
        Assurance.objects,
    )
    aim = {"resource": "HIDDENUNIT", "participant": m.beta.participant_id}
    return Setting(
        owner=m.beta,
        secrets=[*PRIVATE, *AFTER_THE_SALE],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE, may=OWN_ACCOUNT),
            Visitor(m.alpha, PRIVATE, may=OWN_ACCOUNT),
            Visitor(
                make_user("administrator", "Alpha"),
                [*PRIVATE, SERVICE, webhook.url],
                may=OWN_ACCOUNT,
            ),
            Visitor(seller, [*PRIVATE, *AFTER_THE_SALE], may=OWN_ACCOUNT),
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
            list(Webhook.objects.values()),
            [each.count() for each in facts],
        ],
        values={
            "user_id": m.beta.pk,
            "request_id": change.pk,
            "service_id": service.pk,
            "token_id": token.pk,
            "webhook_id": webhook.pk,
            "notice_id": m.beta.participant.notices.first().pk,
            "uidb64": "x",
            "token": "x",
            "resource_id": unit.pk,
            "register": "resources",
        },
        query={"participant": m.beta.participant_id, "q": "HIDDEN", "resource": "SOLD"},
        form={**aim, "code": "000000", "role": "viewer", "action": "commercial", "day": DAY},
        body=lambda address: BODIES.get(address.split("/")[-2], {}),
    )


SCENE = Scene(covers=("registry.", "fcm."), build=build)
