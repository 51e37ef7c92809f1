from celery import shared_task

from registry import outbox


@shared_task
def mail_notices() -> None:
    outbox.send_waiting()
