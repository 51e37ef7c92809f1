from celery import shared_task

from fca.operations import schedule


@shared_task
def keep_schedule() -> None:
    schedule.keep_schedule()
