"""The route walk's preliminary day, which participants read though nothing is issued."""

from billing.models import AdjustmentRequest, Invoice, Issue, Job
from billing.operations import running
from tests.energy import live
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.registry.builders import make_user

ALPHAS = ["72,000.00", "72000.00", "66,672.00", "66672.00"]
"""24 hours of 100 MWh at $30, and its net of 24 × ($2,700 + $78)."""
BETAS = ["43,200.00", "43200.00"]
"""24 hours of 60 MWh at $30."""


def build(stage, extra):
    m = live.market([live.JANUARY])
    run = running.run_now(actor=m.analyst, market="energy", month=live.JANUARY, day=live.JANUARY)
    return Setting(
        owner=m.alpha,
        secrets=ALPHAS,
        visitors=[
            Visitor(None, [*ALPHAS, *BETAS]),
            Visitor(m.beta, [*ALPHAS, "G1"]),
            Visitor(make_user("viewer", "Alpha"), [*BETAS, "LOAD1"]),
            Visitor(m.analyst, may=ANYTHING),
        ],
        readers=[m.analyst],
        records=lambda: [each.objects.count() for each in (Job, Issue, Invoice, AdjustmentRequest)],
        values={
            "run_id": run.pk,
            "participant_id": m.alpha.participant_id,
            "code": "DA_ENERGY",
            "place": 1,
            "format": "csv",
            "layout": "mis",
            "day": "2019-01-01",
            "report": "day-ahead",
        },
    )


SCENE = Scene(
    covers=(
        *("/billing/runs/", "/api/v1/billing/runs/", "billing.views.months"),
        *("billing.views.statements", "billing.views.lines"),
    ),
    build=build,
)
