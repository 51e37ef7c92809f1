import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("dasi", "0004_reference_levels"),
        ("registry", "0027_reader_assignments"),
    ]

    operations = [
        migrations.CreateModel(
            name="RealTimeOutcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "files",
                    models.JSONField(help_text="The hash of each file of the result, by name."),
                ),
                ("warnings", models.JSONField()),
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
            name="RealTimePublication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                (
                    "reason",
                    models.TextField(blank=True, help_text="Why it supersedes an earlier one."),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "outcome",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="publication",
                        to="dasi.realtimeoutcome",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RealTimeReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                (
                    "tables",
                    models.JSONField(
                        help_text="How many rows each has. One with none was cleared."
                    ),
                ),
                (
                    "rows",
                    models.JSONField(
                        help_text="By table, the cells that are not at their default."
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RealTimeRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("files", models.JSONField()),
                ("faults", models.JSONField(default=list)),
                ("day", models.DateField(db_index=True)),
                ("start", models.DateTimeField()),
                ("intervals", models.PositiveSmallIntegerField()),
                (
                    "reached",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="How many have been started."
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
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="realtimeoutcome",
            name="run",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="outcome",
                to="dasi.realtimerun",
            ),
        ),
        append_only("dasi_realtimereceipt", "dasi_realtimeoutcome", "dasi_realtimepublication"),
        refuse_truncation(),
    ]
