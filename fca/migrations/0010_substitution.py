import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("fca", "0009_zone_curves_and_deactivations"),
        ("registry", "0026_substitution_in_the_ledger"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="imported_entries",
            field=models.JSONField(default=dict, help_text="For the substitution auction."),
        ),
        migrations.CreateModel(
            name="SubstitutionReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "nonce",
                    models.CharField(
                        help_text="Keeps a bid from being guessed by its hash.", max_length=32
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "entries",
                    models.JSONField(
                        help_text="By resource, its bid, policy, steps and rejection."
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="substitution_receipts",
                        to="fca.auction",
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
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        append_only("fca_substitutionreceipt"),
        refuse_truncation(),
    ]
