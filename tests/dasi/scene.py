"""The route walk's day-ahead market. A run is slow, so `test_server_pages.py` covers results."""

from datetime import date

from dasi.models import Part
from tests.dasi import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

DAY = date(2039, 1, 9)
NOTICE = {"kind": "provisional", "text": "A doubt"}
SECRETS = ["17.770", "Quiet hedge"]


def build(stage, extra):
    m = live.market(DAY)
    hour = f"{DAY}T00:00:00-05:00"
    bids = "".join(f"\nQuiet hedge {n},HUB,decrement,{hour},1,9" for n in range(1 + extra))
    own = live.offers(DAY) | {"energy_bids": f"bid,location,kind,hour_start,mw,price{bids}"}
    del own["ancillary_offers"]
    receipt = live.submit(m, m.alpha, **own)
    return Setting(
        owner=m.alpha,
        secrets=SECRETS,
        visitors=[
            Visitor(None, SECRETS),
            Visitor(m.beta, SECRETS),
            Visitor(make_user("viewer", "Alpha")),
            Visitor(m.staff, may=ANYTHING),
        ],
        readers=[m.staff],
        records=lambda: [Part.objects.count()],
        values={"day": DAY, "receipt_id": receipt.pk},
        query={"asset": "G1", "bid": "Quiet hedge 0"},
        form={"withdraw_unit": "G1", **NOTICE, "sure": "on"},
        body=lambda address: NOTICE if address.endswith("notices/") else {"asset": "G1"},
    )


SCENE = Scene(covers=("/day-ahead/", "/api/v1/day-ahead/"), build=build)
