"""The route walk's month, in which Alpha's penalty is resettled. It is previewed, then issued."""

from billing.models import AdjustmentRequest, InputVersion, Invoice, Issue, Job
from billing.operations import adjusting
from billing.rules import Ground
from tests.billing import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

UNIT, COMPLAINT = "HIDDEN-UNIT", "hidden complaint"
FIRST_NET = ["775,000.00", "775000.00"]
SECOND_PENALTY = ["133,800.00", "133800.00"]
"""At a score of 77.7%: 5% × 22.3% of $12,000,000."""
RIVAL = "RIVAL-UNIT"
PRIVATE = [UNIT, COMPLAINT, *FIRST_NET, "alpha-bidder"]
MONTH = {"market": "capacity", "month": f"{live.JULY:%Y-%m}"}
ASKED = {"ground": "settlement_error", "description": "d"}
CLEARED = {"month": MONTH["month"], "table": "shortages"}


def tables(extra):
    named = {n: t.replace("G1", UNIT).replace("G2", RIVAL) for n, t in live.TABLES.items()}
    for n in range(extra):
        named["resources"] += (
            f"\nX{n},{f'Other {n}' if n % 2 else 'Alpha'},ROP,generator,existing,1"
        )
        named["obligations"] += f"\nX{n},fca,1,10"
        named["availability"] += f"\nX{n},2018-07-05T17:00,1"
    return named


def ask(user, description):
    terms = {"market": "capacity", "month": live.JULY, "ground": Ground.SETTLEMENT_ERROR}
    return adjusting.request_adjustment(actor=user, description=description, **terms)


def build(stage, extra):
    given = tables(extra)
    m = live.market(**given)
    bill = live.issue(m, live.run(m))["Alpha"]
    request = ask(m.alpha, COMPLAINT)
    for n in range(extra):
        ask(m.beta if n % 2 else m.alpha, "another")
    for month in range(8, 8 + extra // 20):
        quiet = {n: t for n, t in given.items() if n not in ("shortages", "availability")}
        live.load(m, later := live.JULY.replace(month=month), **quiet)
        live.issue(m, live.run(m, later))
    live.load(m, availability=given["availability"].replace(",60", ",77.7"))
    run = live.run(m)
    if stage == "issued":
        live.issue(m, run)
    previewed = SECOND_PENALTY if stage == "preview" else []
    issued = {"reason": "r", "iso_error": True}
    bodies = {
        "jobs": MONTH,
        "issue": {"runs": [run.pk], **issued},
        "adjustments": MONTH | ASKED,
        "decide": {"granted": True, "reason": "r"},
        "notice": {"details": "d", "representative": "r"},
        "clear": CLEARED,
    }
    own = ("adjustment.requested",)
    return Setting(
        owner=m.alpha,
        secrets=[UNIT, COMPLAINT, *FIRST_NET, *SECOND_PENALTY],
        visitors=[
            Visitor(None, [*PRIVATE, *SECOND_PENALTY, RIVAL]),
            # Beta's credit is a share of the zone's penalties, so it sees their sum once issued.
            Visitor(m.beta, [*PRIVATE, *previewed], may=own),
            Visitor(make_user("viewer", "Alpha"), [RIVAL, *previewed]),
            Visitor(make_user("auctioneer")),
            Visitor(m.analyst, may=ANYTHING, overrules=True),
        ],
        readers=[m.analyst],
        records=lambda: [
            list(AdjustmentRequest.objects.filter(participant=bill.participant).values()),
            *(each.objects.count() for each in (InputVersion, Job, Issue, Invoice)),
        ],
        values={
            "run_id": run.pk,
            "job_id": run.job_id,
            "participant_id": bill.participant_id,
            "invoice_id": bill.pk,
            "request_id": request.pk,
            "code": "AVAILABILITY_PENALTY",
            "place": 1,
            "format": "csv",
            "layout": "mis",
            "day": "2018-07-05",
            "report": "day-ahead",
        },
        query={"month": MONTH["month"]},
        form=MONTH | ASKED | CLEARED | issued | {"run": run.pk, "outcome": "granted", "sure": "on"},
        body=lambda address: bodies.get(address.split("/")[-2], {}),
    )


SCENE = Scene(
    covers=("/billing/", "/settlement/", "/api/v1/billing/", "/api/v1/settlement/"),
    build=build,
    stages=("preview", "issued"),
)
