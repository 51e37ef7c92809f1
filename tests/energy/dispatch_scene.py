"""The route walk's published hour of real time, in which only Alpha has a unit."""

from dasi.models import RealTimePublication
from tests.dasi.live import DAY
from tests.dasi.real_time import live
from tests.fcm.walk import Scene, Setting, Visitor

OWN = ["87.654"]
"""G1's dispatch."""


def build(stage, extra):
    m = live.market()
    live.load(m, demand=live.demand(*["87.654"] * (1 + extra % 3)))
    live.published(m)
    return Setting(
        owner=m.alpha,
        secrets=OWN,
        visitors=[Visitor(None, OWN), Visitor(m.beta, OWN), Visitor(m.staff)],
        readers=[m.staff],
        records=RealTimePublication.objects.count,
        query={"asset": "G1", "day": DAY.isoformat()},
    )


SCENE = Scene(covers=("/energy/dispatch/", "/api/v1/energy/dispatch/"), build=build)
