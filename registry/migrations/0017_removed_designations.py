from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0016_queue_notices_and_forget_names"),
    ]

    operations = [
        migrations.AlterField(
            model_name="supplementaldesignation",
            name="mw",
            field=models.BigIntegerField(),
        ),
        append_only("registry_supplementaldesignation"),
    ]
