from celery import shared_task

from dasi.operations import clearing


@shared_task
def clear_run(run_id: int) -> None:
    clearing.clear(run_id)


@shared_task
def resume_unfinished() -> None:
    for run_id in clearing.unfinished():
        clear_run.delay(run_id)
