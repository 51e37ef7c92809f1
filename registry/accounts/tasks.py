"""Mail goes through the worker, so that no page's timing tells who has an account."""

from celery import shared_task

from registry import outbox
from registry.accounts import operations
from registry.models import User


@shared_task
def mail_reset_links(email: str) -> None:
    operations.mail_reset_links(email=email)
    outbox.send_waiting()


@shared_task
def mail_invitation(user_id: int) -> None:
    operations.mail_invitation(user=User.objects.get(pk=user_id))
