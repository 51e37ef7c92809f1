from django.db import migrations
from django.utils import timezone

from qualification.loaders.seals import SEALED, capacity_digest
from registry import audit


def seal(apps, _editor):
    published = apps.get_model("qualification", "Qualification").objects.exclude(published_at=None)
    for period in published.order_by("pk").values_list("pk", flat=True):
        digest = capacity_digest(apps, period)
        audit.record(timezone.now(), None, SEALED, f"qualification {period}", digest=digest)


class Migration(migrations.Migration):
    dependencies = [("qualification", "0001_initial"), ("registry", "0013_seal_history")]

    operations = [migrations.RunPython(seal)]
