"""The route walk's real-time day: a re-offer, and a run of one hour to review."""

from datetime import date

import time_machine
from django.utils import timezone

from dasi.models import RealTimeReceipt
from market.calendar import DAY as ONE_DAY
from market.calendar import day_hours
from tests.dasi.real_time import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

DAY = date(2039, 1, 9)
SECRETS = ["61.610"]
OUTAGE = {"asset": "G1", "start": f"{DAY}T18:00", "eco_max_mw": "0"}


def build(stage, extra):
    with time_machine.travel(day_hours(DAY)[0] - ONE_DAY / 2):
        m = live.market(DAY)
    offer = f"asset,hour_start,mw,price\nG1,{DAY}T20:00,200,61.61"
    for _ in range(1 + extra):
        receipt = live.submit(m, m.alpha, timezone.now(), energy_offers=offer)
    live.load(m, demand=live.demand(70, day=DAY))
    return Setting(
        owner=m.alpha,
        secrets=SECRETS,
        visitors=[
            Visitor(None, SECRETS),
            Visitor(m.beta, SECRETS),
            Visitor(make_user("viewer", "Alpha")),
            Visitor(m.staff, may=ANYTHING, overrules=True),
        ],
        readers=[m.staff],
        records=lambda: [RealTimeReceipt.objects.count()],
        values={"day": DAY, "receipt_id": receipt.pk, "run_id": live.dispatched(m).pk},
        form={"redeclare": "", **OUTAGE},
        body=lambda address: {"redeclarations": [OUTAGE]} if address.endswith("offers/") else {},
    )


SCENE = Scene(covers=("energy.real_time.",), build=build)
