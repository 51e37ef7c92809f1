from celery import shared_task

from billing.operations import case_downloads, replaying, running


@shared_task
def resume_stalled() -> None:
    running.resume_stalled()


@shared_task
def replay_next() -> None:
    replaying.replay_next()


@shared_task
def forget_old_cases() -> None:
    case_downloads.forget_old_cases()
