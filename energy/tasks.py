from celery import shared_task

from energy.operations import reading_reports


@shared_task
def send_reading_reports() -> None:
    reading_reports.send_reports()
