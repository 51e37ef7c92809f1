from celery import shared_task
from django.utils import timezone

from fcm import tidying
from registry import idempotency


@shared_task
def tidy() -> None:
    tidying.remove_old_files()
    tidying.remove_lapsed_sessions()
    idempotency.forget_forms(timezone.now())
