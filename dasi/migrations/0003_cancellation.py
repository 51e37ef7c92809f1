import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("dasi", "0002_corrections"),
        ("registry", "0019_refuse_truncation"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cancellation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reopens", models.BooleanField()),
                ("reason", models.TextField()),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellations",
                        to="dasi.marketday",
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
                "ordering": ["id"],
            },
        ),
        append_only("dasi_cancellation"),
        refuse_truncation(),
    ]
