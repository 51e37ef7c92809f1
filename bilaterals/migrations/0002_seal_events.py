from django.db import migrations

from registry.seals import seal


class Migration(migrations.Migration):
    dependencies = [("bilaterals", "0001_initial")]

    operations = [
        seal("bilaterals.Event", "participant", "trade", "action", "status", "version", "terms")
    ]
