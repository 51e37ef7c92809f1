from celery import shared_task
from django.conf import settings
from django.utils import timezone

from fcm import tidying, window_events
from registry import idempotency
from registry.webhooks import delivery


@shared_task
def tidy() -> None:
    tidying.remove_old_files()
    tidying.remove_lapsed_sessions()
    idempotency.forget_forms(timezone.now())
    delivery.forget_old_deliveries(timezone.now())


@shared_task
def add_window_events() -> None:
    window_events.add_passed()


@shared_task
def run_scenario(key: str, number: int) -> None:
    from fcm.sweeping.workers import work_on

    work_on(settings.CELERY_BROKER_URL, key, number)
