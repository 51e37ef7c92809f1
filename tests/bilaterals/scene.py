"""The route walk's window, in which Beta trades with Alpha. Gamma is the third party."""

from bilaterals import queries
from bilaterals.models import Trade, Window
from bilaterals.operations import designating, reviewing, windows
from market.units import mw
from registry.models import SupplementalDesignation
from tests.bilaterals import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

TERMS = ["7.654", "13.777", "hidden deal"]
DESIGNATED = "21.987"
STAFF_ONLY = ["hidden need"]
PRIVATE = [*TERMS, DESIGNATED, *STAFF_ONLY, "beta-bidder", "alpha-bidder"]
AIM = {"period": live.PERIOD, "term": "annual", "transferring": "R1", "acquiring": "R3", "mw": "1"}
DAYS = {"resource": "R1", "first_day": str(live.JULY), "last_day": str(live.JULY), "mw": "1"}
JULY = f"{live.JULY:%Y-%m}"
LOAD = {"transferring": "Beta", "acquiring": "Alpha", "zone": "ROP", "mw": "1"}
HOURS = {"start": f"{live.JULY}T14:00:00-04:00", "end": f"{live.JULY}T15:00:00-04:00"}
KINDS = {
    "supply": AIM,
    "load": {**LOAD, "first_month": JULY, "last_month": JULY},
    "supplemental": {**HOURS, "supplemental": "R1", "supplemented": "R3", "mw": "1"},
    "score": {**HOURS, "seller": "R1", "buyer": "R3", "mw": "1"},
    "reconfiguration": {"period": live.PERIOD, "auction": 1, "price": "1", "mw": "1"}
    | {"transferring": "R1", "acquiring": "R3"},
}


def build(stage, extra):
    m = live.market()
    terms = live.supply("R3", "R1", "7.654", price="13.777", reference="hidden deal")
    trade = live.submit(m.alpha, terms)
    needed = live.confirm(m.beta, live.submit(m.alpha, live.supply("I1", "R2", 1)))
    reviewing.record_local_need(actor=m.reviewer, trade_id=needed.pk, need=STAFF_ONLY[0])
    for n in range(extra):
        other = live.submit(m.alpha, live.supply("I1", "R2", 1))
        if n % 2:
            live.confirm(m.beta, other)
    last = live.JULY.replace(day=1 + extra // 2)
    days = {"resource": "R1", "first_day": live.JULY, "last_day": last, "mw": mw(DESIGNATED)}
    designating.designate(actor=m.beta, terms=days)
    if stage == "closed":
        live.confirm(m.beta, trade)
        windows.move_close(actor=m.reviewer, window=m.window)
    digest = queries.preview(m.reviewer, m.window).digest

    def body(address):
        *_, kind, step, _ = address.split("/")
        if kind in KINDS:
            return {"trades": [KINDS[kind]]} if step == "submit-many" else KINDS[kind]
        others = {"close": {}, "commit": {"digest": digest}, "local-need": {"need": "r"}}
        others |= {"designations": DAYS, "amend": {"version": 1, "terms": AIM}}
        return others.get(step, {"version": 1})

    return Setting(
        owner=m.beta,
        secrets=[*TERMS, DESIGNATED],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(m.gamma, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), [DESIGNATED, *STAFF_ONLY, "beta-bidder"]),
            Visitor(m.auctioneer),
            Visitor(m.reviewer, may=ANYTHING, overrules=True),
        ],
        readers=[m.reviewer],
        records=lambda: [
            list(model.objects.order_by("pk").values())
            for model in (Trade, Window, SupplementalDesignation)
        ],
        values={"trade_id": trade.pk, "window_id": m.window.pk, "kind": "supply", "month": JULY},
        query={"resource": "R1"},
        form={**AIM, **DAYS, "version": 1, "sure": "on", "digest": digest, "trade": needed.pk},
        body=body,
    )


SCENE = Scene(covers=("bilaterals.", "/api/v1/bilaterals/"), build=build, stages=("open", "closed"))
