from celery import shared_task
from django.utils import timezone

from registry import outbox
from registry.accounts import operations
from registry.accounts.operations import tokens


@shared_task
def mail_reset_links(email: str) -> None:
    """The worker looks up the address, so that no page's timing tells who has an account."""
    operations.mail_reset_links(email=email)
    outbox.send_waiting()


@shared_task
def warn_of_expiry() -> None:
    tokens.warn_of_expiry(timezone.now())
