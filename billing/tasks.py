from celery import shared_task

from billing.operations import replaying, running


@shared_task
def advance_job(job_id: int) -> None:
    with running.lease(job_id) as mine:
        waiting = running.advance(job_id) if mine else []
    for name in waiting:
        settle_part.delay(job_id, name)


@shared_task
def settle_part(job_id: int, name: str) -> None:
    with running.lease(job_id, name) as mine:
        was_last = mine and running.settle_part(job_id, name)
    if was_last:
        advance_job.delay(job_id)


@shared_task
def resume_stalled() -> None:
    running.resume_stalled()


@shared_task
def replay_next() -> None:
    replaying.replay_next()
