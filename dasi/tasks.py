from celery import shared_task

from dasi.operations import clearing


@shared_task
def resume_unfinished() -> None:
    for run_id in clearing.unfinished():
        clearing.clear.delay(run_id)
