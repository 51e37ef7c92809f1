"""The route walk's readings, trades and audits: Beta's, with Alpha trading and Gamma outside."""

from datetime import timedelta

from django.utils import timezone

from energy.models import ClaimAudit, ClaimAuditOutcome, InternalBilateral, Receipt
from energy.operations import claim_audits, trading
from energy.operations.loading import UPLOADED
from energy.operations.readings import submit_readings
from market.calendar import day_hours, operating_day
from market.tables import read_uploads
from tests.energy import live
from tests.fcm.walk import Scene, Setting, Visitor
from tests.registry.builders import make_user

TRADED, READ = ["7.654", "hidden deal"], ["61.987", "43.219"]
TERMS = {"seller": "Alpha", "buyer": "Beta", "location": "ZONE", "market": "rt", "kind": "market"}
RECORDS = (InternalBilateral, Receipt, ClaimAudit, ClaimAuditOutcome)


def send(reader, check_only=False, **tables):
    upload = read_uploads(live.files(**tables), UPLOADED)
    return submit_readings(actor=reader, upload=upload, check_only=check_only)


def build(stage, extra):
    m, reader = live.market([live.JANUARY]), make_user("meter_reader", "Beta")
    demand = "asset,kind,location\nDR1,demand_response,ZONE"
    live.load(m, assets=demand, ownership="asset,participant,share\nDR1,Beta,1")
    staff = make_user("auctioneer")
    day = operating_day(timezone.now()) - timedelta(days=1)
    hours = day_hours(day)
    rows = [f"LOAD1,{hour.isoformat()},-61.987" for hour in hours[: 1 + extra // 2]]
    for _ in range(1 + extra // 8):
        receipt = send(reader, meters="\n".join(["asset,hour_start,mwh", *rows])).receipt
        terms, schedule = {**TERMS, "label": "hidden deal"}, dict.fromkeys(hours, 7_654_000)
        trade = trading.submit(actor=m.alpha, terms=terms, schedule=schedule)
        audit = claim_audits.request_audit(
            actor=staff, asset="DR1", claim="claim10", level_mw=43_219
        )
    block = {"first_day": str(day), "last_day": str(day), "mwh": "1"}
    reading = {"asset": "LOAD1", "hour_start": hours[0].isoformat(), "mwh": "-1"}

    def body(address):
        if "loss-data" in address:
            return {"day": str(live.JANUARY), "provided_at": hours[0].isoformat()}
        if "telemetry" in address:
            values = [{"start": hours[0].isoformat(), "mw": "61.987"}]
            return {"asset": "DR1", "measure": "demand", "values": values}
        if "readings" in address:
            return {"meters": [reading]}
        bodies = {
            "trades": {"terms": TERMS, "block": block},
            "claim-audits": {"asset": "DR1", "claim": "claim10", "level_mw": "1"},
            "cancel": {"request": audit.pk},
            "outcome": {"request": audit.pk, "status": "unable"},
            "end": {"start": hours[0].isoformat()},
        }
        return bodies.get(address.split("/")[-2], {})

    return Setting(
        owner=m.beta,
        secrets=[*TRADED, *READ],
        visitors=[
            Visitor(None, [*TRADED, *READ]),
            Visitor(m.gamma, [*TRADED, *READ, "LOAD1"]),
            Visitor(make_user("meter_reader", "Alpha"), [*TRADED, *READ, "Internal bilateral"]),
            Visitor(make_user("viewer", "Alpha"), READ),
            Visitor(m.analyst, may=("readings.loss_data",)),
        ],
        readers=[reader],
        records=lambda: [list(model.objects.values()) for model in RECORDS],
        values={"internal_id": trade.pk, "receipt_id": receipt.pk},
        query={"asset": "LOAD1", "day": str(day)},
        form={**TERMS, **block, "action": "confirm"},
        body=body,
    )


SCENE = Scene(
    covers=tuple(
        f"{at}/energy/{part}/"
        for at in ("", "/api/v1")
        for part in ("readings", "trades", "claim-audits")
    ),
    build=build,
)
