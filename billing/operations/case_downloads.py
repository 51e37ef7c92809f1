"""Making statements' cases. One may settle the whole market's month again, so workers do it."""

import socket
from datetime import timedelta
from io import BytesIO

from celery import shared_task
from django.utils import timezone

from billing.loaders.own_books import not_computed, own_case
from billing.models import CaseDownload, Run
from market.faults import Conflict
from registry import background
from registry.models import Participant
from registry.pages.downloads import zip_case

LIFE = timedelta(days=1)


def take_case(run: Run, participant: Participant) -> bytes | None:
    """Return a statement's zipped case. If it is not yet made, queue it and return None.

    It is not queued while another of the participant's waits. A refusal is raised once, so that
    the next request tries again.
    """
    wanted = {"run": run, "participant": participant}
    found = CaseDownload.objects.filter(**wanted).first()
    if found is None:
        CaseDownload.objects.bulk_create([CaseDownload(**wanted)], ignore_conflicts=True)
        background.queue_on_commit(make_next)
    elif found.refusal:
        found.delete()
        raise Conflict(found.refusal)
    return bytes(found.archive) if found and found.made_at else None


@shared_task
def make_next() -> None:
    """A worker's task: make the case that has waited longest, and queue itself for the next."""
    waiting = CaseDownload.objects.filter(made_at=None).order_by("pk")
    if not waiting.exists():
        return
    # Each holds a month in memory, so a machine makes one at a time and stays free for other work.
    with background.lease(f"cases on {socket.gethostname()}") as mine:
        made = mine and any(map(_make, waiting.values_list("pk", flat=True)))
    if made:
        make_next.delay()


def forget_old_cases() -> None:
    CaseDownload.objects.filter(made_at__lt=timezone.now() - LIFE).defer("archive").delete()


def _make(pk: int) -> bool:
    """Make one case, and return False if another worker is at it or has made it."""
    waiting = CaseDownload.objects.filter(pk=pk, made_at=None)
    with background.attempt(f"case download {pk}") as number:
        if not (number and (wanted := waiting.first())):
            return False
        made: dict[str, object]
        if number > background.MOST_ATTEMPTS:
            made = {"refusal": f"The case could not be made. {background.GIVEN_UP}"}
        else:
            made = _case(wanted.run, wanted.participant.name)
        waiting.update(made_at=timezone.now(), **made)
    return True


def _case(run: Run, participant: str) -> dict[str, object]:
    packed = BytesIO()
    try:
        files = own_case(run, participant)
    except Conflict as refusal:
        return {"refusal": str(refusal)}
    zip_case(packed, f"{run.market}-{run.period}-v{run.version}-case", files)
    return {"archive": packed.getvalue(), "not_computed": not_computed(run, files)}
