"""The route walk's scarcity event. Alpha has sold score to Beta, and a correction has cut that."""

from datetime import UTC, datetime

import time_machine

from bilaterals.models import Trade
from tests.bilaterals.live import confirm, submit, terms
from tests.billing.live import issue, load, run
from tests.fcm.walk import Scene, Setting, Visitor
from tests.settlement.live import JUNE, at, event, market

ALPHAS = ["107.654", "17.654"]
"""What A1 provided, and what Beta's purchase was cut to, which Beta does see."""
BETAS = "187.321"
SALE = {"seller": "A1", "buyer": "B1", "start": at(JUNE), "end": at(JUNE, 3)}


def build(stage, extra):
    with time_machine.travel(datetime(2019, 7, 1, 14, tzinfo=UTC)):
        m = market()
        load(m, JUNE, **event(JUNE, 3 + extra, A1=120, B1=BETAS))
        for megawatts in (10, 25):
            confirm(m.beta, submit(m.alpha, terms("score", **SALE, mw=megawatts), "score"))
        load(m, JUNE, **event(JUNE, 3 + extra, A1=ALPHAS[0], B1=BETAS))
        issue(m, june := run(m, JUNE))
    return Setting(
        owner=m.alpha,
        secrets=ALPHAS,
        visitors=[
            Visitor(None, [*ALPHAS, BETAS]),
            Visitor(m.gamma, [*ALPHAS, BETAS]),
            Visitor(m.beta, ALPHAS[:1]),
            Visitor(m.alpha, [BETAS]),
        ],
        readers=[m.analyst],
        records=lambda: list(Trade.objects.order_by("pk").values()),
        values={
            "run_id": june.pk,
            "participant_id": m.alpha.participant_id,
            "month": "2019-06",
            "format": "csv",
        },
    )


SCENE = Scene(
    covers=(
        *("bilaterals.views.scores", "bilaterals.api.scores", "settlement.api.performance"),
        "billing.views.statements",
    ),
    build=build,
)
