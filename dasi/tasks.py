from celery import shared_task

from dasi.models import RealTimeRun, Run
from dasi.operations import clearing
from dasi.operations.real_time import running
from dasi.operations.working import unfinished


@shared_task
def resume_unfinished() -> None:
    for model, task in ((Run, clearing.clear), (RealTimeRun, running.dispatch)):
        for run_id in unfinished(model):
            task.delay(run_id)
