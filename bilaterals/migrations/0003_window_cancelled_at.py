from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bilaterals", "0002_seal_events"),
    ]

    operations = [
        migrations.AddField(
            model_name="window",
            name="cancelled_at",
            field=models.DateTimeField(null=True),
        ),
    ]
