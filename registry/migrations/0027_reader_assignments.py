import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0026_substitution_in_the_ledger"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReaderAssignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.asset",
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
        ),
        append_only("registry_readerassignment"),
        refuse_truncation(),
    ]
