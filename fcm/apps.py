from importlib import import_module

from django.apps import AppConfig

from fcm.markets import MARKETS


class FcmConfig(AppConfig):
    name = "fcm"

    def ready(self) -> None:
        from energy.real_time import performance
        from registry import cases
        from settlement.loaders import real_time

        cases.MARKETS = MARKETS
        real_time.SOURCE = performance.SOURCE
        # Not in the package's __init__, where commands that need no database would pay for it.
        import_module("fcm.celery")
        import_module("fcm.monitoring.workers")
