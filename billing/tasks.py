from celery import shared_task

from billing.operations import replaying, running


@shared_task
def resume_stalled() -> None:
    running.resume_stalled()


@shared_task
def replay_next() -> None:
    replaying.replay_next()
