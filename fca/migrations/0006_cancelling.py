import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("fca", "0005_cleared"),
        ("registry", "0017_removed_designations"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CorrectionWithdrawal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.TextField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="auction",
            name="one_real_auction_a_period",
        ),
        migrations.AlterField(
            model_name="auction",
            name="status",
            field=models.CharField(
                choices=[
                    ("setup", "Being set up"),
                    ("running", "Running"),
                    ("concluded", "Awaiting approval"),
                    ("final", "Final"),
                    ("cancelled", "Cancelled"),
                ],
                default="setup",
                max_length=20,
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("is_mock", False), models.Q(("status", "cancelled"), _negated=True)
                ),
                fields=("period",),
                name="one_real_auction_a_period",
            ),
        ),
        migrations.AddField(
            model_name="correctionwithdrawal",
            name="correction",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="withdrawal",
                to="fca.latecorrection",
            ),
        ),
        migrations.AddField(
            model_name="correctionwithdrawal",
            name="entry",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.auditentry",
            ),
        ),
        append_only("fca_correctionwithdrawal"),
    ]
