import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("dasi", "0003_cancellation"),
        ("registry", "0027_reader_assignments"),
    ]

    operations = [
        migrations.CreateModel(
            name="LevelRevision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tables",
                    models.JSONField(
                        help_text="How many rows each has. One with none was withdrawn."
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LevelPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(max_length=40)),
                ("asset", models.CharField(max_length=200)),
                ("day", models.DateField()),
                (
                    "stands",
                    models.BooleanField(
                        help_text="Its rows name no time, so they hold until replaced."
                    ),
                ),
                (
                    "rows",
                    models.JSONField(
                        help_text="The text of the cells that are not at their default."
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="dasi.levelrevision",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["stands", "day"], name="level_part_day")],
            },
        ),
        append_only("dasi_levelrevision"),
        append_only("dasi_levelpart"),
        refuse_truncation(),
    ]
