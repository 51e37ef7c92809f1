from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_save


def _notice_a_poor_performer(instance: Any, **_: Any) -> None:
    """Mark open periods' figures out of date if a resource's poorly performing mark changes."""
    from qualification.models import Qualification
    from qualification.operations.guards import mark_changed

    before = instance.resource.profiles.exclude(pk=instance.pk).order_by("pk").last()
    if instance.poorly_performing != bool(before and before.poorly_performing):
        for each in Qualification.objects.filter(published_at=None):
            mark_changed(each, figures_are_current=False)


class QualificationConfig(AppConfig):
    name = "qualification"

    def ready(self) -> None:
        post_save.connect(_notice_a_poor_performer, sender="registry.ResourceProfile")
