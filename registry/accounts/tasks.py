"""The worker looks up the address, so that no page's timing tells who has an account."""

from celery import shared_task

from registry import outbox
from registry.accounts import operations


@shared_task
def mail_reset_links(email: str) -> None:
    operations.mail_reset_links(email=email)
    outbox.send_waiting()
