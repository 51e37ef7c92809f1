import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


class Migration(migrations.Migration):
    dependencies = [
        ("energy", "0002_forward_trades"),
        ("registry", "0028_retirements"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClaimAudit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "claim",
                    models.CharField(
                        choices=[("claim10", "Claim10"), ("claim30", "Claim30")], max_length=7
                    ),
                ),
                (
                    "level",
                    models.PositiveIntegerField(
                        help_text="The kilowatts that it will try to reach."
                    ),
                ),
                ("due", models.DateField()),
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
                    models.OneToOneField(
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
        migrations.CreateModel(
            name="ClaimAuditOutcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("cancelled", "Cancelled"),
                            ("performed", "Performed"),
                            ("failed", "Failed"),
                            ("unable", "Unable"),
                        ],
                        max_length=10,
                    ),
                ),
                ("instructed_at", models.DateTimeField(null=True)),
                ("reached", models.PositiveIntegerField(help_text="In kilowatts.", null=True)),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="energy.claimaudit",
                    ),
                ),
            ],
        ),
        append_only("energy_claimaudit", "energy_claimauditoutcome"),
        refuse_truncation(),
    ]
