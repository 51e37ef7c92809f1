"""The route walk's Reference Levels. `test_server_mitigation.py` covers the tests of a run."""

from datetime import timedelta

from dasi.models import LevelPart
from tests.dasi import live
from tests.dasi.scene import DAY
from tests.fcm.walk import Scene, Setting, Visitor
from tests.registry.builders import make_user

SECRETS = ["31.417"]
COSTS = "27.183"


def build(stage, extra):
    m = live.market(DAY)
    for n in range(1, 2 + extra):
        live.keep_levels(m, DAY, fuel_prices=f"asset,day,price\nG1,{DAY - timedelta(n)},{COSTS}")
    live.keep_levels(m, DAY, reference_levels=f"asset,mw,price\nG1,200,{SECRETS[0]}")
    rows = {"reference_levels": [{"asset": "G1", "mw": "200", "price": "1"}]}
    part = {"part": LevelPart.objects.latest("id").pk}
    return Setting(
        owner=m.alpha,
        secrets=SECRETS,
        visitors=[
            Visitor(None, [*SECRETS, COSTS]),
            Visitor(m.beta, [*SECRETS, COSTS]),
            Visitor(make_user("viewer", "Alpha"), [COSTS]),
            Visitor(m.staff),
            Visitor(m.monitor, may=("reference_levels.",), overrules=True),
        ],
        readers=[m.monitor],
        records=lambda: [LevelPart.objects.count()],
        values={"day": DAY, "market": "da"},
        query={"day": DAY},
        form={"table": "reference_levels", "rows": "asset,mw,price\nG1,200,1"},
        body=lambda address: part if address.endswith("withdrawals/") else rows,
    )


SCENE = Scene(covers=("/mitigation/", "/api/v1/mitigation/"), build=build)
