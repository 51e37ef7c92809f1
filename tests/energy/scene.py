"""The route walk's energy day. A run is slow, so `test_pages.py` covers what is issued."""

from billing.models import InputVersion
from registry.models import IntervalDay
from tests.energy import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

PAGES = ("prices", "positions", "units", "uplift", "reconcile", "inputs", "leads")
POSITION = ["102.000", "2,448.000"]
"""Alpha's real-time MWh, in an hour and in a day."""
PRICE = "34.000"
CLEARED = {"month": "2019-01", "table": "ftrs"}


def build(stage, extra):
    grid = dict(live.GRID)
    for n in range(extra):
        grid["locations"] += f"\nN{n},node"
        grid["assets"] += f"\nX{n},generator,N{n},Beta"
        grid["ownership"] += f"\nX{n},Other {n},1"
    m = live.market([live.JANUARY], **grid)
    return Setting(
        owner=m.alpha,
        secrets=[PRICE],
        visitors=[
            Visitor(None, [*POSITION, PRICE]),
            Visitor(m.beta, [*POSITION, "G1"]),
            Visitor(make_user("auctioneer")),
            Visitor(m.analyst, may=ANYTHING, overrules=True),
        ],
        readers=[m.analyst],
        records=lambda: [each.objects.count() for each in (InputVersion, IntervalDay)],
        values={"day": "2019-01-01", "run_id": 1},
        query={"month": "2019-01", "day": "2019-01-01", "participant": "Alpha", "first": "2019-01"},
        form=CLEARED | {"sure": "on", "participant": "Alpha"},
        body=lambda address: CLEARED,
    )


SCENE = Scene(
    covers=(
        *(f"/energy/{page}/" for page in PAGES),
        *(f"/api/v1/energy/{each}/" for each in ("inputs", "prices", "units", "uplift")),
    ),
    build=build,
)
