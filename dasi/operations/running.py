"""Starting a run: freezing a day's case, and queueing it for a worker."""

from functools import partial

from dasi.loaders.cases import case_files, case_version, frozen_case
from dasi.models import MarketDay, Run
from dasi.operations.clearing import clear
from dasi.operations.guards import check_changeable
from dasi.operations.standing import carry_unasked
from market.faults import Conflict
from market.windows import Phase
from registry import arrivals, audit, background
from registry.access import require
from registry.models import Role, User

SECONDS, MOST_SECONDS = 600, 3_600


def start_run(
    *, actor: User | None, day: MarketDay, gap: int | None = None, seconds: int = SECONDS
) -> Run:
    """Freeze a day's case, and queue a run that clears it.

    `gap` is in millionths. Asking again for a run that has not finished only queues it again.
    """
    require(actor, Role.AUCTIONEER)
    asked_at = arrivals.wait_for("dasi")
    carry_unasked(actor=actor, day=day)

    def freeze() -> tuple[Run, str]:
        check_changeable(day, asked_at)
        day.timing.require(asked_at, Phase.CLOSED, Phase.PUBLISHED)
        if not day.receipts.filter(parts__table="requirements").exists():
            raise Conflict("Load the day's requirements first.")
        frozen = Run(day=day, files=case_files(day), gap=gap, seconds=seconds)
        return frozen, frozen_case(frozen).digest

    with audit.prepared(freeze, partial(case_version, day), str(day)) as (now, (run, digest)):
        check_changeable(day, now)
        last = day.runs.order_by("id").last()
        if last and last.status in ("queued", "running") and frozen_case(last).digest == digest:
            run = last
        else:
            details = {"digest": digest, **frozen_case(run).provenance.record()}
            run.entry = audit.record(now, actor, "day_ahead.started", str(day), **details)
            run.save()
        background.queue_on_commit(clear, run.pk)
    return run
