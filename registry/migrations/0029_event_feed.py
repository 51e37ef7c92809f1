import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0028_retirements"),
    ]

    operations = [
        migrations.CreateModel(
            name="FeedEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Its public id. Unlike a row's number, no other event has it after a restore.",
                        max_length=32,
                        unique=True,
                    ),
                ),
                ("type", models.CharField(max_length=50)),
                ("at", models.DateTimeField()),
                ("ids", models.JSONField(help_text="Its subject's, named as in the API's paths.")),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "indexes": [
                    models.Index(
                        fields=["participant", "id"], name="registry_fe_partici_359d61_idx"
                    )
                ],
            },
        ),
        append_only("registry_feedevent"),
        refuse_truncation(),
    ]
