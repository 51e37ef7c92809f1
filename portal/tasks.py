from celery import shared_task

from portal import tidying


@shared_task
def tidy() -> None:
    tidying.remove_old_files()
    tidying.remove_lapsed_sessions()
